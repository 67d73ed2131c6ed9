"""Where a log's headings, times and readings are, going by its first rows."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from daq.errors import nearest
from daq.logs import headings
from daq.logs.grid import Grid, Row, letter, tidy
from daq.logs.heading_block import find_headings
from daq.logs.hints import Hints
from daq.logs.kinds import TIMES, kind
from daq.logs.numbers import Numbers
from daq.logs.stamps import read_stamps

NO_READINGS = "has no rows with a time and a reading. If the time is in another column, see --time-column."
_EPOCHS = re.compile(r"[1-3]\d{9}(\d{3}){0,3}([.,]\d*)?|1[.,]\d+e\+?(09|9|12|15|18)", re.I)


@dataclass(frozen=True)
class Layout:
    first_row: int
    heading_rows: list[int]
    names: list[str]
    units: list[str]
    time: int | None
    time_kind: str
    """One of stamp, clock and number, or every for a file with no times."""
    date: int | None
    """The column of dates, where they stand apart from the times."""
    fraction: tuple[int, float] | None
    """The column with a second's fraction, and the milliseconds in its unit."""
    other_times: list[int]
    body: list[Row]
    """The first rows of readings."""

    def cells(self, column: int) -> list[str]:
        return [cell for row in self.body if column < len(row) and (cell := row[column].strip())]


def likeness(rows: list[Row]) -> float:
    """The digits that stand in whole numbers and times. A wrong separator leaves few."""
    cells = (cell for row in rows[:20] + rows[20:][-40:] if len(row) > 1 for cell in row[:40])
    return sum(sum(map(str.isdigit, cell)) for cell in cells if kind(cell) != "text")


def find_layout(grid: Grid, hints: Hints) -> Layout:
    types, typical = _usual_rows(grid, hints.every is not None)
    found = find_headings(grid, types, typical)
    names, units = found.names, found.units
    body = [grid.head[number] for number in typical if number >= found.first_row]
    if not body:
        raise grid.problem(NO_READINGS)
    _retype_packed(types, names, body)
    for at in types:
        if types[at] == "stamp" and "clock" in types.values() and _only_dates([row[at] for row in body]):
            types[at] = "date"
    timelike = [
        at
        for at in types
        if types[at] in TIMES or _counts_time(names[at], units[at], [row[at] for row in body], at == min(types))
    ]
    untimed = Layout(found.first_row, found.rows, names, units, None, "every", None, None, timelike, body)
    if hints.every is not None:
        for at in timelike:
            if len({row[at] for row in body}) == len(body) > 1:
                raise grid.problem(f"has times of its own in column {letter(at)}. Leave out --every.")
        return untimed
    wanted = hints.time_column
    time = _chosen(grid, names, types, wanted) if wanted else _best(grid, names, types, timelike, body)
    dates, clocks = ([at for at in types if types[at] == one] for one in ("date", "clock"))
    if types[time] == "date" and clocks:
        time = min(clocks, key=lambda at: abs(at - time - 0.5))
    date = min(dates, key=lambda at: abs(time - at - 0.5)) if dates and types[time] == "clock" else None
    fraction = _fraction(untimed, types, time, date)
    return replace(
        untimed,
        time=time,
        time_kind="stamp" if date is not None or types[time] == "date" else types[time],
        date=date,
        fraction=fraction,
        other_times=[at for at in timelike if at not in (time, date, fraction and fraction[0])],
    )


