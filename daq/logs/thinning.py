"""Which of a curve's samples are drawn, and where its line breaks."""

import numpy as np

from daq.metrology.series import LONGEST_GAP_CADENCES, Floats, Times

_COLUMNS = 2000
_NEIGHBOURS = np.arange(1, 6)


def thinned(times_ms: Times, values: Floats) -> tuple[Times, Floats]:
    """NaN stands in each gap: where a sample has no value, and where there are no samples."""
    good = np.isfinite(values)
    stretches = np.cumsum(~good | _after_a_pause(times_ms))[good]
    times_ms, values = times_ms[good], values[good]
    if len(values) > 4 * _COLUMNS:
        kept = _outline(times_ms, values)
        times_ms, values, stretches = times_ms[kept], values[kept], stretches[kept]
    breaks = np.flatnonzero(np.diff(stretches)) + 1
    return np.insert(times_ms, breaks, times_ms[breaks]), np.insert(values, breaks, np.nan)


def _after_a_pause(times_ms: Times) -> np.typing.NDArray[np.bool_]:
    """A pause is long beside the steps on both its sides, so that a change of cadence makes none."""
    steps, paused = np.diff(times_ms), np.zeros(len(times_ms), np.bool_)
    if steps.any():
        usual = np.quantile(steps[steps > 0], 0.5, method="lower")
        long = np.flatnonzero(steps > LONGEST_GAP_CADENCES * usual)
        padded, places = np.pad(steps, len(_NEIGHBOURS), constant_values=usual), long[:, None] + len(_NEIGHBOURS)
        before, after = (np.median(padded[places + side * _NEIGHBOURS], axis=1) for side in (-1, 1))
        paused[long + 1] = steps[long] > LONGEST_GAP_CADENCES * np.maximum(before, after)
    return paused


def _outline(times_ms: Times, values: Floats) -> Times:
    """The first, last, lowest and highest of what falls on each column of the picture, so that no spike is lost."""
    firsts = np.unique(times_ms.searchsorted(np.linspace(times_ms[0], times_ms[-1], _COLUMNS, endpoint=False)))
    kept = []
    for first, end in zip(firsts, [*firsts[1:], len(values)], strict=True):
        kept += [first, first + values[first:end].argmin(), first + values[first:end].argmax(), end - 1]
    return np.unique(kept)
