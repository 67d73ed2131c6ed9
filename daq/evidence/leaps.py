"""Finds where a reference was knocked: its readings change in one step, as nothing that has to warm or cool can."""

from collections.abc import Sequence

import numpy as np

from daq.evidence.alive import SHORT_LIST
from daq.evidence.needs import Column
from daq.evidence.possible import DIGITS, STEPS, running_median
from daq.metrology.resolution import last_decimal
from daq.metrology.series import Floats, Series

_MOST = 4
"""More leaps than this in a window are how the item behaves."""


def lasting_leap(series: Series, column: Column, peers: Sequence[Series]) -> int | None:
    """The place of the first reading after a leap that no other probe saw, and that did not fade by degrees."""
    values = series.values
    if len(values) < 4 or np.ptp(values) <= column.matters:
        return None
    leaps = _leaps(np.diff(values), max(2 * column.matters, DIGITS * last_decimal(values)))
    if len(leaps) > (1 if len(values) <= SHORT_LIST else _MOST):
        return None
    edges = [0, *leaps, len(values)]
    for first, at, last in zip(edges, leaps, edges[2:], strict=False):
        size = values[at] - values[at - 1]
        lasts = ((values[at:last] - values[at - 1]) / size).min() > 0.5
        was_level = ((values[at] - values[max(first, at - 5) : at]) / size).min() > 0.5
        if lasts and was_level and not any(_saw(peer, series, at) for peer in peers):
            return at
    return None


def sudden_departure(series: Series, target: float, far: float) -> int | None:
    """Where a signal on its way to the target leaps far away from it."""
    if len(series) <= SHORT_LIST:
        return None
    away = np.diff(np.abs(series.values - target))
    return next((at for at in _leaps(away, far) if away[at - 1] > 0), None)


def _leaps(steps: Floats, least: float) -> list[int]:
    sizes = np.abs(steps)
    usual = running_median(sizes, 7) if len(sizes) > SHORT_LIST else np.sort(sizes)[-2]
    found: list[int] = (np.flatnonzero(sizes > np.maximum(least, STEPS * usual)) + 1).tolist()
    return found


def _saw(peer: Series, series: Series, at: int) -> bool:
    time_ms, size = int(series.times_ms[at]), series.values[at] - series.values[at - 1]
    meanwhile = peer.between(int(series.times_ms[at - 1]) - series.cadence_ms, time_ms + 5 * series.cadence_ms).values
    return len(meanwhile) > 1 and bool(0.2 <= ((meanwhile - meanwhile[0]) / size).max() <= 5)
