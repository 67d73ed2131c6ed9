"""The stretches in which a signal is steady."""

import math

import numpy as np

from daq.metrology.cadence import coarse
from daq.metrology.oscillation import find_cycles
from daq.metrology.series import Flags, Series
from daq.metrology.statistics import mean
from daq.metrology.steady import Criterion

_CREEP = 0.15
"""The share of the limit up to which a slope over the window, or a bow, still counts as level."""
_CYCLE_SAMPLES = 2000


def plateaus(series: Series, steady: Flags, criterion: Criterion) -> list[tuple[int, int]]:
    """The first and the last sample's time of each. `steady` is from `steady_flags`.

    A plateau is the windows that prove the signal steady, joined where they overlap at one level. Means hide the
    last of an approach and the first of a departure, so its ends are cut back to where the samples themselves
    agree with the rest. It ends at a moment at which the signal is steady.

    Three means also agree now and then on a ramp, at the turn of a slow cycle and between the halves of a fast one.
    Those stretches are left out.
    """
    times, window_ms = series.times_ms, criterion.proof_ms
    edges = np.flatnonzero(np.diff(steady, prepend=False, append=False)).reshape(-1, 2)
    joined: list[list[int]] = []
    for first, last in edges.tolist():
        if joined and _go_together(series, int(times[joined[-1][1] - 1]), int(times[first]), criterion):
            joined[-1][1] = last
        else:
            joined.append([first, last])

    found: list[tuple[int, int]] = []
    for first, last in joined:
        moments_ms = times[first:last][steady[first:last]]
        opening, closing = (series.between(int(end) - window_ms, int(end)) for end in moments_ms[[0, -1]])
        start_ms = int(opening.times_ms[_like_its_middle(opening, criterion)][0])
        moments_ms = moments_ms[moments_ms <= closing.times_ms[_like_its_middle(closing, criterion)][-1]]
        if found:
            start_ms = max(start_ms, int(times[times.searchsorted(found[-1][1], side="right")]))
        if len(moments_ms) and 3 * (moments_ms[-1] - start_ms) >= 2 * window_ms - 3 * series.cadence_ms:
            found.append((start_ms, int(moments_ms[-1])))
    return [
        (first_ms, last_ms)
        for first_ms, last_ms in found
        if last_ms > first_ms
        and not _is_on_a_ramp(series, first_ms, last_ms, criterion)
        and not _is_a_turn(series, first_ms, last_ms, criterion)
    ]


def _is_on_a_ramp(series: Series, first_ms: int, last_ms: int, criterion: Criterion) -> bool:
    """Whether it is part of one straight line that rises or falls by over twice the limit. A creep is no ramp."""
    own, window_ms = series.between(first_ms - 1, last_ms), criterion.proof_ms
    allowed, own_slope = _allowed(criterion, mean(own.values)), _slope(own)
    if abs(own_slope) * window_ms <= _CREEP * allowed:
        return False
    for before, after in ((0, 0), (2, 2), (2, 0), (0, 2), (8, 8)):
        part = series.between(first_ms - 1 - before * window_ms, last_ms + after * window_ms)
        slope = _slope(part)
        if len(part) < 8 or abs(slope) * np.ptp(part.times_ms) <= 2 * allowed:
            continue
        rest = part.values - slope * (part.times_ms - part.times_ms[0])
        quarters = [float(one.mean()) for one in np.array_split(rest, 4)]
        noise = float(np.abs(np.diff(rest)).mean()) / math.sqrt(len(part) / 4)
        is_straight = np.abs(np.diff(quarters)).max() <= abs(slope) * np.ptp(part.times_ms) / 16 + 3 * noise
        if is_straight and own_slope / slope > 1 / 3:
            return True
    return False


def _slope(part: Series) -> float:
    """Of the best straight line, in a millisecond."""
    times = (part.times_ms - part.times_ms[0]).astype(np.float64)
    times -= times.mean()
    spread = float((times * times).sum())
    return float((times * (part.values - part.values[0])).sum()) / spread if spread else 0.0


def _is_a_turn(series: Series, first_ms: int, last_ms: int, criterion: Criterion) -> bool:
    """Whether it is the crest or the trough of a cycle. A set point that is held in each cycle is flat instead."""
    own, length_ms = series.between(first_ms - 1, last_ms).values, last_ms - first_ms
    if len(own) < 3:
        return False
    early, middle, late = (float(one.mean()) for one in np.array_split(own, 3))
    bow = abs(middle - (early + late) / 2)
    if bow <= _CREEP * _allowed(criterion, middle):
        return False
    for before, after in ((16, 16), (0, 16), (16, 0), (6, 6)):
        around = series.between(first_ms - before * length_ms, last_ms + after * length_ms)
        if cycles := find_cycles(coarse(around, _CYCLE_SAMPLES)):
            period_ms = round(float(np.diff(cycles.edges_ms).mean()))
            swing = float(np.ptp(series.between(first_ms - period_ms // 2, last_ms + period_ms // 2).values))
            bow_of_a_sine = swing / 2 * (1 - math.cos(2 * math.pi * length_ms / 3 / period_ms))
            return length_ms < period_ms and bow_of_a_sine < 4 * bow
    return False


def _allowed(criterion: Criterion, level: float) -> float:
    return abs(level) * criterion.percent / 100 if criterion.kind == "relative" else criterion.drift


def _go_together(series: Series, earlier_ms: int, later_ms: int, criterion: Criterion) -> bool:
    window_ms = criterion.proof_ms
    if later_ms - window_ms > earlier_ms:
        return False
    before, after = (mean(series.between(end - window_ms, end).values) for end in (earlier_ms, later_ms))
    return abs(after - before) <= _allowed(criterion, before)


def _like_its_middle(window: Series, criterion: Criterion) -> Flags:
    third = len(window) // 3
    middle = window.values[third : len(window) - third]
    margin = _allowed(criterion, mean(middle))
    return np.asarray((window.values >= middle.min() - margin) & (window.values <= middle.max() + margin))
