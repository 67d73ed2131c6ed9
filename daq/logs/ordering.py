"""Puts a log's rows in the order of time."""

import numpy as np

from daq.logs.grid import Grid
from daq.logs.timeline import HOUR_MS, Calendar
from daq.metrology.series import Times


def in_order(grid: Grid, times_ms: Times, rows: Times, calendar: Calendar) -> tuple[Times, Times | slice]:
    """The times rising, and the index that puts their rows in that order."""
    steps = np.diff(times_ms)
    if not (steps < 0).any():
        return times_ms, slice(None)
    order = np.arange(len(times_ms))
    note = "Rows that were out of order are sorted by time."
    if (steps < 0).sum() > (steps > 0).sum():
        order, times_ms, steps = order[::-1], times_ms[::-1], -steps[::-1]
    usual_ms = float(np.median(np.abs(steps[steps != 0])))
    slack_ms = 3 * usual_ms
    # For a slow logger the hour is no more than a few rows.
    by_an_hour = (steps < 0) & (np.abs(steps + HOUR_MS - usual_ms) < usual_ms / 10)
    leaps = np.flatnonzero((steps < -slack_ms) | by_an_hour).tolist()
    for leap in leaps if len(leaps) <= max(3, len(steps) // 50) else []:
        row, is_far = int(rows[order[leap + 1]]), steps[leap] < -slack_ms
        may_be_summer = (calendar.offset_ms is None and is_far) or _may_end_summer(calendar, int(times_ms[leap + 1]))
        if calendar.dated and may_be_summer and 0 < steps[leap] + HOUR_MS <= slack_ms:
            times_ms = times_ms + HOUR_MS * (np.arange(len(times_ms)) > leap)
            note = f"The clock goes back an hour at row {row + 1}. Later rows are taken to be still in summer time."
        elif is_far and _overlap(times_ms[: leap + 1], times_ms[leap + 1 :]) > 2:
            raise grid.problem(
                f"the time goes back by {-steps[leap] / 1000:g} s, and rows before and after cover the same times. "
                "Was the clock set, or a second log added? Split the file here.",
                row,
            )
    if note not in grid.notes:
        grid.notes.append(note)
    rising = np.argsort(times_ms, kind="stable")
    return times_ms[rising], order[rising]


def _may_end_summer(calendar: Calendar, time_ms: int) -> bool:
    """A heading's offset is that of the first row, and the clock may leave it on a night in either autumn."""
    moment = calendar.moment(time_ms)
    if moment is None or not (calendar.offset_ms is None or calendar.offset_in_heading):
        return False
    return moment.month in (2, 3, 4, 9, 10, 11) and moment.hour in (23, 0, 1, 2, 3, 4)


def _overlap(before: Times, after: Times) -> int:
    """How many rows at least are in each other's span. A single stray row is sorted into its place."""
    return min(
        int(((one >= other.min()) & (one <= other.max())).sum()) for one, other in ((before, after), (after, before))
    )
