"""When a signal counts as steady. What is unknown is never steady."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from daq.metrology.oscillation import HORIZON_MS, LEAST_CYCLES, Cycles, is_on_off, recent_cycles
from daq.metrology.series import Series
from daq.metrology.stability import BLOCK_MS, DRIFT_WINDOW_MS, INSTABILITY_WINDOW_MS, block_means, instability, is_whole
from daq.metrology.statistics import mean, within

Kind = Literal["drift", "cycles", "relative"]

LEAST_CADENCES = 9
_HUNTS_MS, _LEAST_SWINGS = 9 * BLOCK_MS, 6


@dataclass(frozen=True)
class Criterion:
    """Limits are in the signal's unit. With a `target`, the signal must also be within `band` of it."""

    kind: Kind = "drift"
    drift: float = 0.1
    instability: float | None = None
    amplitude: float | None = None
    """For `cycles`: how far the cycles' amplitudes may differ. Defaults to `drift`."""
    percent: float = 0.04
    window_ms: int = BLOCK_MS
    target: float | None = None
    band: float = 0.0
    drift_window_ms: int = DRIFT_WINDOW_MS
    """Holds the three means whose range is the drift. `window_ms` is for `relative`."""

    @property
    def block_ms(self) -> int:
        return self.drift_window_ms // 3

    @property
    def instability_window_ms(self) -> int:
        return min(INSTABILITY_WINDOW_MS, self.drift_window_ms)

    @property
    def proof_ms(self) -> int:
        """How long the window is that proves a signal steady."""
        return self.window_ms if self.kind == "relative" else 3 * self.block_ms

    def near_target(self, value: float) -> bool:
        return self.target is None or within(abs(value - self.target), self.band)


def window_misfit(window_s: float, cadence_s: float) -> str | None:
    """Why a drift cannot be taken over this window. Each of its three means needs three samples."""
    if not within(LEAST_CADENCES * cadence_s, window_s):
        return f"must hold {LEAST_CADENCES} readings, so at this cadence it is at least {LEAST_CADENCES * cadence_s:g}s"
    return f"may be at most {HORIZON_MS // 3_600_000}h" if window_s * 1000 > HORIZON_MS else None


def steady_since(series: Series, end_ms: int, criterion: Criterion, output: Series | None = None) -> int | None:
    """The start of the window that proves the signal steady at `end_ms`, or None if it is not."""
    cycles = recent_cycles(series, end_ms, output) if criterion.kind == "cycles" else None
    return steady_given(series, end_ms, criterion, cycles, output)


def steady_given(
    series: Series, end_ms: int, criterion: Criterion, cycles: Cycles | None, output: Series | None
) -> int | None:
    """As `steady_since`, for a caller that has already looked for the recent cycles."""
    if criterion.kind == "relative":
        return _by_share(series, end_ms, criterion)
    if criterion.kind == "cycles" and cycles is not None:
        start_ms = _by_cycles(series, end_ms, criterion, cycles)
        if start_ms is None and (closed := cycles.as_closed_at(end_ms)) is not None:
            # Cycles differ in length, so the signal must also be back where the last one began.
            began, ended = np.interp(closed.edges_ms[-2:], series.times_ms, series.values)
            if within(abs(ended - began), criterion.drift / 2):
                return _by_cycles(series, end_ms, criterion, closed)
        return start_ms
    start_ms = _by_drift(series, end_ms, criterion)
    if start_ms is not None and criterion.kind == "cycles" and _may_cycle(series, end_ms, criterion, output):
        # A cycle that is not yet made out can cancel a real drift in three means, but not in six.
        return _by_drift(series, end_ms, criterion, blocks=6)
    return start_ms


def first_steady(series: Series, criterion: Criterion, output: Series | None = None) -> tuple[int, int] | None:
    """Start and end of the earliest window that proves the signal steady."""
    for end_ms in series.times_ms.tolist():
        start_ms = steady_since(series, end_ms, criterion, output)
        if start_ms is not None:
            return start_ms, end_ms
    return None


def hunting_since(series: Series, start_ms: int, end_ms: int) -> int | None:
    """From when a signal swings about one level and gets no calmer, so that more time would not make it steady."""
    for since_ms in range(start_ms, end_ms - _HUNTS_MS + 1, BLOCK_MS):
        part = series.between(since_ms, end_ms)
        if not part or not is_whole(part, since_ms, end_ms):
            continue
        early, late = np.array_split(part.values, 2)
        is_level = abs(early.mean() - late.mean()) < late.std() and 0.8 * early.std() < late.std() < 2 * early.std()
        away = part.values - np.median(part.values)
        if is_level and np.count_nonzero(np.diff(np.sign(away[np.abs(away) > late.std() / 2]))) >= _LEAST_SWINGS:
            return since_ms
    return None


