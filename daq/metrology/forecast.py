"""How long until steady. A courtesy to the operator: no verdict depends on it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from daq.metrology.approach_fit import DRAWS, Complexes, Curves, fit_approach
from daq.metrology.early_cycles import likely_periods_s
from daq.metrology.oscillation import LEAST_CYCLES, Cycles
from daq.metrology.series import Floats, Series
from daq.metrology.steady import Criterion

_LONGEST_S = 48 * 3600
_AHEAD_S = np.concatenate((np.arange(0, 600, 15.0), np.geomspace(600, _LONGEST_S, 150)))
_EVENLY = (np.arange(DRAWS) * 0.618034 + 0.3) % 1
"""A share from 0 to 1 for each curve, for what the samples leave open."""
_CYCLE_LIMITS = 10
"""Where cycles are expected, a scatter of up to so many drift limits is taken for one."""
_LAGS_S = 60.0, 600.0
"""How far a temperature may lag behind a ramp whose beginning was not seen."""
_LEAST_DOUBT = 0.03, 0.08
"""By what share the wait may be shorter and longer, however well the curves agree. A slow creep shows only late."""


class Forecast(NamedTuple):
    """Seconds until steady. The range is meant to hold four times in five."""

    eta_s: float
    eta_low_s: float
    eta_high_s: float

    @classmethod
    def certain(cls, seconds: float) -> "Forecast":
        return cls(*[max(0.0, seconds)] * 3)

    def later(self, seconds: float) -> "Forecast":
        """As it stands after so long."""
        return Forecast(*(max(0.0, one - seconds) for one in self))


Forecaster = Callable[[Series, int, Criterion, Cycles | None, Series | None], Forecast | None]


def time_to_steady(
    series: Series, end_ms: int, criterion: Criterion, cycles: Cycles | None = None, output: Series | None = None
) -> Forecast | None:
    """Carries on each curve that fits the approach. None unless most of them come to rest, and near the target."""
    recent = series.between(end_ms - criterion.proof_ms, end_ms)
    if not recent:
        return None
    end_ms = int(recent.times_ms[-1])
    level = float(recent.values[-1]) if criterion.target is None else criterion.target
    limit = abs(level) * criterion.percent / 100 if criterion.kind == "relative" else criterion.drift
    is_cycling = criterion.kind == "cycles"
    curves = fit_approach(series, end_ms, limit * _CYCLE_LIMITS * is_cycling, limit / 30) if limit > 0 else None
    if curves is None:
        return None
    blocks_s, waits_s = np.full(DRAWS, criterion.proof_ms / 3000), np.zeros(DRAWS)
    if is_cycling and (periods_s := _periods_s(series, end_ms, curves, cycles, output)) is not None:
        # Whole cycles take the place of the blocks, and the last of them must have ended.
        blocks_s, waits_s = np.maximum(blocks_s, periods_s), periods_s * _EVENLY[::-1]
    times_s = _times_s(curves, criterion, limit, blocks_s) + waits_s
    times_s = np.maximum(times_s, _until_whole_s(recent, end_ms, criterion))
    if np.isfinite(times_s).mean() < 0.4:
        return None
    low_s, eta_s, high_s = np.quantile(times_s[np.isfinite(times_s)], (0.1, 0.5, 0.9)).tolist()
    below_s, above_s = (
        math.hypot(apart_s, share * eta_s, 2 * series.cadence_ms / 1000)
        for apart_s, share in zip((eta_s - low_s, high_s - eta_s), _LEAST_DOUBT, strict=True)
    )
    eta_s = max(eta_s, series.cadence_ms / 1000)  # no sooner than the next sample, and 0 stands for steady
    return Forecast(eta_s, max(0.0, eta_s - below_s), eta_s + above_s)


def _periods_s(
    series: Series, end_ms: int, curves: Curves, cycles: Cycles | None, output: Series | None
) -> Floats | None:
    if cycles is not None:
        return np.full(DRAWS, float(np.diff(cycles.edges_ms).mean()) / 1000)
    likely = likely_periods_s(series, end_ms, curves, output)
    return None if likely is None else likely[0] + (likely[1] - likely[0]) * _EVENLY


def _times_s(curves: Curves, criterion: Criterion, limit: float, blocks_s: Floats) -> Floats:
    """For each curve. One that is heading through the target is on a ramp, or at full power, and will be stopped."""
    free_s = _at_rest_s(curves.sizes, curves.rates, criterion, limit, blocks_s, curves.span_s)
    if criterion.target is None:
        return free_s
    away, final = curves.levels + curves.sizes.sum(axis=1).real - criterion.target, curves.levels - criterion.target
    arrives = np.abs(final) <= criterion.band
    passes = ~arrives & (away * final < 0)
    times_s = np.where(arrives, free_s, np.inf)
    return np.where(passes, _stopped_s(curves, criterion, limit, blocks_s), times_s) if passes.any() else times_s


def _stopped_s(curves: Curves, criterion: Criterion, limit: float, blocks_s: Floats) -> Floats:
    """The set value stops a lag before the temperature would cross it, and what is left then decays with that lag."""
    assert criterion.target is not None
    terms = curves.sizes[:, :, None] * np.exp(curves.rates[:, :, None] * _AHEAD_S)
    away = (curves.levels - criterion.target)[:, None] + terms.sum(axis=1).real
    crossing_s = _first_s(away * np.sign(away[:, :1]))
    slopes = (curves.sizes * curves.rates * np.exp(curves.rates * np.minimum(crossing_s, _LONGEST_S)[:, None])).sum(
        axis=1
    )
    fast, slow = (curves.sizes * curves.rates * np.exp(-curves.rates * curves.span_s)).real.T
    began_at_rest = (curves.rates[:, 0].imag == 0) & (np.abs(fast + slow) < 0.7 * np.abs(slow))
    lags_s = np.where(began_at_rest, -1 / curves.rates[:, 0].real, _LAGS_S[0] * (_LAGS_S[1] / _LAGS_S[0]) ** _EVENLY)
    sizes, rates = (slopes * lags_s)[:, None], (-1 / lags_s).astype(np.complex128)[:, None]
    return np.maximum(0, crossing_s - lags_s) + _at_rest_s(sizes, rates, criterion, limit, blocks_s, 0)


def _at_rest_s(
    sizes: Complexes, rates: Complexes, criterion: Criterion, limit: float, blocks_s: Floats, span_s: float
) -> Floats:
    """When each curve first meets the criterion over a window that lies wholly on it."""
    proofs_s = LEAST_CYCLES * blocks_s
    begins_s = -np.minimum(proofs_s, span_s)
    terms = sizes[:, :, None] * np.exp(rates[:, :, None] * (begins_s[:, None, None] + _AHEAD_S))

    def at(shares: Floats, widths_s: Floats) -> Floats:
        """The curves' means around these places in the window."""
        half = rates * widths_s[:, None] / 2
        factors = np.exp(rates[:, None, :] * (proofs_s[:, None] * shares)[:, :, None]) * (np.sinh(half) / half)[:, None]
        return np.asarray((factors @ terms).real)

    if criterion.kind == "relative":
        shares = np.ptp(at(np.linspace(0, 1, 5), blocks_s / 1000), axis=1) / limit
    else:
        shares = np.ptp(at(np.array([1, 3, 5]) / 6, blocks_s), axis=1) / limit
    if criterion.kind == "drift" and criterion.instability:
        part = criterion.instability_window_ms / criterion.proof_ms
        spread = 2 * at(1 - part * (np.arange(8) + 0.5) / 8, proofs_s * part / 8).std(axis=1)
        shares = np.maximum(shares, spread / criterion.instability)
    return begins_s + proofs_s + _first_s(np.log(shares + 1e-300))


def _first_s(rows: Floats) -> Floats:
    """For each row over the times ahead, when it first falls to zero. Infinite if it never does."""
    index, each = (rows <= 0).argmax(axis=1), np.arange(len(rows))
    before = np.maximum(0, index - 1)
    high, low = rows[each, before], rows[each, index]
    times_s = _AHEAD_S[before] + (_AHEAD_S[index] - _AHEAD_S[before]) * high / np.where(index > 0, high - low, 1)
    return np.asarray(np.where(low <= 0, times_s, np.inf))


def _until_whole_s(recent: Series, end_ms: int, criterion: Criterion) -> float:
    """Until the last gap has left the window."""
    times = np.concatenate(([end_ms - criterion.proof_ms], recent.times_ms))
    gaps = np.flatnonzero(np.diff(times) > 3 * recent.cadence_ms)
    return (int(times[gaps[-1] + 1]) - recent.cadence_ms + criterion.proof_ms - end_ms) / 1000 if len(gaps) else 0
