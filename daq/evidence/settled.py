"""Settled: a chamber is found steady at its control point, and its other probes may still be on their way."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from daq.metrology.oscillation import LEAST_CYCLES, Cycles
from daq.metrology.resolution import last_decimal
from daq.metrology.series import Floats, Series

_PARTS = 6
_SURE = 3
"""A trend counts if it is so many times its own standard error."""
_ONE_OFF = 4


def creep(probe: Series, control: Series, cycles: Cycles | None) -> float:
    """How far a probe moves against the control point over a window. It is 0 if that may be scatter or a last digit."""
    apart = probe.values - np.interp(probe.times_ms, control.times_ms, control.values)
    parts = _parts(probe, cycles)
    if len(parts) < LEAST_CYCLES:
        return 0.0
    shares = (probe.times_ms - probe.times_ms[0]) / np.ptp(probe.times_ms)
    at, means = (np.array([values[part].mean() for part in parts]) for values in (shares, apart))
    slope, offset = np.polyfit(at, means, 1)
    error = np.sqrt(np.sum((means - slope * at - offset) ** 2) / (len(at) - 2) / np.sum((at - at.mean()) ** 2))
    return float(slope) if abs(slope) > max(_SURE * error, 2 * last_decimal(probe.values)) else 0.0


def one_way(series: Series, cycles: Cycles | None = None) -> float:
    """How far a figure moves over its readings. It is 0 if that may be scatter or a last digit."""
    return creep(series, replace(series, values=np.zeros(len(series))), cycles) if len(series) > 2 else 0.0


def one_off(series: Series, matters: float) -> float | None:
    """The furthest reading of an excursion that is unlike all the rest of the window, as when a door was opened."""
    away: Floats = np.abs(series.values - np.median(series.values))
    swings = [away[part].max() for part in _parts(series, None)]
    is_alone = len(swings) == _PARTS and away.max() > max(2 * matters, _ONE_OFF * float(np.median(swings)))
    return float(series.values[away.argmax()]) if is_alone else None


def _parts(series: Series, cycles: Cycles | None) -> list[slice]:
    """Whole cycles, so that the control cycle leaves no trace in their means; or else equal times."""
    times_ms = series.times_ms
    has_cycles = cycles is not None and len(cycles.edges_ms) > LEAST_CYCLES
    edges_ms = cycles.edges_ms if cycles and has_cycles else np.linspace(times_ms[0], times_ms[-1] + 1, _PARTS + 1)
    return [slice(first, last) for first, last in pairwise(times_ms.searchsorted(edges_ms).tolist()) if first < last]
