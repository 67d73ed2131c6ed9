"""Reads a table that an operator has filled in. Whatever is wrong with a cell is named by row and column."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

import numpy as np

from daq.bench.signals import can_convert, converted
from daq.bench.stored import StoredBench
from daq.bench.units import canonical
from daq.description.acts import Readings, Timed
from daq.description.sheet import Derived, Entry, Moment, Part
from daq.errors import InputError, nearest
from daq.evidence.needs import Column
from daq.logs.grid import Grid, Row, place, tidy
from daq.logs.log import Log
from daq.logs.numbers import is_number
from daq.sequencer.unit_names import unit_text
from daq.tables import cells
from daq.tables.blank import DATE_KEY, HEADINGS, is_single, russian_names
from daq.tables.transcribe import Answered, Block

_MOST_ROWS = 100_000
_MOST_SHOWN = 15
_OVERLOAD = re.compile(r"[+-]?9[.,]90*[EeЕе]\+?37")
_STRUCK_OUT = ("-", "–", "—", "−")


def header_in(rows: list[Row]) -> tuple[int, list[int]] | None:
    """The row of the headings, and the columns of the key, the description and the value."""
    for number, row in enumerate(rows[:40]):
        words = [tidy(cell).casefold() for cell in row[:100]]
        places = [at for heading in HEADINGS for at, word in enumerate(words) if word in heading]
        if len(places) == len(HEADINGS) == len({words[at] for at in places}):
            return number, places
    return None


class FilledTable:
    """`filled` has the entries that are filled in. `refuse` raises what is wrong, if anything is."""

    def __init__(
        self, grid: Grid, parts: Sequence[Part], date_order: str | None, bench: StoredBench, log: Log | None = None
    ) -> None:
        self._bench = bench
        self.filled: dict[str, Answered | Block] = {}
        self.path = grid.path
        self.day: date | None = None
        self._grid, self._order, self._log = grid, date_order, log
        self._entries = {one.key: one for part in parts for one in part.entries if not isinstance(one, Derived)}
        self._problems: list[tuple[int, str]] = []
        self._key_rows: dict[str, int] = {}
        self._faulty: set[str] = set()
        self._taken_s: set[float] = set()
        self._places: dict[tuple[str, str], tuple[list[int], int]] = {}
        found = header_in(grid.head)
        if found is None:
            raise grid.problem("has no row with the headings key, what and value. Start from the table of --blank.")
        (header, places), rows = found, list(islice(grid.rows, _MOST_ROWS + 1))
        if len(rows) > _MOST_ROWS:
            raise grid.problem(f"has more than {_MOST_ROWS} rows, which is the most for a typed table.")
        beyond = range(places[0] if places[0] < places[2] else 0, max(map(len, rows)))
        self._columns = places + [at for at in beyond if at not in places]
        self._rows = [[tidy(row[at]) if at < len(row) else "" for at in self._columns] for row in rows]
        starts = [row for row in range(header + 1, len(self._rows)) if self._cell(row, 0)]
        self._refuse_strays(range(header + 1, starts[0] if starts else len(self._rows)))
        for row, end in zip(starts, [*starts[1:], len(self._rows)], strict=False):
            self._read(row, range(row + 1, end))

    def name_reading(self, key: str, channel: str, number: int, cause: str) -> None:
        """Adds a list's reading, counted from 0, to what is wrong."""
        rows, column = self._places[key, channel]
        self._complain(rows[number], column, cause)

    def refuse(self, missing: Sequence[str] = ()) -> None:
        """`missing` are the keys that are needed and have no value."""
        for key in missing:
            row, entry = self._key_rows.get(key), self._entries.get(key)
            title = entry.title.en.rstrip(".") if entry and entry.title else "The date of the work"
            if row is None:
                self._problems.append((_MOST_ROWS, f"there is no row with the key '{key}'. Wanted: {title}"))
            elif key not in self._faulty:
                first = row if entry is None or is_single(entry) else row + 1
                self._complain(first, 2, f"is empty. Wanted: {title}")
        lines = [
            f"{self._grid.path}: {text}{'.' * (text[-1] not in '.?')}"
            for _, text in sorted(self._problems, key=lambda one: one[0])
        ]
        if lines:
            more = [f"And {len(lines) - _MOST_SHOWN} more."] * (len(lines) > _MOST_SHOWN)
            raise InputError("\n".join([*lines[:_MOST_SHOWN], *more]))

    def _cell(self, row: int, column: int) -> str:
        return self._rows[row][column]

    def _complain(self, row: int, column: int, cause: object) -> None:
        self._problems.append((row, f"{place(row, self._columns[column])}: {cause}"))

    def _read(self, row: int, below: range) -> None:
        typed, known = self._cell(row, 0), [DATE_KEY, *self._entries]
        key = typed if typed in known else next((one for one in known if one.casefold() == typed.casefold()), None)
        if key is None:
            if any(self._cell(one, 2) for one in (row, *below)):
                hint = nearest(typed, known).partition("Valid")[0].strip()
                self._complain(row, 0, f"'{typed}' is not asked for. Is the table for another program? {hint}".strip())
            return
        if key in self._key_rows:
            self._complain(row, 0, f"'{key}' is given in row {self._key_rows[key] + 1} already")
            return
        self._key_rows[key], before, entry = row, len(self._problems), self._entries.get(key)
        if isinstance(entry, Readings | Timed) and not is_single(entry):
            self._read_list(entry, row, below)
        else:
            self._refuse_strays(below)
            self._refuse_spill(row, {2})
            try:
                if typed := self._cell(row, 2):
                    self._read_one(entry, typed, row)
            except ValueError as error:
                self._complain(row, 2, error)
        if len(self._problems) > before:
            self._faulty.add(key)
            self.filled.pop(key, None)

    def _read_one(self, entry: Entry | None, typed: str, row: int) -> None:
        assert not isinstance(entry, Timed | Derived)
        if entry is None:
            self.day = cells.day(self._grid, typed, row, self._order)
        elif isinstance(entry, Readings):
            (column,) = entry.columns
            self._places[entry.key, column.channel] = [row], 2
            self.filled[entry.key] = Block(
                {column.channel: np.array([cells.number(typed, column.unit, column.possible)])}
            )
        elif isinstance(entry, Moment):
            assert self._log is not None
            self.filled[entry.key] = Answered(typed, cells.moment(self._grid, self._log, typed, row, self._order))
        else:
            self.filled[entry.key] = Answered(typed, cells.answer(entry, typed))

    def _read_list(self, entry: Readings | Timed, head: int, below: range) -> None:
        places = [self._find(*one, head) for one in zip(entry.columns, russian_names(entry.columns), strict=True)]
        if None in places:
            return
        columns = [one for one in places if one is not None]
        used = [row for row in below if any(self._cell(row, at) for at, _ in columns)]
        for row in [row for row in used if re.match(r"[^\W\d]", self._cell(row, 1))]:
            if isinstance(entry, Readings):  # such as a mean, which would count as one more reading
                self._complain(
                    row, 1, f"'{self._cell(row, 1)}' is not a reading's number. Number the row, or remove it"
                )
        if not used:
            return
        # A numbered row that is empty is a reading left out; an unnumbered one is only a space.
        rows = [row for row in below if row in used or is_number(self._cell(row, 1))]
        while rows[-1] > used[-1] and self._is_enough(entry, rows[:-1]):
            rows.pop()
        values = {
            column.channel: np.array([self._reading(entry, row, at, column) for row in rows]) for at, column in columns
        }
        for row in rows:
            self._refuse_spill(row, {at for at in range(len(self._rows[head])) if self._cell(head, at)})
        before = len(self._problems)
        times_s = self._times(entry, rows) if isinstance(entry, Timed) else self._moments(rows)
        if len(self._problems) == before and not self._is_enough(entry, rows):
            wanted = f"to {entry.duration_s:g} s" if isinstance(entry, Timed) else f"to {entry.count} readings"
            self._complain(rows[-1] + 1, columns[0][0], f"rows are missing: '{entry.key}' must go on {wanted}")
        raw_units = {
            one.channel: one.unit for (_, one), asked in zip(columns, entry.columns, strict=True) if one != asked
        }
        raw = {name: values[name] for name in raw_units}
        for at, column in (one for one in columns if one[1].channel in raw):
            values[column.channel] = converted(self._bench, column.channel, raw[column.channel], column.unit)
            for row in np.array(rows)[np.isnan(values[column.channel]) & ~np.isnan(raw[column.channel])].tolist():
                self._complain(row, at, f"{self._cell(row, at)} {column.unit} is outside the range of its sensor")
        decimals = {
            one.channel: max(_decimals(self._cell(row, at)) for row in rows) for at, one in columns if one.in_batch
        }
        self.filled[entry.key] = Block(values, times_s, raw, raw_units, decimals)
        self._places |= {(entry.key, column.channel): (rows, at) for at, column in columns}

    def _find(self, column: Column, in_russian: str, head: int) -> tuple[int, Column] | None:
        """Its place, and the column in the unit that its heading names, if the channel's sensor gives that."""
        pattern = rf"(?:(?:.*: )?{re.escape(column.channel)}|{re.escape(in_russian)})(?: ?\[(.*)\])?"
        for flags in (re.NOFLAG, re.IGNORECASE):
            for at, heading in enumerate(self._rows[head]):
                if at > 1 and (found := re.fullmatch(pattern, heading, flags)):
                    # A code page that lacks Ω saves it as a question mark.
                    if found[1] and "?" not in found[1] and not _is_unit(found[1], column.unit):
                        if can_convert(self._bench, column.channel, found[1], column.unit):
                            return at, replace(column, unit=canonical(found[1]), possible=None)
                        self._complain(head, at, f"the readings must be in {column.unit}, not in {found[1]}")
                    return at, column
        self._complain(head, 2, f"no column in this row is headed '{column.channel}'. Put the blank's headings back")
        return None

    def _is_enough(self, entry: Readings | Timed, rows: list[int]) -> bool:
        if isinstance(entry, Readings):
            return len(rows) >= entry.count
        try:
            first, *_, before, last = (
                (cells.number(self._cell(rows[at], 1), "") for at in (0, -2, -1)) if len(rows) > 1 else (1, 0, 0)
            )
            return last + (last - before) * (first == 0) >= entry.duration_s
        except ValueError:
            return False

    def _reading(self, entry: Readings | Timed, row: int, at: int, column: Column) -> float:
        typed, may_miss = self._cell(row, at), isinstance(entry, Timed) or column.in_batch
        try:
            if not typed:
                raise ValueError(
                    f"is empty. Wanted: {column.channel}" + ", or a dash for a reading that was missed" * may_miss
                )
            if not ((may_miss and typed in _STRUCK_OUT) or (column.in_batch and _OVERLOAD.fullmatch(typed))):
                return cells.number(typed, column.unit, column.possible)
        except ValueError as error:
            self._complain(row, at, error)
        return np.nan

    def _times(self, entry: Timed, rows: list[int]) -> list[float]:
        times_s = [-1.0]
        for row in rows:
            try:
                if not self._cell(row, 1):
                    raise ValueError("is empty. Wanted: the seconds from the start")
                seconds = cells.number(self._cell(row, 1), "s", (0, 1e7))
                if seconds < times_s[-1] + 0.002 or 0 < seconds < 0.002:
                    raise ValueError(f"the time must be later than {max(times_s[-1], 0):g} s")
                times_s.append(seconds)
            except ValueError as error:
                self._complain(row, 1, error)
        longest_s = entry.longest_cadence_s or entry.cadence_s
        steps_s = np.diff(sorted({0.0, *times_s[1:]}))
        if len(times_s) > len(rows) and len(steps_s) and (step_s := float(np.median(steps_s))) > longest_s + 1e-6:
            self._complain(rows[0], 1, f"these readings are {step_s:g} s apart, and at most {longest_s:g} s is allowed")
        return times_s[1:]

    def _moments(self, rows: list[int]) -> list[float]:
        """Beside a log, a list's readings may have their times in place of their numbers."""
        is_timed = [bool(self._cell(row, 1)) and not is_number(self._cell(row, 1)) for row in rows]
        if self._log is None or not any(is_timed):
            return []
        times_s: list[float] = []
        for row, has_time in zip(rows, is_timed, strict=True):
            try:
                if not has_time:
                    raise ValueError("has no time, and other readings of this list have. Write it as 14:32:10")
                times_s.append(cells.moment(self._grid, self._log, self._cell(row, 1), row, self._order))
                if len(times_s) > 1 and times_s[-1] <= times_s[-2]:
                    raise ValueError("the time must be later than that of the reading above")
                if times_s[-1] in self._taken_s:
                    raise ValueError("another list has a reading at this very time")
            except ValueError as error:
                self._complain(row, 1, error)
        self._taken_s.update(times_s)
        return times_s

    def _refuse_strays(self, rows: range) -> None:
        for row in rows:
            if self._cell(row, 2):
                self._complain(row, 2, "has a value, and its row has no key")

    def _refuse_spill(self, row: int, taken: set[int]) -> None:
        """Words beside a value are a remark. A number is more likely what a decimal comma has cut off."""
        for at, cell in enumerate(self._rows[row]):
            if at > 1 and at not in taken and is_number(cell):
                advice = ". With commas between cells, write decimals with a point" * (self._grid.separator == ",")
                self._complain(row, at, f"holds {cell}, and no number is asked for here{advice}")


def _decimals(typed: str) -> int:
    found = re.search(r"[.,](\d*)", typed)
    return len(found[1]) if found else 0


def _is_unit(typed: str, unit: str) -> bool:
    return canonical(typed) == unit or typed in (unit.upper(), unit.lower(), unit_text(unit).ru)
