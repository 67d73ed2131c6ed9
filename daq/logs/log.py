"""Reads a logger's file into channels, and says what it took for granted and what it left out."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from daq.errors import InputError, nearest
from daq.logs.channels import channels_in
from daq.logs.columns import Columns
from daq.logs.counted_rows import CountedRows, step_ms
from daq.logs.grid import Grid, tidy
from daq.logs.hints import Hints
from daq.logs.labview import flattened, is_labview
from daq.logs.layout import NO_READINGS, Layout, find_layout, likeness
from daq.logs.marks import is_simulated
from daq.logs.numbers import EitherWay, Numbers, is_number
from daq.logs.opening import read_grid
from daq.logs.pieces import pieces
from daq.logs.stamps import NONE
from daq.logs.timeline import Calendar, TimeColumn
from daq.metrology.series import Trace

MOST_VALUES = 30_000_000


@dataclass(frozen=True)
class Log:
    path: Path
    channels: dict[str, Trace]
    """By heading. A rejected cell is NaN, and an empty one is not there."""
    start_ms: int
    end_ms: int
    calendar: Calendar
    simulated: bool
    notes: list[str]
    later: dict[int, Path] = field(default_factory=dict)
    """The further files that it was made of, by the time of each one's first row."""
    lacking: dict[str, Path] = field(default_factory=dict)
    """The headings that one of those files does not have."""
    warnings: list[str] = field(default_factory=list)
    """Those of the notes that must be read before the figures."""

    @property
    def paths(self) -> list[Path]:
        return [self.path, *self.later.values()]

    def find(self, wanted: str, asker: str) -> str:
        """The heading that is meant. Letter case, and a unit or remark in brackets, need not be given."""
        if wanted in self.channels:
            return wanted
        for ignored in ("$", r" ?[(\[][^(\[]*$", r" ?[(\[<].*|, .*"):
            found = [name for name in self.channels if re.sub(ignored, "", name).casefold() == tidy(wanted).casefold()]
            if len(found) == 1:
                return found[0]
        raise InputError(f"{asker}: {self.path} has no column '{wanted}'. {nearest(wanted, self.channels)}")


def read_log(path: Path, hints: Hints | None = None) -> Log:
    hints = hints or Hints()
    return log_in(read_grid(path, hints, likeness), hints)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Millions of rows make no cycles, and looking for some takes longer than reading them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def log_in(grid: Grid, hints: Hints) -> Log:
    path, origin_ms = grid.path, None
    if is_labview(grid):
        grid, origin_ms = flattened(grid)
    every_ms = step_ms(hints)
    layout = find_layout(grid, hints)
    numbers = _numbers(grid, layout, hints)
    table = Columns(layout, numbers)
    if (expected := grid.row_count * table.values_a_row) > MOST_VALUES:
        raise grid.problem(
            f"holds about {expected / 1e6:.0f} million values, and the most that is read is "
            f"{MOST_VALUES // 10**6} million. Split it by time, or leave columns out."
        )

    clock = CountedRows(grid, layout, every_ms) if every_ms else TimeColumn(grid, layout, hints, numbers, origin_ms)
    simulated, misfits, numbered = is_simulated(path, grid.head), list[int](), []
    for rows, columns in pieces(grid, layout, misfits):
        try:
            clock.add(columns)
            table.add(columns)
        except EitherWay as doubt:
            at = next(at for at, column in enumerate(columns) if doubt.cell in list(column))
            mark = "point" if numbers.mark == "." else "comma"
            raise grid.problem(
                f"'{doubt.cell}' may have decimals or thousands, for other numbers here have '{numbers.mark}' as their "
                f"decimal mark. If it has thousands, give --decimal {mark}; otherwise use one mark throughout.",
                int(rows[list(columns[at]).index(doubt.cell)]),
                at,
            ) from None
        numbered.append(rows)
    if not numbered:
        raise grid.problem(NO_READINGS)
    rows = np.concatenate(numbered)
    times_ms, calendar = clock.finish(rows)
    timed = times_ms != NONE
    if not timed.any():
        raise grid.problem(NO_READINGS)
    channels, warnings = channels_in(grid, layout, table.finish(timed), times_ms[timed], rows[timed], calendar)

    if numbers.mark == "," and hints.decimal is None:
        grid.notes.append("Numbers are read with a decimal comma. See --decimal.")
    above = [at for at, row in enumerate(grid.head[: layout.first_row]) if "".join(row).strip()]
    _note_skipped(
        grid,
        [at for at in above if at not in layout.heading_rows],
        "Skipped 1 row besides the headings: {rows}.",
        "Skipped {count} rows besides the headings: {rows}.",
    )
    _note_skipped(
        grid,
        rows[~timed].tolist(),
        "Skipped 1 row with no readable time: {rows}.",
        "Skipped {count} rows with no readable time: {rows}.",
    )
    _note_skipped(
        grid,
        misfits,
        "Skipped 1 row with too many or too few cells: {rows}.",
        "Skipped {count} rows with too many or too few cells: {rows}.",
    )
    if (lost := len(misfits) + int((~timed).sum())) > timed.sum():
        example = min([*misfits[:1], *rows[~timed][:1].tolist()])
        warnings.append(f"Most rows could not be read: {lost} are skipped. Look at row {example + 1} of {path}.")
    edges_ms = [int(edge) for one in channels.values() for edge in (*one.times_ms[:1], *one.times_ms[-1:])]
    notes = [*warnings, *grid.notes]
    return Log(path, channels, min(edges_ms), max(edges_ms), calendar, simulated, notes, warnings=warnings)


def _numbers(grid: Grid, layout: Layout, hints: Hints) -> Numbers:
    cells = [cell for row in layout.body[:200] for cell in row[:50]]
    judged = Numbers.judging_by(cells)
    # A workbook's numbers have a point. Those kept as text may have a comma, or show that they set off thousands.
    if grid.separator is None and not judged.other_groups:
        if hints.decimal is None and any("," in cell and is_number(cell) for cell in cells):
            grid.notes.append("In numbers that are kept as text, a comma is read as decimal. See --decimal.")
        return Numbers(".", hints.decimal == "point")
    return judged if hints.decimal is None else Numbers("," if hints.decimal == "comma" else ".", True)


def _note_skipped(grid: Grid, rows: list[int], of_one: str, of_several: str) -> None:
    if rows:
        listed = ", ".join([str(row + 1) for row in rows[:5]] + ["…"] * (len(rows) > 5))
        grid.notes.append((of_one if len(rows) == 1 else of_several).format(count=len(rows), rows=listed))
