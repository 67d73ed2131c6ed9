"""How long until steady. A courtesy to the operator: no verdict depends on it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from daq.metrology.approach_fit import DRAWS, Curves, fit_approach
from daq.metrology.coming_to_rest import AHEAD_S, Rest, first_zero
from daq.metrology.early_cycles import likely_periods_s
from daq.metrology.oscillation import HORIZON_MS, Cycles
from daq.metrology.series import LONGEST_GAP_CADENCES, Floats, Series
from daq.metrology.steady import Criterion, hunting_since, steady_since

_EVENLY = (np.arange(DRAWS) * 0.618034 + 0.3) % 1
"""A share from 0 to 1 for each curve, for what the samples leave open."""
_CYCLE_LIMITS = 10
"""Where cycles are expected, a scatter of up to so many drift limits is taken for one."""
_LATEST_S, _CALMER = 480, 2.0
"""Scatter is no cycle if the last so many seconds are so many times calmer."""
_LAGS_S = 20.0, 400.0
"""How far a temperature may lag behind a ramp whose beginning was not seen."""
_SLOWEST_TAIL = 5.0
_HUNTING_MS = 75 * 60_000
_USELESS = 3, 1800
"""A range is not worth showing if it is so many times as wide as the wait, and so many seconds wide too."""
_FARTHEST = 3
"""The doubt grows with how far ahead the curves are carried for the length that they fit, up to so many times."""
_LEAST_DOUBT = 0.05, 0.08
"""By what share the wait may be shorter and longer, however well the curves agree. A slow creep shows only late."""


class Forecast(NamedTuple):
    """Seconds until steady. The range is meant to hold four times in five."""

    eta_s: float
    eta_low_s: float
    eta_high_s: float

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
    if limit <= 0 or (criterion.kind != "cycles" and hunting_since(series, end_ms - _HUNTING_MS, end_ms) is not None):
        return None
    if criterion.kind == "cycles":
        curves, periods_s = _under_cycles(series, end_ms, limit, cycles, output)
    else:
        curves, periods_s = fit_approach(series, end_ms, 0, limit / 30), np.zeros(DRAWS)
    if curves is None or _is_too_noisy(curves.scatter, criterion, limit):
        return None
    # Whole cycles take the place of the blocks, and the last of them must have ended.
    blocks_s, waits_s = np.maximum(criterion.proof_ms / 3000, periods_s), periods_s * _EVENLY[::-1]
    seen, rest = series.between(end_ms - HORIZON_MS, end_ms), Rest(criterion, limit, 3 * blocks_s)
    times_s = np.maximum(_times_s(seen, curves, rest), _until_whole_s(seen, end_ms, rest.proofs_s)) + waits_s
    if np.isfinite(times_s).mean() < 0.4:
        return None
    low_s, eta_s, high_s = np.quantile(times_s[np.isfinite(times_s)], (0.1, 0.5, 0.9)).tolist()
    reach = min(_FARTHEST, max(1, eta_s / curves.span_s))
    below_s, above_s = (
        math.hypot(apart_s, share * reach * eta_s, 2 * series.cadence_ms / 1000)
        for apart_s, share in zip((eta_s - low_s, high_s - eta_s), _LEAST_DOUBT, strict=True)
    )
    if below_s + above_s > max(_USELESS[0] * eta_s, _USELESS[1]) or (eta_s <= 0 and _is_far(series, end_ms, criterion)):
        return None
    eta_s = max(eta_s, series.cadence_ms / 1000)  # no sooner than the next sample, and 0 stands for steady
    return Forecast(eta_s, max(0.0, eta_s - below_s), eta_s + above_s)


def _is_too_noisy(scatter: float, criterion: Criterion, limit: float) -> bool:
    """Whether the noise alone would keep it from ever being steady. A few dozen samples span over three deviations."""
    if criterion.kind == "relative":
        return 3 * scatter > limit
    return criterion.kind == "drift" and criterion.instability is not None and 1.6 * scatter > criterion.instability


def _is_far(series: Series, end_ms: int, criterion: Criterion) -> bool:
    """Whether a signal whose curves are at rest is yet well beyond its limits, by a swing that they do not follow."""
    spread = criterion.instability and 1.2 * criterion.instability
    lax = replace(criterion, drift=1.5 * criterion.drift, instability=spread, percent=1.5 * criterion.percent)
    return criterion.kind != "cycles" and steady_since(series, end_ms, lax) is None


def _under_cycles(
    series: Series, end_ms: int, limit: float, cycles: Cycles | None, output: Series | None
) -> tuple[Curves | None, Floats]:
    """The curves, and a period for each. The end of a ramp is told from a cycle by the calm minutes after it."""

    def fit(span_s: float, slack: float) -> Curves | None:
        return fit_approach(series.between(end_ms - round(1000 * span_s), end_ms), end_ms, slack, limit / 30)

    def periods_s(curves: Curves | None) -> tuple[float, float]:
        if cycles is not None:
            return (mean_s := float(np.diff(cycles.edges_ms).mean()) / 1000), mean_s
        return (curves and likely_periods_s(series, end_ms, curves, output)) or (0, 0)

    curves = fit(HORIZON_MS / 1000, _CYCLE_LIMITS * limit)
    shortest_s, longest_s = periods_s(curves)
    latest = fit(max(_LATEST_S, 1.2 * shortest_s * (shortest_s == longest_s)), _CYCLE_LIMITS * limit)
    if curves and latest and curves.unexplained > _CALMER * latest.unexplained:
        curves = fit(curves.span_s, _CALMER * latest.unexplained)
        shortest_s, longest_s = periods_s(curves)
    return curves, shortest_s + (longest_s - shortest_s) * _EVENLY


def _times_s(seen: Series, curves: Curves, rest: Rest) -> Floats:
    """For each curve. One that is heading through the target is on a ramp, or at full power, and will be stopped."""
    free_s, criterion = rest.soon_s(seen, curves), rest.criterion
    free_s = np.where(np.isfinite(free_s), free_s, rest.later_s(curves.sizes, curves.rates))
    if criterion.target is None:
        return free_s
    away, final = curves.levels + curves.sizes.sum(axis=1).real - criterion.target, curves.levels - criterion.target
    arrives = np.abs(final) <= criterion.band
    passes = ~arrives & (away * final < 0)
    times_s = np.where(arrives, free_s, _drawn_on_s(curves, away, rest) if (~arrives & ~passes).any() else np.inf)
    return np.where(passes, _stopped_s(curves, criterion.target, rest), times_s) if passes.any() else times_s


def _drawn_on_s(curves: Curves, away: Floats, rest: Rest) -> Floats:
    """A curve may level off short of the target while the signal still moves briskly. The controller draws it on."""
    slopes = (curves.sizes * curves.rates).sum(axis=1).real
    is_brisk = -slopes * np.sign(away) * 2 * curves.span_s > np.abs(away)
    rates = np.where(is_brisk, slopes / np.where(is_brisk, away, 1), -1) * (0.6 + 1.2 * _EVENLY)
    return np.where(is_brisk, rest.later_s(*np.array([away, rates], np.complex128)[:, :, None]), np.inf)


def _stopped_s(curves: Curves, target: float, rest: Rest) -> Floats:
    """The set value stops a lag before the temperature would cross it, and what is left then decays with that lag."""
    sizes, rates = curves.sizes, curves.rates
    terms = sizes[:, :, None] * np.exp(rates[:, :, None] * AHEAD_S)
    away = (curves.levels - target)[:, None] + terms.sum(axis=1).real
    crossing_s = first_zero(away * np.sign(away[:, :1]), AHEAD_S)
    slopes = (sizes * rates * np.exp(rates * np.minimum(crossing_s, AHEAD_S[-1])[:, None])).sum(axis=1)
    fast, slow = (sizes * rates * np.exp(-rates * curves.span_s)).real.T
    began_at_rest = (rates[:, 0].imag == 0) & (np.abs(fast + slow) < 0.7 * np.abs(slow))
    lags_s = np.where(began_at_rest, -1 / rates[:, 0].real, _LAGS_S[0] * (_LAGS_S[1] / _LAGS_S[0]) ** _EVENLY)
    # A controller may also take its time over the last of the way, which nothing on the ramp foretells.
    tails_s = lags_s * np.maximum(1, _SLOWEST_TAIL ** (2.5 * np.roll(_EVENLY, 17) - 1.5))
    decays = (slopes * lags_s)[:, None], (-1 / tails_s).astype(np.complex128)[:, None]
    return np.asarray(np.maximum(0, crossing_s - lags_s) + rest.later_s(*decays))


def _until_whole_s(seen: Series, end_ms: int, proofs_s: Floats) -> Floats:
    """Until the beginning of the samples, and the last gap in them, have left the window."""
    gaps = np.flatnonzero(np.diff(seen.times_ms) > LONGEST_GAP_CADENCES * seen.cadence_ms)
    return (int(seen.times_ms[gaps[-1] + 1 if len(gaps) else 0]) - seen.cadence_ms - end_ms) / 1000 + proofs_s
