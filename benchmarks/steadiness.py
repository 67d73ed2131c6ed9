"""Steady detection and period on made-up curves, beside a band with a dwell time and a fixed wait."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.curves import CADENCE_S, FAMILIES, LIMIT_K, SECONDS, SEEDS, Curve, make_curve
from benchmarks.row import Row
from daq.metrology.figures import figures
from daq.metrology.steady import first_steady, steady_since

CURVES = len(SEEDS)
BANDS_K, DWELL_S = (0.5, 0.15), 600
CYCLING = ("sawtooth", "irregular", "bursts")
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


def trial(seed: int) -> Trial:
    curve = make_curve(seed)
    criterion = curve.criterion
    unsteady_s = SECONDS[curve.true_drift > 1.5 * LIMIT_K]
    proof = first_steady(curve.series, criterion, curve.output)
    false = any(steady_since(curve.series, int(at) * 1000, criterion, curve.output) is not None for at in unsteady_s)
    in_bands_s = [_band_says_steady_s(curve, band_k) for band_k in BANDS_K]

    period_s = figures(curve.series, _END_MS, criterion, output=curve.output).period_s
    if period_s is None or curve.edges_s is None:
        period_found = period_s is None and curve.edges_s is None
    else:
        true_s = _shortest_recent_s(curve.edges_s)
        period_found = min(abs(period_s - one) - max(0.05 * one, CADENCE_S) for one in true_s) <= 0
    return Trial(
        curve.family,
        curve.earliest_s,
        np.inf if proof is None else proof[1] / 1000,
        false,
        [(min(said_s, default=SECONDS[-1]), bool(np.isin(said_s, unsteady_s).any())) for said_s in in_bands_s],
        int(unsteady_s[-1]) + CADENCE_S,
        period_found,
    )


def _shortest_recent_s(edges_s: np.ndarray) -> list[float]:
    """The shortest of the whole cycles of the last 15 minutes, at least three. The very last may not show yet."""
    ended = edges_s[edges_s <= SECONDS[-1]]
    recent = ended, ended[:-1]
    return [np.diff(one[min(len(one) - 4, one.searchsorted(one[-1] - 900, "right") - 1) :]).min() for one in recent]


def _band_says_steady_s(curve: Curve, band_k: float) -> list[int]:
    """The band is widened by the cycle's own swing, and lies around the true final level."""
    seconds, values = curve.series.times_ms // 1000, curve.series.values - curve.level
    band_k += 0 if curve.edges_s is None else np.ptp(values[-200:]) / 2
    last_outside = np.maximum.accumulate(np.where(np.abs(values) > band_k, seconds, 0))
    return list(seconds[seconds - last_outside >= DWELL_S])


def _deciles(some: list[Trial]) -> str:
    delays = sorted((one.ours_s - one.earliest_s) / CADENCE_S for one in some)
    return ", ".join(f"{delays[len(delays) * tenth // 10]:g}" for tenth in range(1, 10))


def measure(folder: Path) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        trials = list(pool.map(trial, SEEDS, chunksize=8))
    of = {family: [one for one in trials if one.family == family] for family in FAMILIES}

    ours = sum(one.ours_false for one in trials)
    yield Row("“Steady” while true drift is over 1.5× its limit", f"{ours} of {CURVES} curves", "0", ours == 0)

    def delay(some: list[Trial]) -> float:
        return median((one.ours_s - one.earliest_s) / CADENCE_S for one in some)

    others = ", ".join(f"{family} {delay(of[family]):g}" for family in CYCLING[1:])
    yield Row(
        "Median delay in finding steady on a sawtooth",
        f"{delay(of['sawtooth']):g} ticks ({others}, all curves {delay(trials):g})",
        "≤ 2",
        delay(of["sawtooth"]) <= 2,
        lambda: "\n".join(f"{family}: deciles {_deciles(of[family])}" for family in FAMILIES),
    )
    yield Row("The same, by deciles", _deciles(of["sawtooth"]))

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

    periodic = [one for family in CYCLING for one in of[family]]
    right, invented = (
        sum(one.period_found for one in periodic),
        sum(not (one.period_found or one in periodic) for one in trials),
    )
    found = f"{right} of {len(periodic)} cycling curves; found on {invented} of the {CURVES - len(periodic)} others"
    yield Row("Period within 5 % or one sample", found, "all", right == len(periodic) and not invented)
