"""Drift and instability, as ГОСТ Р 8.566 defines them."""

from daq.metrology.series import MINUTE_MS, Series
from daq.metrology.statistics import mean, stdev

BLOCK_MS = 5 * MINUTE_MS
DRIFT_WINDOW_MS = 3 * BLOCK_MS
INSTABILITY_WINDOW_MS = 10 * MINUTE_MS


def block_means(series: Series, end_ms: int, count: int = 3, block_ms: int = BLOCK_MS) -> list[float] | None:
    """Means of the `count` blocks that end at `end_ms`, oldest first; None unless each one counts."""
    start_ms = end_ms - count * block_ms
    if series.has_gap(start_ms, end_ms):
        return None
    means = []
    for edge in range(start_ms, end_ms, block_ms):
        block = series.window(edge, edge + block_ms)
        if block is None:
            return None
        means.append(mean(block.values))
    return means


def drift(series: Series, end_ms: int) -> float | None:
    """The range of three 5-minute means (ГОСТ Р 8.566, 3.2 and 9.3)."""
    means = block_means(series, end_ms)
    return None if means is None else max(means) - min(means)


def instability(series: Series, end_ms: int, window_ms: int = INSTABILITY_WINDOW_MS) -> float | None:
    """Twice the sample deviation (ГОСТ Р 8.566, 3.1 and 10.3)."""
    window = series.window(end_ms - window_ms, end_ms)
    return None if window is None or len(window) < 2 else 2 * stdev(window.values)
