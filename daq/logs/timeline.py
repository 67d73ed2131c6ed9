"""A log's time column as milliseconds, and its rows in the order of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

import numpy as np

from daq.logs import headings
from daq.logs.dates import days_of
from daq.logs.grid import Grid, letter
from daq.logs.hints import Hints
from daq.logs.layout import Layout
from daq.logs.numbers import Numbers
from daq.logs.packed import Cells
from daq.logs.stamps import DAY_MS, EXCEL_1970_DAYS, NONE, has_two_fields, read_stamps
from daq.metrology.series import Floats, Times

HOUR_MS = 3_600_000
_EPOCH_UNITS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_LABVIEW_1970_S = 2_082_844_800


@dataclass(frozen=True)
class Calendar:
    """What a log's milliseconds mean. With no zone they are the logger's own clock, counted as if it were UTC."""

    dated: bool = False
    offset_ms: int | None = None
    offset_in_heading: bool = False
    """Whether only a heading names an offset from UTC, so that the rows' clock may still change with the season."""
    of_day: bool = False
    """Whether a log with no dates counts from a midnight."""
    every_ms: int | None = None
    """The step between the rows of a file that has no times."""

    def moment(self, time_ms: int) -> datetime | None:
        if not self.dated:
            return None
        naive = datetime(1970, 1, 1) + timedelta(milliseconds=time_ms + (self.offset_ms or 0))
        return (
            naive if self.offset_ms is None else naive.replace(tzinfo=timezone(timedelta(milliseconds=self.offset_ms)))
        )

    def iso(self, time_ms: int) -> str | None:
        moment = self.moment(time_ms)
        return None if moment is None else moment.isoformat(timespec="milliseconds" if time_ms % 1000 else "seconds")


