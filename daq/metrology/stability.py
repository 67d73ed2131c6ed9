"""Drift and instability, as ГОСТ Р 8.566 defines them."""

import numpy as np

from daq.metrology.series import MINUTE_MS, Series
from daq.metrology.statistics import stdev

BLOCK_MS = 5 * MINUTE_MS
DRIFT_WINDOW_MS = 3 * BLOCK_MS
INSTABILITY_WINDOW_MS = 10 * MINUTE_MS


def block_means(series: Series, end_ms: int, count: int = 3, block_ms: int = BLOCK_MS) -> list[float] | None:
    """Means of the `count` blocks that end at `end_ms`, oldest first; None unless each one counts."""
    start_ms = end_ms - count * block_ms
    edges = series.times_ms.searchsorted(np.arange(start_ms, end_ms + 1, block_ms), side="right")
    sizes = edges[1:] - edges[:-1]
    if min(sizes.tolist()) < series.least_samples(block_ms) or series.has_gap(start_ms, end_ms):
        return None
    values = series.values[edges[0] : edges[-1]]
    means: list[float] = (values[0] + np.add.reduceat(values - values[0], edges[:-1] - edges[0]) / sizes).tolist()
    return means


def is_whole(series: Series, start_ms: int, end_ms: int) -> bool:
    """Whether a window counts. Drift is taken block by block, so each block must count as well as the whole."""
    blocks = [(edge - BLOCK_MS, edge) for edge in range(end_ms, start_ms + BLOCK_MS - 1, -BLOCK_MS)]
    spans = [(start_ms, end_ms), *(blocks if series.cadence_ms <= BLOCK_MS else ())]
    return all(series.window(*span) is not None for span in spans)


def drift(series: Series, end_ms: int, block_ms: int = BLOCK_MS) -> float | None:
    """The range of three means, of 5 minutes each in the standard (ГОСТ Р 8.566, 3.2 and 9.3)."""
    means = block_means(series, end_ms, 3, block_ms)
    return None if means is None else max(means) - min(means)


def instability(series: Series, end_ms: int, window_ms: int = INSTABILITY_WINDOW_MS) -> float | None:
    """Twice the sample deviation (ГОСТ Р 8.566, 3.1 and 10.3)."""
    window = series.window(end_ms - window_ms, end_ms)
    return None if window is None or len(window) < 2 else 2 * stdev(window.values)
