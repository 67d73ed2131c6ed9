"""The stretches in which a signal is steady."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from daq.metrology.series import Flags, Series
from daq.metrology.statistics import mean
from daq.metrology.steady import Criterion
from daq.metrology.trends import allowed_at, is_a_turn, is_on_a_ramp, ramps_in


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
        if len(moments_ms) and _is_long_enough(series, start_ms, int(moments_ms[-1]), criterion):
            found.append((start_ms, int(moments_ms[-1])))
    return [
        part
        for whole in found
        if not is_on_a_ramp(series, *whole, criterion)
        for part in _level_parts(series, steady, *whole, criterion)
        if not is_a_turn(series, *part, criterion)
    ]


def _is_long_enough(series: Series, first_ms: int, last_ms: int, criterion: Criterion) -> bool:
    return last_ms > first_ms and 3 * (last_ms - first_ms + series.cadence_ms) >= 2 * criterion.proof_ms


def _level_parts(
    series: Series, steady: Flags, first_ms: int, last_ms: int, criterion: Criterion
) -> Iterator[tuple[int, int]]:
    """What is left of a steady stretch between the slow ramps in it."""
    ramps = ramps_in(series.between(first_ms - 1, last_ms), criterion)
    if not ramps:
        yield first_ms, last_ms
        return
    edges_ms = [first_ms, *chain.from_iterable(ramps), last_ms]
    for start_ms, end_ms in zip(edges_ms[::2], edges_ms[1::2], strict=True):
        rows = slice(*series.times_ms.searchsorted((start_ms, end_ms + 1)))
        if len(moments_ms := series.times_ms[rows][steady[rows]]):
            part = int(series.times_ms[rows.start]), int(moments_ms[-1])
            if _is_long_enough(series, *part, criterion) and not is_on_a_ramp(series, *part, criterion):
                yield part


def _go_together(series: Series, earlier_ms: int, later_ms: int, criterion: Criterion) -> bool:
    window_ms = criterion.proof_ms
    if later_ms - window_ms > earlier_ms:
        return False
    before, after = (series.between(end - window_ms, end).values for end in (earlier_ms, later_ms))
    # A window seldom holds whole cycles, so the mean of a signal that swings moves with the window's place.
    wobble = float(min(before.std(), after.std())) / 4
    return abs(mean(after) - mean(before)) <= allowed_at(criterion, mean(before)) + wobble


def _like_its_middle(window: Series, criterion: Criterion) -> Flags:
    third = len(window) // 3
    middle = window.values[third : len(window) - third]
    margin = allowed_at(criterion, mean(middle))
    return np.asarray((window.values >= middle.min() - margin) & (window.values <= middle.max() + margin))
