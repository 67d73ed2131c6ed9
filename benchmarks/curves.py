"""Seeded temperature curves whose truth is known, and that truth worked out apart from the product's code."""

from dataclasses import dataclass

import numpy as np

from daq.metrology.series import Floats, Series
from daq.metrology.steady import Criterion

FAMILIES = (
    *("approach", "overshoot", "creep", "sawtooth", "bursts", "door", "dropouts", "coarse"),
    *("irregular", "two lags", "ramp", "furnace"),
)
CADENCE_S, LIMIT_K, BAND_K = 10, 0.1, 5
SECONDS = np.arange(CADENCE_S, 4 * 3600 + 1, CADENCE_S)
SEEDS = range(100_000, 100_000 + 100 * len(FAMILIES))
"""Those that are reported. The detector and the forecast are tuned on seeds below 1,000, and never on these."""
_BLOCK = 300 // CADENCE_S


@dataclass(frozen=True)
class Curve:
    """Values are kelvin from the set point."""

    family: str
    series: Series
    output: Series | None
    level: float
    """Where it ends: a reference never reads just the set point."""
    edges_s: Floats | None
    """When each control cycle begins."""
    true_drift: Floats
    """At each tick: the drift of the curve without noise, rounding and control cycle. Infinite at first."""
    earliest_s: int
    """When its criterion first holds for the true curve, given which samples exist."""

    @property
    def criterion(self) -> Criterion:
        """As a run gives it, which knows its set point."""
        return Criterion("drift" if self.edges_s is None else "cycles", LIMIT_K, target=0, band=BAND_K)


def make_curve(seed: int) -> Curve:
    random, family, t = np.random.default_rng(seed), FAMILIES[seed % len(FAMILIES)], SECONDS
    step, tau_s = random.uniform(10, 300) * random.choice((-1, 1)), random.uniform(120, 900)
    trend = step * np.exp(-t / tau_s)
    cycle, heater, edges_s, present = np.zeros(len(t)), None, None, np.ones(len(t), bool)
    if family == "overshoot":
        trend *= np.cos(t / tau_s * random.uniform(0.5, 2))
    elif family == "creep":
        trend += np.sign(step) * random.uniform(0.5, 3) * np.exp(-t / random.uniform(1500, 4000))
    elif family == "two lags":  # a probe that follows a block, which follows its heater
        lag_s = tau_s * random.uniform(0.1, 0.7)
        trend = step * (tau_s * np.exp(-t / tau_s) - lag_s * np.exp(-t / lag_s)) / (tau_s - lag_s)
    elif family == "ramp":  # the set point moves evenly, and the temperature lags behind it
        ramp_s, lag_s = random.uniform(1200, 5400), tau_s / 2
        behind = [since + lag_s * np.expm1(-since / lag_s) for since in (t, np.maximum(0, t - ramp_s))]
        trend = step * (1 - (behind[0] - behind[1]) / ramp_s)
    elif family == "furnace":  # at full power at first, and then a controller that overshoots a little
        ramp_s, rate = random.uniform(300, 2400), complex(-4, random.uniform(1, 6)) / tau_s
        since = np.array([t, np.maximum(0, t - ramp_s)])
        behind = since + (rate.conjugate() / rate * np.expm1(rate * since)).imag / rate.imag
        trend = step * (1 - (behind[0] - behind[1]) / ramp_s)
    elif family == "door":
        since = np.maximum(0, t - random.uniform(6000, 10000))
        trend -= random.uniform(0.5, 10) * (np.exp(-since / 400) - np.exp(-since / 30))
    elif family == "dropouts":
        present = random.random(len(t)) > 0.02
        for first in random.integers(0, len(t), 3):
            present[first : first + random.integers(4, 40)] = False
    elif family in ("sawtooth", "bursts", "irregular"):
        period_s = random.uniform(600, 1200) if family == "bursts" else random.uniform(80, 900)
        on_s = 80 if family == "bursts" else period_s * random.uniform(0.15, 0.4)
        swing, varies = random.uniform(0.15, 1), 0.15 * (family == "irregular")
        edges_s = np.cumsum([0, *period_s * random.uniform(1 - varies, 1 + varies, int(2 * t[-1] / period_s))])
        turns = np.interp(t, edges_s, np.arange(len(edges_s)))
        cycle = swing * np.interp(turns % 1, [0, on_s / period_s, 1], [-1, 1, -1])
        if family == "bursts":
            heater = Series.of(t * 1000, 100.0 * ((t % period_s < on_s) & (t % period_s % 6 < 3)), CADENCE_S * 1000)
    trend += (level := random.uniform(-1, 1))
    seen = trend + cycle + random.normal(0, random.uniform(0.002, 0.03), len(t))
    if family == "coarse":
        digit = random.choice((0.05, 0.0625, 0.1))
        seen = np.round(seen / digit) * digit

    blocks = np.convolve(trend, np.full(_BLOCK, 1 / _BLOCK), "valid")
    three = np.array([blocks[: -2 * _BLOCK], blocks[_BLOCK:-_BLOCK], blocks[2 * _BLOCK :]])
    true_drift = np.concatenate((np.full(3 * _BLOCK - 1, np.inf), np.ptp(three, axis=0)))
    valid = (
        end
        for end in np.flatnonzero(true_drift <= LIMIT_K)
        if _counts(present[end + 1 - 3 * _BLOCK : end + 1]) and _cycles_agree(trend, end, edges_s)
    )
    series = Series.of(t[present] * 1000, seen[present], CADENCE_S * 1000)
    return Curve(family, series, heater, level, edges_s, true_drift, int(t[next(valid)]))


def _counts(present: Floats) -> bool:
    waits = np.diff(np.flatnonzero(np.concatenate(([True], present[:-1], [True]))))
    return bool(present.reshape(3, -1).mean(axis=1).min() >= 0.9 and waits.max() <= 3)


def _cycles_agree(trend: Floats, end: int, edges_s: Floats | None) -> bool:
    """Whether the means of the last three whole cycles are within the limit."""
    if edges_s is None:
        return True
    edges = edges_s[edges_s <= SECONDS[end]][-4:]
    if len(edges) < 4:
        return False
    return bool(np.ptp([part.mean() for part in np.split(trend, SECONDS.searchsorted(edges))[1:4]]) <= LIMIT_K)
