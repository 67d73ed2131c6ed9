"""The names and units of a log's columns, from the rows above its readings. A preamble's lines are not headings."""

import re
from collections import Counter
from dataclasses import dataclass

from daq.logs import headings
from daq.logs.grid import Grid, Row, tidy
from daq.logs.kinds import TIMES, kind
from daq.logs.numbers import is_number

_LABELS = {
    "name": r"tag( ?name| ?comment)?|(ch(annel)?|signal|sensor) ?name|name|label|comment|description|bezeichnung"
    r"|имя( канала)?|название|наименование|チャンネル名|名称|タグ|コメント|이름",
    "channel": r"ch\.?( ?no\.?)?|channels?( ?(no\.?|number|id))?|tag ?(no\.?|id)|kanal|канал|チャンネル|通道|채널",
    "kind": r"kind|statistic|aggregate|function",
}
_SETTING = re.compile(
    r"(?:\w+ )?(model|serial( ?(number|no\.?))?|s/n|version|firmware|operator|user|location|site|title|vendor|device"
    r"|logger|interval|rate|period|time ?zone|file ?name|модель|прибор|оператор|интервал|версия|место)|sampl\w+ time",
    re.I,
)


@dataclass(frozen=True)
class Headings:
    names: list[str]
    units: list[str]
    rows: list[int]
    """Those that they were taken from."""
    first_row: int
    """The first that may hold readings."""


def find_headings(grid: Grid, types: dict[int, str], typical: list[int]) -> Headings:
    """`types` are the kinds in a usual row of readings, and `typical` the numbers of such rows."""
    width, first = len(grid.head[typical[-1]]), _first_reading(grid.head, types, typical[:4][-1])
    block = _block(grid.head, first, width)
    labelled = _labelled(grid.head, block, types)
    header = _header_row(grid.head, types, first, block, labelled)
    if header is None:
        grid.notes.append("No row of headings was found, so the columns go by their letters.")
        names = [""] * width
    else:
        names = _names(grid, header, types, typical[-1])
    block = [number for number in block if header is None or number < typical[0] or header >= typical[0]]
    used = [] if header is None else [header]
    beside = [number for number in block if number != header and _lines_up(grid, number, len(names))]
    cells = {number: _padded(grid.head[number], len(names)) for number in beside}
    readings = [at for at in range(len(names)) if types.get(at) not in TIMES]

    units = [headings.unit_in(name) for name in names]
    unit_rows = [one for one in beside if _holds_units(cells[one], types, header is not None and one == header + 1)]
    for number in unit_rows[-1:]:
        used.append(number)
        for at, cell in enumerate(cells[number]):
            if not headings.names_unit(cell) and (unit := headings.spelled_unit(cell.strip("()[] "))):
                if units[at] not in ("", unit):
                    grid.notes.append(f"'{names[at]}' has {unit} in the row of units, and is taken to be in {unit}.")
                units[at] = unit
    if header in labelled.values():
        names = [name if at in readings and at else "" for at, name in enumerate(names)]
    for label in ("name", "channel", "kind"):
        if (row := labelled.get(label)) in beside and row is not None:
            used.append(row)
            counts = Counter(names)
            for at in readings:
                is_label = cells[row][at].strip("#: ") == _label(cells[row])
                if not is_label and (counts[names[at]] > 1 if names[at] else label != "kind"):
                    names[at] = f"{names[at]} {cells[row][at]}".strip()
    start = max(used) + 1 if used else min(first, typical[0])
    while start < first and not re.search(r"\d", "".join(grid.head[start])):
        start += 1
    return Headings(names, units, used, start)


def _first_reading(rows: list[Row], types: dict[int, str], known: int) -> int:
    """Up from a known row of readings, through those that begin as it does."""
    telling = [at for at in types if types[at] in TIMES] or [min(types)]
    for number in reversed(range(known)):
        row = rows[number]
        if any(at < len(row) and kind(row[at]) in (TIMES if types[at] in TIMES else ("number",)) for at in telling):
            known = number
        elif "".join(row).strip():
            break
    return known


def _block(rows: list[Row], first: int, width: int) -> list[int]:
    """The rows of one width just above the readings. A title such as "[Data]" or a rule may stand between."""
    found: list[int] = []
    for number in reversed(range(first)):
        cells = [cell for cell in rows[number] if cell.strip(" -=_*")]
        fits = len(rows[number]) in (width, len(rows[found[-1]]) if found else width)
        if not cells or (len(cells) == 1 and not fits and (width > 2 or len(rows[number]) == 1)):
            continue
        if any(kind(cell) in TIMES for cell in cells) or (found and not fits):
            break
        found.append(number)
    return found[::-1]


def _labelled(rows: list[Row], block: list[int], types: dict[int, str]) -> dict[str, int]:
    """Rows that begin by saying what their other cells are, as "Tag" or "Ch" does above the times."""
    if types.get(0) not in TIMES:
        return {}
    return {
        label: number
        for number in block
        for label, pattern in _LABELS.items()
        if re.fullmatch(pattern, _label(rows[number]), re.I) and len(rows[number]) > max(types)
    }


def _label(row: Row) -> str:
    return next(filter(None, map(tidy, row[:3])), "").strip("#: ")


