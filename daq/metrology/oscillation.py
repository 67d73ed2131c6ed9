"""The control cycle: where its cycles begin, its period and its amplitude."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from daq.metrology.series import MINUTE_MS, Floats, Series
from daq.metrology.stability import DRIFT_WINDOW_MS
from daq.metrology.statistics import mean

LEAST_CYCLES = 3
LEAST_SAMPLES_A_PERIOD = 10
PERIODS_A_WINDOW = 5
"""So that three whole cycles fit in, wherever in a cycle the window begins."""
HORIZON_MS = 120 * MINUTE_MS
"""How far back live analysis looks, so the slowest cycle it sees lasts about half an hour."""


@dataclass(frozen=True)
class Cycles:
    """At least three whole cycles, given by the times at which each begins and the last one ends."""

    edges_ms: Floats
    lead_ms: float = 0
    """How long before its edge a cycle truly begins: a signal passes its middle some time after it has turned."""

    def as_closed_at(self, end_ms: int) -> "Cycles | None":
        """From turn to turn, and with the present cycle, once that has lasted as long as the others did."""
        turns = self.edges_ms - self.lead_ms
        closed_ms = turns[-1] + np.diff(turns).mean()
        return Cycles(np.append(turns[1:], closed_ms)) if self.lead_ms and closed_ms <= end_ms else None

    @property
    def period_s(self) -> float:
        """The shortest cycle (ГОСТ 25051.2, 8.5.3)."""
        return float(np.diff(self.edges_ms).min()) / 1000

    def undersampled(self, cadence_ms: int) -> bool:
        return round(self.period_s * 1000 / cadence_ms, 1) < LEAST_SAMPLES_A_PERIOD


def inertia_factor(time_constant_s: float | None, period_s: float | None) -> float:
    """ψ, which restores the amplitude that a slow probe hides (ГОСТ 25051.2, 8.5.4)."""
    if not time_constant_s or not period_s:
        return 1.0
    return math.hypot(1, 2 * math.pi * time_constant_s / period_s)


def amplitudes(values: Floats, psi: float = 1.0) -> tuple[float, float]:
    """Upward and downward amplitude about the mean (ГОСТ 25051.2, 8.5.4)."""
    centre = mean(values)
    return (float(values.max()) - centre) * psi, (centre - float(values.min())) * psi


def find_cycles(series: Series, output: Series | None = None) -> Cycles | None:
    """The cycles in a span: by the controller's output, unless that is sampled too seldom to show each burst."""
    own = _cycles_of(series, is_output=False)
    switched = None if output is None else _cycles_of(output, is_output=True)
    if switched is None:
        return own
    if own is None:  # a heater that chops too fast for the signal to follow would only have ψ magnify the noise
        return None if switched.undersampled(series.cadence_ms) else switched
    own_ms, switched_ms = np.diff(own.edges_ms), np.diff(switched.edges_ms)
    same_cycle = math.isclose(own_ms.mean(), switched_ms.mean(), rel_tol=0.2)
    # Sampling alone moves a switch-on by up to a cadence. More than that, with the signal regular, is a missed pulse.
    jitter_ms = (switched_ms.mean() - switched_ms.min()) - (own_ms.mean() - own_ms.min())
    return switched if same_cycle and jitter_ms < series.cadence_ms / 2 else own


def recent_cycles(series: Series, end_ms: int, output: Series | None = None) -> Cycles | None:
    """The cycles going on at `end_ms`: those of the last 15 minutes, and at least three."""
    tried = 0
    # Longest first, for slow cycles; shorter spans leave out an approach that would swamp them.
    for span_ms in (HORIZON_MS, 75 * MINUTE_MS, 45 * MINUTE_MS, 27 * MINUTE_MS, DRIFT_WINDOW_MS):
        part = series.between(end_ms - span_ms, end_ms)
        if len(part) != tried:
            tried = len(part)
            found = find_cycles(part, output.between(end_ms - span_ms, end_ms) if output else None)
            if found is not None:
                edges = found.edges_ms
                first = int(edges.searchsorted(edges[-1] - DRIFT_WINDOW_MS, side="right")) - 1
                edges = edges[max(0, min(first, len(edges) - 1 - LEAST_CYCLES)) :]
                alive = end_ms - edges[-1] <= 1.5 * np.diff(edges).max()
                if alive and not series.has_gap(int(edges[0]), end_ms):
                    return Cycles(edges, found.lead_ms)
    return None


def _cycles_of(signal: Series, is_output: bool) -> Cycles | None:
    if len(signal) < 4 * LEAST_CYCLES:
        return None
    edges, lead_ms = (switch_ons(signal), 0.0) if is_on_off(signal.values, is_output) else _crossings(signal)
    if not _regular(edges):
        return None
    # Set points in even steps look like a sawtooth once the trend is gone, but they only climb or only fall.
    values = signal.between(int(edges[-3]), int(edges[-1])).values
    rise = (values - np.minimum.accumulate(values)).max(initial=0)
    fall = (np.maximum.accumulate(values) - values).max(initial=0)
    return Cycles(edges, lead_ms) if min(rise, fall) > max(rise, fall) / 8 else None


