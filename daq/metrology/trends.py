"""Ramps and slow cycles, on which a signal can meet its drift limit without holding a level."""

import math
from itertools import pairwise

import numpy as np

from daq.metrology.cadence import coarse
from daq.metrology.oscillation import find_cycles
from daq.metrology.series import Series
from daq.metrology.statistics import mean
from daq.metrology.steady import Criterion

_CREEP = 0.15
"""The share of the limit up to which a slope over the window, or a bow, still counts as level."""
_CYCLE_SAMPLES = 2000


def ramps_in(part: Series, criterion: Criterion) -> list[tuple[int, int]]:
    """Where it moves one way for four windows or more, and by over twice the limit."""
    window_ms, times = criterion.proof_ms, part.times_ms
    if times[-1] - times[0] < 4 * window_ms:
        return []
    nodes_ms = np.append(np.arange(times[0], times[-1], window_ms // 3), times[-1])
    before, middle, after = (times.searchsorted(nodes_ms + by * window_ms, side="right") for by in (-2, 0, 2))
    middle = np.clip(middle, before + 1, after - 1)
    sums, moments = (np.concatenate(([0], np.cumsum(one - one[0], dtype=np.float64))) for one in (part.values, times))
    earlier, later = np.maximum(1, middle - before), np.maximum(1, after - middle)
    rises, spans_ms = (
        (one[after] - one[middle]) / later - (one[middle] - one[before]) / earlier for one in (sums, moments)
    )
    allowed = allowed_at(criterion, mean(part.values))
    ways = np.sign(rises) * (np.abs(rises) * window_ms > _CREEP * allowed * spans_ms)
    edges = [0, *(np.flatnonzero(np.diff(ways)) + 1).tolist(), len(ways)]
    runs = [(int(nodes_ms[first]), int(nodes_ms[last - 1])) for first, last in pairwise(edges) if ways[first]]
    return [
        (first_ms, last_ms)
        for first_ms, last_ms in runs
        if last_ms - first_ms >= 4 * window_ms
        and abs(_slope(part.between(first_ms - window_ms, last_ms))) * (last_ms - first_ms) > 2 * allowed
    ]


def is_on_a_ramp(series: Series, first_ms: int, last_ms: int, criterion: Criterion) -> bool:
    """Whether it is part of one straight line that rises or falls by over twice the limit. A creep is no ramp."""
    own, window_ms = series.between(first_ms - 1, last_ms), criterion.proof_ms
    allowed, own_slope = allowed_at(criterion, mean(own.values)), _slope(own)
    if abs(own_slope) * window_ms <= _CREEP * allowed:
        return False
    for before, after in ((0, 0), (2, 2), (2, 0), (0, 2), (8, 8)):
        part = series.between(first_ms - 1 - before * window_ms, last_ms + after * window_ms)
        slope = _slope(part)
        rise = abs(slope) * float(np.ptp(part.times_ms))
        if len(part) < 8 or rise <= 2 * allowed:
            continue
        rest = part.values - slope * (part.times_ms - part.times_ms[0])
        quarters = [float(one.mean()) for one in np.array_split(rest, 4)]
        noise = float(np.abs(np.diff(rest)).mean()) / math.sqrt(len(part) / 4)
        # From quarter to quarter it moves by the same to within 25 %, or 50 % if it is noisy.
        is_straight = np.abs(np.diff(quarters)).max() <= rise / 16 + min(2 * noise, rise / 16)
        if is_straight and rise > 5 * noise and own_slope / slope > 1 / 3:
            return True
    return False


def _slope(part: Series) -> float:
    """Of the best straight line, in a millisecond."""
    times = (part.times_ms - part.times_ms[0]).astype(np.float64)
    times -= times.mean()
    spread = float((times * times).sum())
    return float((times * (part.values - part.values[0])).sum()) / spread if spread else 0.0


def is_a_turn(series: Series, first_ms: int, last_ms: int, criterion: Criterion) -> bool:
    """Whether it is the crest or the trough of a cycle. A set point that is held in each cycle is flat instead."""
    own, length_ms = series.between(first_ms - 1, last_ms).values, last_ms - first_ms
    if len(own) < 3:
        return False
    early, middle, late = (float(one.mean()) for one in np.array_split(own, 3))
    bow = abs(middle - (early + late) / 2)
    if bow <= _CREEP * allowed_at(criterion, middle):
        return False
    for before, after in ((16, 16), (0, 16), (16, 0), (6, 6), (48, 48)):
        around = series.between(first_ms - before * length_ms, last_ms + after * length_ms)
        if cycles := find_cycles(coarse(around, _CYCLE_SAMPLES)):
            period_ms = round(float(np.diff(cycles.edges_ms).mean()))
            swing = float(np.ptp(series.between(first_ms - period_ms // 2, last_ms + period_ms // 2).values))
            bow_of_a_sine = swing / 2 * (1 - math.cos(2 * math.pi * length_ms / 3 / period_ms))
            return length_ms < period_ms and bow_of_a_sine < 4 * bow
    return _bends_on(series, first_ms, last_ms, (early, middle, late), allowed_at(criterion, middle))


def _bends_on(series: Series, first_ms: int, last_ms: int, thirds: tuple[float, float, float], allowed: float) -> bool:
    """Whether its own bow goes on at either side. A parabola that is three times as long bows nine times as much."""
    (early, middle, late), length_ms = thirds, last_ms - first_ms
    sides = (series.between(first_ms - 1 - length_ms, first_ms - 1), series.between(last_ms, last_ms + length_ms))
    drops = [sum(thirds) / 3 - mean(one.values) for one in sides if one and np.ptp(one.times_ms) > 0.7 * length_ms]
    bow = middle - (early + late) / 2
    if not drops or (len(drops) == 1 and abs(early - late) > abs(bow)):
        return False
    return all(abs(drop) > allowed and 2 < drop / bow < 16 for drop in drops)


def allowed_at(criterion: Criterion, level: float) -> float:
    return abs(level) * criterion.percent / 100 if criterion.kind == "relative" else criterion.drift
