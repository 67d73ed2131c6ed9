"""The cadence of a log, which promises none and has to be judged by its own rows."""

import numpy as np

from daq.metrology.series import Series, Times
from daq.metrology.stability import DRIFT_WINDOW_MS

SLOW_MS = 150_000
"""Beyond this cadence, a mean of five minutes may rest on a single row."""
SLOWEST_MS = 1_815_000
"""Half an hour, and a little for a logger's clock. Beyond it, nothing shows what happened between the rows."""
_LEAST_STEPS = 20
_SAME_WITHIN = 1.2


def usual_cadence_ms(times_ms: Times) -> int:
    """The mean step between rows, repeated times and gaps aside. A logger that stamps whole seconds steps 4, 4, 3."""
    steps = np.diff(times_ms)
    steps = steps[steps > 0]
    if not len(steps):
        return 1000
    middle = np.partition(steps, (len(steps) - 1) // 2)[(len(steps) - 1) // 2]
    return round(float(steps[np.abs(steps - middle) <= middle / 2].mean()))


def coarse(series: Series, most: int) -> Series:
    """Means of blocks of samples, at most so many, with the cadence that they then have."""
    size = max(1, -(-len(series) // most))
    times_ms, values = series.times_ms[len(series) % size :][size // 2 :: size], series.values[len(series) % size :]
    return Series(times_ms, values.reshape(-1, size).mean(axis=1), usual_cadence_ms(times_ms))


def slow_block_ms(times_ms: Times) -> int | None:
    """How long each of the drift's three means must be to hold three rows. None where the standard's length stays."""
    cadence_ms = usual_cadence_ms(times_ms)
    if not SLOW_MS < cadence_ms <= SLOWEST_MS:
        return None
    steps = np.diff(times_ms)
    is_even = not ((steps != cadence_ms) & (np.abs(steps - cadence_ms) <= cadence_ms / 2)).any()
    return 3 * cadence_ms if is_even else 7 * cadence_ms // 2


def cadences_ms(times_ms: Times) -> Times:
    """The cadence by which the window that ends at each row is judged.

    Another cadence than the usual is one that is kept up for 20 rows; scattered losses are none. As on the bench,
    a window that holds samples of two cadences is judged by the slower.
    """
    usual_ms = usual_cadence_ms(times_ms)
    found = np.full(len(times_ms), usual_ms, dtype=np.int64)
    distinct = times_ms[np.diff(times_ms, prepend=times_ms[:1] - 1) > 0]
    steps = np.diff(distinct)
    changes = (steps[1:] > 1.5 * steps[:-1]) | (steps[:-1] > 1.5 * steps[1:])
    side = np.sign(steps - usual_ms) * ((steps > usual_ms * _SAME_WITHIN) | (steps < usual_ms / _SAME_WITHIN))
    edges = np.concatenate(([0], np.flatnonzero(changes | (side[1:] != side[:-1])) + 1, [len(steps)]))
    kept_up = np.flatnonzero(np.diff(edges) >= _LEAST_STEPS)
    stretches = [(edges[at], edges[at + 1]) for at in kept_up if side[edges[at]]]
    for first, last in sorted(stretches, key=lambda stretch: steps[stretch[0]]):
        cadence_ms, start_ms, end_ms = round(float(steps[first:last].mean())), distinct[first], distinct[last]
        if cadence_ms > usual_ms:
            end_ms += DRIFT_WINDOW_MS - 1
        elif first:
            start_ms += DRIFT_WINDOW_MS - 1
        found[times_ms.searchsorted(start_ms, side="right") : times_ms.searchsorted(end_ms, side="right")] = cadence_ms
    return found