class TimeColumn:
    """Takes the file piece by piece. What the times mean is settled only when all of them are in."""

    def __init__(self, grid: Grid, layout: Layout, hints: Hints, numbers: Numbers, origin_ms: int | None) -> None:
        self._grid, self._layout, self._hints, self._numbers, self._origin_ms = grid, layout, hints, numbers, origin_ms
        assert layout.time is not None
        self._at = layout.time
        self._heading = f"{layout.names[self._at]} {layout.units[self._at]}".strip()
        self._minutes_first = hints.time_unit == "s" or (
            hints.time_unit is None and "mm:ss" in self._heading.lower() and "h:" not in self._heading.lower()
        )
        self._counts: list[Floats] = []
        self._fractions_ms: list[Floats] = []
        self._dates: list[Times] = []
        self._clocks_ms: list[Times] = []
        self._offset_ms = headings.offset_ms(self._heading)
        self._offset_in_cells = False

    def add(self, columns: Sequence[Cells]) -> None:
        layout = self._layout
        if layout.fraction is not None:
            self._fractions_ms.append(self._numbers.column(columns[layout.fraction[0]]) * layout.fraction[1])
        if layout.time_kind == "number":
            self._counts.append(self._numbers.column(columns[self._at]))
            return
        stamps = read_stamps(columns[self._at], self._minutes_first)
        dates, clocks_ms = stamps.dates, stamps.clocks_ms
        if layout.date is not None:
            dates = read_stamps(columns[layout.date]).dates
        elif layout.time_kind == "stamp":  # a spreadsheet drops the time at midnight
            clocks_ms = np.where((clocks_ms == NONE) & (dates != NONE), 0, clocks_ms)
        zoned = (stamps.offsets_ms != NONE) & (clocks_ms != NONE)
        if zoned.any():
            if not self._offset_in_cells:
                self._offset_ms, self._offset_in_cells = int(stamps.offsets_ms[zoned][0]), True
            clocks_ms = np.where(zoned, clocks_ms - stamps.offsets_ms + (self._offset_ms or 0), clocks_ms)
        self._dates.append(dates)
        self._clocks_ms.append(clocks_ms)

    def finish(self, rows: Times) -> tuple[Times, Calendar]:
        """NONE for a row that has no time."""
        times_ms, calendar = self._whole(rows)
        if self._layout.fraction is None:
            return times_ms, calendar
        column, parts_ms = letter(self._layout.fraction[0]), np.concatenate(self._fractions_ms)
        parts_ms = np.where(np.isfinite(parts_ms) & (times_ms != NONE), parts_ms, 0)
        if ((parts_ms < 0) | (parts_ms >= 1000)).any():
            self._grid.notes.insert(1, f"Column {column} is left out as a further time.")
            return times_ms, calendar
        self._grid.notes.insert(1, f"Column {column} is added to the time as the fraction of a second.")
        return times_ms + np.rint(parts_ms).astype(np.int64), calendar

    def _whole(self, rows: Times) -> tuple[Times, Calendar]:
        layout = self._layout
        if self._offset_ms is not None and abs(self._offset_ms) >= DAY_MS:
            raise self._grid.problem("the offset of its times from UTC is a day or more, which cannot be.")
        if layout.time_kind == "number":
            return self._counted(np.concatenate(self._counts))
        dates, clocks_ms = np.concatenate(self._dates), np.concatenate(self._clocks_ms)
        if layout.time_kind == "clock":
            return self._undated(clocks_ms), Calendar(of_day=True)
        if layout.date is not None:  # some write the date only when it changes
            dates = dates[np.maximum.accumulate(np.where(dates != NONE, np.arange(len(dates)), 0))]
        days = days_of(self._grid, dates, rows, self._hints.date_order)
        if self._offset_ms is None:
            self._say(f"The time is taken from column {self._named}, as dates and times with no zone.")
        else:
            self._say(f"The time is taken from column {self._named}, as dates and times.")
        times_ms = np.where(
            (days == NONE) | (clocks_ms == NONE), NONE, days * DAY_MS + clocks_ms - (self._offset_ms or 0)
        )
        return times_ms, Calendar(True, self._offset_ms, bool(self._offset_ms) and not self._offset_in_cells)

    def _undated(self, clocks_ms: Times) -> Times:
        first = self._layout.cells(self._at)[0]
        in_minutes = first.count(":") == 1 and (self._minutes_first or not has_two_fields(first))
        if has_two_fields(first) and not in_minutes:
            self._say(
                f"The time is taken from column {self._named}, as hours and minutes; "
                "for minutes and seconds, give --time-unit s."
            )
        else:
            self._say(f"The time is taken from column {self._named}, as times with no date.")
        known, turn_ms = clocks_ms != NONE, HOUR_MS if in_minutes else DAY_MS
        steps = np.diff(clocks_ms[known], prepend=clocks_ms[known][:1])
        if len(steps) and clocks_ms.max() < turn_ms:
            turns = (steps < -turn_ms * 3 // 4).astype(np.int64)
            if (steps < 0).sum() > (steps > 0).sum():
                turns = -(steps > turn_ms * 3 // 4).astype(np.int64)
            clocks_ms[known] += turn_ms * np.cumsum(turns)
        return clocks_ms

    def _counted(self, counts: Floats) -> tuple[Times, Calendar]:
        known = np.isfinite(counts)
        if not known.any():
            return np.full(len(counts), NONE), Calendar()
        typical = float(np.median(counts[known]))
        unit = self._hints.time_unit or headings.time_unit(self._heading)
        epochs = [
            name for name, scale in _EPOCH_UNITS.items() if 6e8 < typical / scale < 4.5e9 and unit in (None, name)
        ]
        zero, calendar, named = 0.0, Calendar(), self._named
        if self._origin_ms is not None:
            unit, zero, calendar = "s", -self._origin_ms / 1000, Calendar(True)
            self._say(f"The time is taken from column {named}, as seconds from the header's time.")
        elif epochs[:1] == ["s"] and typical > 3e9:
            unit, zero, calendar = "s", _LABVIEW_1970_S, Calendar(True, 0)
            self._say(f"The time is taken from column {named}, as s since 1904, as LabVIEW counts.")
        elif epochs:
            unit, calendar = epochs[0], Calendar(True, 0)
            self._say(f"The time is taken from column {named}, as {unit} since 1970.")
        elif unit in (None, "d") and 32_874 < typical < 73_000 and _finer_than_hundredths(counts[known]):
            unit, zero = "d", EXCEL_1970_DAYS + (self._offset_ms or 0) / DAY_MS
            calendar = Calendar(True, self._offset_ms, bool(self._offset_ms))
            self._say(
                f"The time is taken from column {named}, as a spreadsheet's day numbers; "
                "if it is not, give --time-unit."
            )
        elif unit:
            self._say(f"The time is taken from column {named}, as elapsed time in {unit}.")
        else:
            self._say(
                f"The time is taken from column {named}, as elapsed seconds; if its unit is another, give --time-unit."
            )
        with np.errstate(over="ignore"):
            times_ms = np.rint((counts - zero) * headings.MS_IN[unit or "s"])
        return np.where(known & (times_ms > NONE) & (times_ms < 3e13), times_ms, NONE).astype(np.int64), calendar

    @property
    def _named(self) -> str:
        names, columns = self._layout.names, [at for at in (self._layout.date, self._at) if at is not None]
        return " + ".join(f"{letter(at)} '{names[at]}'" if names[at] else letter(at) for at in columns)

    def _say(self, note: str) -> None:
        self._grid.notes.insert(0, note)


def _finer_than_hundredths(counts: Floats) -> bool:
    return bool(
        (np.abs(counts * 100 - np.rint(counts * 100)) > 1e-4).any()
        and np.median(np.abs(np.diff(counts, append=counts[-1]))) < 0.05
    )
