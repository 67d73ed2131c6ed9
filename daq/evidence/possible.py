"""Possible: finds the readings that no item can have given, such as a dropout or a slipped comma.

Such readings leave their neighbours in one step and come back in one step. A real excursion comes or goes by
degrees, or shows on other probes too. An erratic item has no lone readings, since its neighbours scatter as well.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from daq.evidence.alive import SHORT_LIST
from daq.evidence.needs import Column
from daq.metrology.resolution import last_decimal
from daq.metrology.series import MINUTE_MS, Flags, Floats, Series

_FEWEST = 3
_BRIEF_READINGS = 3
_MOST_BRIEF = 2
"""More brief departures than this in a window are how the item behaves."""
_DEVIATIONS, STEPS, _RANGES, DIGITS = 10, 6, 4, 3
"""Far is so many median deviations, usual steps, ranges of a short list's other readings, and last digits."""
_SHIFT = 10
"""A level that moves by so many times what matters, in one step and for good, is no longer the same thing's."""
_UNWITNESSABLE = 3


class _Departure(NamedTuple):
    first: int
    last: int
    """Just past its end."""
    depth: float
    """With its sign."""
    level: float


def impossible(series: Series, column: Column, held: bool = True, peers: Sequence[Series] = ()) -> Flags:
    """Which readings must not be averaged. Unless `held`, the signal may be on a ramp."""
    found, brief = np.zeros(len(series), dtype=np.bool_), np.zeros(len(series), dtype=np.bool_)
    if len(series) < _FEWEST or np.ptp(series.values) <= column.matters:
        return found
    for one in _departures(series.values, column.matters, held):
        if _is_witnessed(series, one, column, peers):
            continue
        at_edge = one.first == 0 or one.last == len(series)
        is_shift = at_edge and abs(one.depth) > _SHIFT * column.matters
        if abs(one.depth) > column.far or is_shift or is_slip(series.values[one.first], one.level, column.matters):
            found[one.first : one.last] = True
        elif _is_brief(series, one):
            brief[one.first : one.last] = True
    if len(runs_of(brief & ~found)) <= (1 if len(series) <= SHORT_LIST else _MOST_BRIEF):
        found |= brief
    return found


def without_impossible(series: Series, column: Column) -> Series:
    """For a signal that is watched on its way."""
    return series.where(~impossible(series, column, held=False))


def is_slip(value: float, level: float, matters: float) -> bool:
    """Whether moving the comma would bring a reading that is far from its level back to it."""
    near = max(matters, abs(level) / 50)
    return abs(value - level) > 3 * near and any(
        abs(value * 10.0**power - level) <= near for power in (-3, -2, -1, 1, 2, 3)
    )


def runs_of(flags: Flags) -> list[list[int]]:
    """The first place of each run of true flags, and the place just past it."""
    found: list[list[int]] = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
    return found


def _departures(values: Floats, matters: float, held: bool) -> Iterator[_Departure]:
    steps = np.abs(np.diff(values))
    least = max(matters, DIGITS * last_decimal(values))
    if len(values) > SHORT_LIST or not held:
        if len(values) > 2 * _BRIEF_READINGS:
            levels, usual = running_median(values, _BRIEF_READINGS), running_median(np.append(steps, steps[-1]), 7)
            yield from _sharp(values, levels, np.maximum(least, STEPS * usual))
        least = max(least, STEPS * _middle(steps))
    if held:
        levels = np.full(len(values), _middle(values))
        distances = np.abs(values - levels)
        least = max(least, _DEVIATIONS * _middle(distances))
        if len(values) <= SHORT_LIST:
            least = max(least, _RANGES * float(np.ptp(values[distances <= least])))
        yield from _sharp(values, levels, np.full(len(values), least))


def _sharp(values: Floats, levels: Floats, far: Floats) -> Iterator[_Departure]:
    """The runs of far readings that begin and end in a single step."""
    away = values - levels
    for first, last in runs_of(np.abs(away) > far):
        depths = np.abs(away[first:last])
        edges = [(first, first - 1)] * (first > 0) + [(last - 1, last)] * (last < len(values))
        if edges and all(
            abs(values[inner] - values[outer]) >= 0.75 * abs(away[inner]) >= 0.2 * depths.max()
            for inner, outer in edges
        ):
            yield _Departure(first, last, float(away[first + depths.argmax()]), float(levels[first]))


def _is_brief(series: Series, one: _Departure) -> bool:
    count, span_ms = one.last - one.first, series.times_ms[one.last - 1] - series.times_ms[one.first]
    return count == 1 or (count <= min(_BRIEF_READINGS, len(series) // 5) and span_ms <= MINUTE_MS)


def _is_witnessed(series: Series, one: _Departure, column: Column, peers: Sequence[Series]) -> bool:
    """A logger that fails gives its channels one and the same number, often zero, and that proves nothing."""
    own = _middle(series.values[one.first : one.last])
    if abs(one.depth) > _UNWITNESSABLE * column.far or abs(own) < column.matters / 10:
        return False
    start_ms, end_ms = int(series.times_ms[one.first]) - 1, int(series.times_ms[one.last - 1])
    for peer in peers:
        meanwhile = peer.between(start_ms, end_ms)
        around = peer.between(start_ms - 8 * peer.cadence_ms, end_ms + 8 * peer.cadence_ms)
        if meanwhile and (theirs := _middle(meanwhile.values)) != own:
            before = around.where((around.times_ms <= start_ms) | (around.times_ms > end_ms))
            if before and 0.2 <= (theirs - _middle(before.values)) / one.depth <= 5:
                return True
    return False


def _middle(values: Floats) -> float:
    """A median that is one of the values, so that it never lies between two levels."""
    return float(np.partition(values, (len(values) - 1) // 2)[(len(values) - 1) // 2])


def running_median(values: Floats, reach: int) -> Floats:
    padded = np.pad(values, reach, mode="reflect")
    return np.asarray(np.sort(sliding_window_view(padded, 2 * reach + 1), axis=1)[:, reach], dtype=np.float64)