def is_on_off(values: Floats, is_output: bool) -> bool:
    """Whether this is a relay's state. Unless known to be an output, it must be 0/1 or 0/100."""
    if not len(values):
        return False
    low, high = values.min(), values.max()
    if is_output:
        margin = (high - low) / 10
        return bool(high > low and ((values <= low + margin) | (values >= high - margin)).mean() > 0.9)
    return bool(low == 0 and high in (1, 100) and ((values == low) | (values == high)).all())


def switch_ons(output: Series) -> Floats:
    """When the heater comes on after a rest. A short pause is part of a burst, not a rest."""
    on = output.values > (output.values.min() + output.values.max()) / 2
    on_times = output.times_ms[on].astype(np.float64)
    was_off = np.diff(np.flatnonzero(on), prepend=-1) > 1
    rests = np.diff(on_times, prepend=output.times_ms[0])[was_off]
    if not len(rests):
        return np.empty(0)
    edges: Floats = on_times[was_off][rests > rests.max() / 3]
    return edges


def _crossings(series: Series) -> tuple[Floats, float]:
    """When the detrended signal passes its middle, rising unless the fall is much the sharper edge. And the lead."""
    nothing = np.empty(0), 0.0
    if series.values.min() == series.values.max():
        return nothing
    span_ms = int(series.times_ms[-1] - series.times_ms[0])
    count = min(max(span_ms // series.cadence_ms + 1, len(series)), 4 * len(series))
    grid = series.times_ms[0] + np.arange(count) * (span_ms / (count - 1))
    wave = _detrended(np.interp(grid, series.times_ms, series.values - series.values[0]))
    lag = _repeat_lag(wave)
    if lag is None:
        return nothing
    width = 2 * (lag // 16) + 1
    wave = np.convolve(np.pad(wave, width // 2, mode="edge"), np.full(width, 1 / width), mode="valid")
    # One last digit, flickering or climbing like a staircase, swings by a single step.
    steps = np.diff(np.unique(series.values))
    if np.ptp(wave) <= max(1.5 * steps.min(), 1e-12 * np.abs(series.values).max()):
        return nothing
    hysteresis = 0.5 * float(wave.std())
    up, down = (_rising(grid, wave * sign, hysteresis) for sign in (1, -1))
    # A straight flank takes √3 times as long from its turn to its middle as it does across the hysteresis.
    flanks = (down, up) if down[1] < 0.7 * up[1] else (up, down)
    return next(((edges, math.sqrt(3) * across_ms) for edges, across_ms in flanks if _regular(edges)), nothing)


def _detrended(values: Floats) -> Floats:
    """What is left after the best parabola. On an even grid its three terms are orthogonal."""
    terms = _parabola_terms(len(values))
    rest: Floats = values - (terms * (terms * values).sum(axis=1, keepdims=True)).sum(axis=0)
    return rest


@lru_cache(maxsize=16)
def _parabola_terms(count: int) -> Floats:
    line = np.linspace(-1, 1, count)
    terms = np.array([np.ones(count), line, line * line - (line * line).mean()])
    return np.asarray(terms / np.linalg.norm(terms, axis=1, keepdims=True), dtype=np.float64)


def _repeat_lag(wave: Floats) -> int | None:
    """After how many samples the wave repeats itself, if it does so more than noise could."""
    count = len(wave)
    size = 1 << (count + count // LEAST_CYCLES).bit_length()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(wave, size)) ** 2)[: count // LEAST_CYCLES + 2]
    if covariance[0] <= 0:
        return None
    correlation = covariance / covariance[0] * count / (count - np.arange(len(covariance)))
    opposite = np.flatnonzero(correlation < -0.1)
    if not len(opposite):
        return None
    later = correlation[opposite[0] :]
    if later.max() < min(0.85, max(0.5, 4.5 / math.sqrt(count))):
        return None
    return int(opposite[0] + np.argmax(later >= 0.8 * later.max()))


def _rising(grid: Floats, wave: Floats, hysteresis: float) -> tuple[Floats, float]:
    """Times of the passages from below −hysteresis to above +hysteresis, and how long one takes."""
    outside = np.flatnonzero(np.abs(wave) > hysteresis)
    turns = np.flatnonzero((wave[outside[:-1]] < 0) & (wave[outside[1:]] > 0))
    below, above = outside[turns], outside[turns + 1]
    step = grid[1] - grid[0]
    left = grid[below] + step * (-hysteresis - wave[below]) / (wave[below + 1] - wave[below])
    arrived = grid[above] - step * (wave[above] - hysteresis) / (wave[above] - wave[above - 1])
    return np.asarray((left + arrived) / 2, dtype=np.float64), float((arrived - left).sum()) / max(1, len(turns))


def _regular(edges: Floats) -> bool:
    lengths = np.diff(edges)
    return len(lengths) >= LEAST_CYCLES and bool(lengths.max() < 1.8 * lengths.min())