def _usual_rows(grid: Grid, may_lack_times: bool) -> tuple[dict[int, str], list[int]]:
    """The kind of each time and number in a usual row of readings, and the numbers of such rows."""
    widest = max([1, *map(len, grid.head)])
    kinds = [[kind(cell) for cell in row] for row in grid.head[: max(150, 12_000 // widest)]]
    patterns = [tuple(at for at, one in enumerate(row) if one not in ("", "text")) for row in kinds]
    # Of a preamble's table and the readings, the readings come last.
    last = {pattern: number for number, pattern in enumerate(patterns)}
    dated = {pattern for pattern in last if any(kinds[last[pattern]][at] in TIMES for at in pattern)}
    alike = Counter(pattern for pattern in patterns if len(pattern) > (not may_lack_times))
    if not alike:  # the readings may be in a spelling that is not known, or begin further down
        alike = Counter(one for one, row in zip(patterns, kinds, strict=True) if one in dated and "text" in row)
        if max(alike.values(), default=0) < 3:
            if sum(row.count("number") == 1 and "text" not in row for row in kinds) > len(kinds) / 2:
                raise grid.problem("has readings but no times. Give the step between its rows, as in --every 10s.")
            raise grid.problem("has no rows with a time and a reading. Is it a logger's file?")
    dated = {one for one in dated if alike[one] > 1 or _is_first_reading(grid.head, kinds, last[one])}
    weight = 1 if may_lack_times else 50
    used = max(alike, key=lambda one: alike[one] * (1 + last[one]) * (weight if one in dated else 1))
    typical = [number for number, pattern in enumerate(patterns) if pattern == used]
    types = {at: Counter(kinds[number][at] for number in typical).most_common(1)[0][0] for at in used}
    # A rule of dashes in a preamble looks like a row of lost readings.
    telling = [at for at in used if types[at] in TIMES]
    real = [
        number
        for number in typical
        if all(kinds[number][at] in TIMES for at in telling) and any(map(str.isdigit, "".join(grid.head[number])))
    ]
    return types, real or typical


def _fraction(layout: Layout, types: dict[int, str], time: int, date: int | None) -> tuple[int, float] | None:
    """A column that completes whole seconds. One that ever reaches a second is elapsed time instead."""
    times = layout.cells(time)
    if types[time] == "number":
        if not all(cell.isdigit() and len(cell) == 10 for cell in times):
            return None
    elif types[time] == "date" or (read_stamps(times).clocks_ms % 1000).any():
        return None
    for at in types:
        name, is_next = layout.names[at], at == max(time, date or 0) + 1
        scale_ms = headings.fraction_ms(f"{name} {layout.units[at]}") if types[at] == "number" and at != time else None
        is_blank = not name and not layout.units[at] and any(layout.names[at + 1 :])
        if is_next and (is_blank or name.lower() in ("s", "sec")):
            scale_ms = 1000.0 if all(re.fullmatch(r"0?[.,]\d+", cell) for cell in layout.cells(at)) else None
        if scale_ms is not None:
            parts_ms = Numbers(other_groups=False).column(layout.cells(at)) * scale_ms
            if ((parts_ms >= 0) & (parts_ms < 1000)).all():
                return at, scale_ms
    return None


def _is_first_reading(rows: list[Row], kinds: list[list[str]], number: int) -> bool:
    """A lone dated row is more often a preamble's, unless it has a number and stands under a time's heading."""
    above = zip(rows[number - 1] if number else [], kinds[number], strict=False)
    return "number" in kinds[number] and any(one in TIMES and headings.names_time(cell) for cell, one in above)


def _retype_packed(types: dict[int, str], names: list[str], body: list[Row]) -> None:
    """20250514 and 093000 look like numbers. Only their headings show them to be a date and a time of day."""
    for packed, pattern in (("date", r"20\d\d[01]\d[0-3]\d"), ("clock", r"[0-2]?\d[0-5]\d[0-5]\d")):
        for at in types:
            named = headings.names_time(names[at]) and not headings.time_unit(names[at])
            fits = named and all(re.fullmatch(pattern, row[at].strip()) for row in body)
            if fits and (packed == "date" or types.get(at - 1) == "date"):
                types[at] = packed


def _only_dates(cells: list[str]) -> bool:
    return not read_stamps(cells).clocks_ms.any()


def _counts_time(name: str, unit: str, cells: list[str], is_first: bool) -> bool:
    if headings.names_time(name) or (name.lower() == "t" and headings.time_unit(unit)):
        return True
    is_short = headings.may_name_time(name) and (is_first or name.islower())
    return (is_short or all(_EPOCHS.fullmatch(cell.strip()) for cell in cells)) and not unit and _runs_on(cells)


def _runs_on(cells: list[str]) -> bool:
    """Whether the numbers go one way as times do, a few stray rows aside."""
    values = Numbers(other_groups=False).column(cells)
    back, forth = sorted(int(moves.sum()) for moves in (values[1:] < values[:-1], values[1:] > values[:-1]))
    return len(cells) == 1 or forth > 20 * back


def _best(grid: Grid, names: list[str], types: dict[int, str], timelike: list[int], body: list[Row]) -> int:
    """Of those that tell the date and the time, the leftmost: the others stand beside their own sensors."""

    def rank(at: int) -> tuple[bool, int]:
        cells = [row[at] for row in body]
        is_epoch = bool(_EPOCHS.fullmatch(cells[0].strip()))
        stands_still = len(set(cells)) == 1 and not (types[at] == "date" and "clock" in types.values())
        number = 0 if is_epoch else 2 if headings.names_time(names[at]) else 3
        order = {"stamp": 0, "date": 0 if "clock" in types.values() else 4, "clock": 1, "number": number}
        return stands_still or names[at] in ("_start", "_stop"), order[types[at]]

    if timelike:
        return min(timelike, key=rank)
    first = min(types)
    if names[first] == "t" and _runs_on([row[first] for row in body]):
        return first
    known = ", ".join(names[at] or letter(at) for at in types)
    raise grid.problem(
        "no column looks like the time. Name it with --time-column and its unit with --time-unit or, if there is none, "
        f"give the step between rows, as in --every 10s. Columns: {known}."
    )


def _chosen(grid: Grid, names: list[str], types: dict[int, str], wanted: str) -> int:
    choices = {letter(at).casefold(): at for at in types} | {names[at].casefold(): at for at in reversed(types)}
    if tidy(wanted).casefold() not in choices:
        known = [names[at] or letter(at) for at in types]
        raise grid.problem(f"--time-column: no column of times or numbers is '{wanted}'. {nearest(wanted, known)}")
    return choices[tidy(wanted).casefold()]
