"""The times of a file that has none, from the step between its rows."""

import re
from collections.abc import Sequence

import numpy as np

from daq.bench.values import parse_duration, show_duration, to_ms
from daq.errors import InputError
from daq.logs.grid import Grid, tidy
from daq.logs.hints import Hints
from daq.logs.layout import Layout
from daq.logs.packed import Cells, distinct
from daq.logs.stamps import DAY_MS, NONE
from daq.logs.timeline import Calendar
from daq.metrology.series import Flags, Times

_SUMMARY = re.compile(
    r"(mean|average|avg|min(imum)?|max(imum)?|st(d|dev|d\.? dev)|sum|total|end\b.*"
    r"|средн\w+|мин\w*|макс\w*|итого?|ско)\W*",
    re.I,
)


def step_ms(hints: Hints) -> int | None:
    if hints.every is None:
        return None
    if hints.time_column is not None:
        raise InputError("--every is for a file with no times, so it does not go with --time-column. Give one of them.")
    try:
        seconds = parse_duration(hints.every)
    except ValueError as error:
        raise InputError(f"--every: {error}.") from None
    if not 1 <= seconds * 1000 <= DAY_MS or abs(seconds * 1000 - to_ms(seconds)) > 1e-6:
        raise InputError("--every: must be a whole number of milliseconds, from 1ms to 24h.")
    return to_ms(seconds)


class CountedRows:
    """Stands in for `TimeColumn`."""

    def __init__(self, grid: Grid, layout: Layout, every_ms: int) -> None:
        self._grid, self._heading, self._every_ms = grid, layout.names[0], every_ms
        self._are_readings: list[Flags] = []

    def add(self, columns: Sequence[Cells]) -> None:
        """With no time to go by, a summary or a repeated heading is known by its first cell."""
        spellings, which = distinct(columns[0])
        others = [bool(_SUMMARY.fullmatch(cell) or (cell and tidy(cell) == self._heading)) for cell in spellings]
        self._are_readings.append(~np.array(others)[which])

    def finish(self, rows: Times) -> tuple[Times, Calendar]:
        """An empty row keeps its place as a lost reading, unless one follows every row."""
        readings = np.concatenate(self._are_readings)
        steps = np.diff(rows, prepend=rows[0])
        steps = steps // steps[1:].min(initial=2**31) * (np.cumsum(readings) > 1) * readings
        step = show_duration(self._every_ms / 1000)
        self._grid.notes.insert(0, f"The rows are taken to be {step} apart, as --every says.")
        if len(gaps := np.flatnonzero(steps > 1)):
            self._grid.notes.append(
                f"Empty and unreadable rows count as lost readings. The first is above row {rows[gaps[0]] + 1}."
            )
        return np.where(readings, np.cumsum(steps) * self._every_ms, NONE), Calendar(every_ms=self._every_ms)
