"""Steady detection, period and forecast on 1,000 curves, beside a band with a dwell time and a fixed wait."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.curves import CADENCE_S, FAMILIES, LIMIT_K, SECONDS, Curve, make_curve
from benchmarks.row import Row
from daq.metrology.figures import figures
from daq.metrology.steady import Criterion, first_steady, steady_since

CURVES = 1000
BANDS_K, DWELL_S = (0.5, 0.15), 600
_END_MS = int(SECONDS[-1]) * 1000


class Trial(NamedTuple):
    family: str
    earliest_s: int
    ours_s: float
    ours_false: bool
    bands: list[tuple[float, bool]]
    """For each band: when it first says steady, and whether it ever does so falsely."""
    safe_wait_s: int
    """A fixed wait of at least this is never over while the true drift is too large."""
    period_found: bool
    forecast_error: float


def trial(seed: int) -> Trial:
    curve = make_curve(seed)
    criterion = Criterion("drift" if curve.period_s is None else "cycles", LIMIT_K)
    unsteady_s = SECONDS[curve.true_drift > 1.5 * LIMIT_K]
    proof = first_steady(curve.series, criterion, curve.output)
    false = any(steady_since(curve.series, int(at) * 1000, criterion, curve.output) is not None for at in unsteady_s)
    in_bands_s = [_band_says_steady_s(curve, band_k) for band_k in BANDS_K]

    period_s = figures(curve.series, _END_MS, criterion, output=curve.output).period_s
    if period_s is None or curve.period_s is None:
        period_found = period_s == curve.period_s
    else:
        period_found = abs(period_s - curve.period_s) <= max(0.05 * curve.period_s, CADENCE_S)
    half_s = curve.earliest_s // 2 // CADENCE_S * CADENCE_S
    eta_s = figures(curve.series, half_s * 1000, criterion, output=curve.output).eta_s
    return Trial(
        curve.family,
        curve.earliest_s,
        np.inf if proof is None else proof[1] / 1000,
        false,
        [(min(said_s, default=SECONDS[-1]), bool(np.isin(said_s, unsteady_s).any())) for said_s in in_bands_s],
        int(unsteady_s[-1]) + CADENCE_S,
        period_found,
        np.inf if eta_s is None else abs(eta_s / (curve.earliest_s - half_s) - 1),
    )


def _band_says_steady_s(curve: Curve, band_k: float) -> list[int]:
    """The band is widened by the cycle's own swing, as its user would have to."""
    seconds, values = curve.series.times_ms // 1000, curve.series.values
    band_k += 0 if curve.period_s is None else np.ptp(values[-200:]) / 2
    last_outside = np.maximum.accumulate(np.where(np.abs(values) > band_k, seconds, 0))
    return list(seconds[seconds - last_outside >= DWELL_S])


def measure(folder: Path) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        trials = list(pool.map(trial, range(CURVES), chunksize=8))
    of = {family: [one for one in trials if one.family == family] for family in FAMILIES}

    ours = sum(one.ours_false for one in trials)
    yield Row("“Steady” while true drift is over 1.5× its limit", f"{ours} of {CURVES} curves", "0", ours == 0)

    def delay(some: list[Trial]) -> float:
        return median((one.ours_s - one.earliest_s) / CADENCE_S for one in some)

    cycling = f"sawtooth {delay(of['sawtooth']):g}, bursts {delay(of['bursts']):g}"
    yield Row(
        "Median delay after the earliest valid moment",
        f"{delay(trials):g} ticks ({cycling})",
        "≤ 2",
        abs(delay(trials)) <= 2,
    )

    undisturbed = [one for one in trials if one.family != "door"]  # no fixed wait is safe against a door
    fixed_s, ours_s = max(one.safe_wait_s for one in undisturbed), np.mean([one.ours_s for one in undisturbed])
    found = f"{ours_s / 60:.0f} min; a fixed wait as safe: {fixed_s / 60:.0f} min. Saved: {1 - ours_s / fixed_s:.0%}"
    yield Row("Mean wait", found)
    for index, band_k in enumerate(BANDS_K):
        false, wait_s = (
            sum(one.bands[index][1] for one in trials),
            np.mean([one.bands[index][0] for one in undisturbed]),
        )
        found = f"falsely steady on {false} curves; mean wait {wait_s / 60:.0f} min"
        yield Row(f"Beside it, a band of ±{band_k} K with {DWELL_S // 60} min of dwell", found)

    periodic = of["sawtooth"] + of["bursts"]
    right, invented = (
        sum(one.period_found for one in periodic),
        sum(not (one.period_found or one in periodic) for one in trials),
    )
    found = f"{right} of {len(periodic)} cycling curves; found on {invented} of the {CURVES - len(periodic)} others"
    yield Row("Period within 5 % or one sample", found, "all", right == len(periodic) and not invented)

    def error(some: list[Trial]) -> str:
        value = median(one.forecast_error for one in some)
        return f"{value:.0%}" if np.isfinite(value) else "mostly none given"

    others = ", ".join(f"{family} {error(of[family])}" for family in ("approach", "overshoot", "creep", "sawtooth"))
    met = median(one.forecast_error for one in trials) <= 0.2
    yield Row("Median error of the forecast made halfway", f"{error(trials)} ({others})", "≤ 20 %", met)