def _header_row(
    rows: list[Row], types: dict[int, str], first: int, block: list[int], labelled: dict[str, int]
) -> int | None:
    """The row that names most of the columns; of equals, the one nearest to the readings.

    Away from the readings, only a row that names the time and most of the columns will do.
    """
    times = [at for at in types if types[at] in TIMES]
    scores = {}
    for number, row in enumerate(rows[:first]):
        cells = {at: tidy(row[at]) for at in types if at < len(row) and kind(row[at])}
        words = {cell for cell in cells.values() if kind(cell) == "text" and not cell.endswith(":")}
        numbered = {cell for cell in cells.values() if kind(cell) == "number"}
        names_time = any(map(headings.names_time, words))
        names_most = 2 * sum(at not in times for at in cells) >= len(types) - len(times)
        if (
            any(kind(cell) in TIMES for cell in cells.values())
            or (not names_time and any(map(is_number, cells.values())))
            or _is_setting(row, types)
            or len(cells) <= (not times and len(types) > 1)
            or not ((names_time or names_most) if number in block else (names_time and names_most))
            or (0 in times and headings.names_unit(cells.get(0, "")))
        ):
            continue
        score = sum(0.5 if headings.is_unit(word) else 1 for word in words) + len(numbered) + 1.5 * names_time
        if score:
            scores[number] = (names_time or not labelled, number in block and names_time, score, number)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is not None and scores[best][0]:
        return rows.index(rows[best])  # a logger that starts anew writes its headings again
    return labelled.get("name", labelled.get("channel", best))


def _is_setting(row: Row, types: dict[int, str]) -> bool:
    """Whether it is a line like "Range = 100 °C" or "Operator, A. B." rather than headings."""
    cells = [tidy(cell) for cell in row if cell.strip()]
    if any(cell.startswith("=") and kind(cell[1:]) != "text" for cell in cells) or (cells and cells[0][-1] == "="):
        return True
    known = len(cells) <= 2 or any(map(_SETTING.fullmatch, cells[2:]))
    is_key = cells and ((known and _SETTING.fullmatch(_label(cells))) or re.search(r"\w ?(:$|: |=)", cells[0]))
    return bool(is_key) and 0 in types and not any(map(headings.names_time, cells[1:])) and not _is_clock(cells[0])


def _is_clock(cell: str) -> bool:
    return bool(re.match(r"\W*(date|time|дата|время)\b(?! ?zone)", cell, re.I))


def _holds_units(cells: list[str], types: dict[int, str], follows_header: bool) -> bool:
    if headings.names_unit(_label(cells)):
        return True
    if types.get(0) in TIMES and len(cells) == 2 and cells[0] and not follows_header:
        return False  # a preamble's line
    if any(kind(cell) not in ("", "text") for cell in cells if cell.strip("-")):
        return False
    over = [cells[at] for at in types if types[at] not in TIMES and at < len(cells) and cells[at]]
    return any(map(headings.is_unit, cells)) if follows_header else 2 * sum(map(headings.is_unit, over)) > len(over)


def _lines_up(grid: Grid, number: int, width: int) -> bool:
    row = grid.head[number]
    return len(row) == width if grid.separator == " " else not "".join(row[width:]).strip()


def _padded(row: Row, width: int) -> list[str]:
    return [tidy(cell) for cell in row[:width]] + [""] * (width - len(row))


def _names(grid: Grid, header: int, types: dict[int, str], sample: int) -> list[str]:
    width, names = len(grid.head[sample]), [tidy(cell) for cell in grid.head[header]]
    if grid.separator == " ":
        names = _spaced_names(grid, header, types, width)
    elif grid.separator == "," and len(names) > width:
        names = _with_their_units(names, width)
    names[0] = re.sub(r"^(#|//|%) ?(?=\w)", "", names[0])
    if any(cell.strip() for cell in grid.head[sample][len(names) :]) and max(types) >= len(names):
        raise grid.problem(
            f"has {width} cells under {len(names)} headings. If commas are both separators and decimal marks, "
            "save the file with semicolons; otherwise give each column a heading.",
            sample,
        )
    return names + [""] * (width - len(names))


def _with_their_units(names: list[str], width: int) -> list[str]:
    """Typed without quotation marks, "Время, мин" falls into two cells."""
    joined = names[:1]
    for name in names[1:]:
        joined += [f"{joined.pop()}, {name}" if headings.is_unit(name) else name]
    return joined if len(joined) == width else names


def _spaced_names(grid: Grid, header: int, types: dict[int, str], width: int) -> list[str]:
    """With spaces for separators, a heading may have spaces too, and one may stand over a date and a time."""
    line = re.sub(r"^\s*(#|//|%)\s+", "", grid.lines[header]).strip()
    dates = [at for at in types if types[at] == "date" and types.get(at + 1) == "clock"]
    for names in (re.split(r"\s{2,}|\t", line), [name for name in grid.head[header] if name not in ("#", "//", "%")]):
        if len(names) == width - 1 and dates:
            names.insert(dates[0], names[dates[0]])
        if len(names) == width:
            return [tidy(name) for name in names]
    raise grid.problem("the headings cannot be matched to the columns. Set them apart by two spaces or a tab.", header)