def _may_cycle(series: Series, end_ms: int, criterion: Criterion, output: Series | None) -> bool:
    """Whether the heater has switched lately, or the minutes differ by more than a drift within the limit explains."""
    if output is not None and is_on_off(output.between(end_ms - 2 * DRIFT_WINDOW_MS, end_ms).values, is_output=True):
        return True
    values = series.between(end_ms - criterion.proof_ms, end_ms).values
    minutes = [part.mean() for part in np.array_split(values, min(15, len(values)))]
    return bool(max(minutes) - min(minutes) > 2 * criterion.drift)


def is_calm(criterion: Criterion, means: list[float] | None, spread: float | None) -> bool:
    """By drift, given the blocks' means and the instability."""
    if means is None or not within(max(means) - min(means), criterion.drift):
        return False
    if criterion.instability is not None and (spread is None or not within(spread, criterion.instability)):
        return False
    return criterion.near_target(means[-1])


def _by_drift(series: Series, end_ms: int, criterion: Criterion, blocks: int = 3) -> int | None:
    means = block_means(series, end_ms, blocks, criterion.block_ms)
    spread = None if criterion.instability is None else instability(series, end_ms, criterion.instability_window_ms)
    return end_ms - blocks * criterion.block_ms if is_calm(criterion, means, spread) else None


def _by_cycles(series: Series, end_ms: int, criterion: Criterion, cycles: Cycles) -> int | None:
    """Three groups of whole cycles take the place of the three blocks."""
    last = len(cycles.edges_ms) - 1
    first = min(int(cycles.edges_ms.searchsorted(cycles.edges_ms[-1] - criterion.proof_ms)), last - LEAST_CYCLES)
    edges = cycles.edges_ms[np.linspace(first, last, 4).round().astype(int)]
    groups = []
    for start, end in pairwise(edges):
        group = series.window(int(start), int(end))
        if group is None:
            return None
        groups.append(group.values)
    # A last group that ends now shows a creep without waiting for the present cycle to finish.
    latest = series.between(end_ms - int(edges[-1] - edges[-2]), end_ms).values
    means = [mean(values) for values in (*groups, latest) if len(values)]
    swings = [float(np.ptp(values)) / 2 for values in groups]
    allowed = criterion.drift if criterion.amplitude is None else criterion.amplitude
    if not (within(max(means) - min(means), criterion.drift) and within(max(swings) - min(swings), allowed)):
        return None
    if edges[-1] - edges[0] < criterion.proof_ms:
        # Groups that are nearer together than the blocks show only a part of the drift.
        apart_ms = (edges[-1] + edges[-2] - edges[1] - edges[0]) / 2
        is_slow = within(float(np.ptp(means[:3])) * 2 * criterion.block_ms / apart_ms, criterion.drift)
        if not (is_slow and _is_level(series, end_ms, criterion, cycles)):
            return None
    # The cycle in progress must stay inside the others, or an opened door would go unseen.
    seen, since = np.concatenate(groups), series.between(int(edges[-1]), end_ms).values
    if len(since) and max(since.max() - seen.max(), seen.min() - since.min()) > criterion.drift + allowed:
        return None
    return min(int(edges[0]), end_ms - criterion.proof_ms) if criterion.near_target(means[-1]) else None


def _is_level(series: Series, end_ms: int, criterion: Criterion, cycles: Cycles) -> bool:
    """For cycles that cover less than the window: the drift of three means a block apart, each over whole periods."""
    period_ms = float(np.diff(cycles.edges_ms).mean())
    length_ms = round(max(1, round(criterion.block_ms / period_ms)) * period_ms)
    ends_ms = range(end_ms, end_ms - criterion.proof_ms, -criterion.block_ms)
    means = [one for at_ms in ends_ms for one in block_means(series, at_ms, 1, length_ms) or ()]
    is_whole_window = len(means) == 3 and series.window(end_ms - criterion.proof_ms, end_ms) is not None
    return is_whole_window and within(max(means) - min(means), criterion.drift)


def _by_share(series: Series, end_ms: int, criterion: Criterion) -> int | None:
    window = series.window(end_ms - criterion.window_ms, end_ms)
    if window is None or len(window) < 2:
        return None
    level = mean(window.values)
    calm = within(float(np.ptp(window.values)), abs(level) * criterion.percent / 100)
    return end_ms - criterion.window_ms if calm and criterion.near_target(level) else None
