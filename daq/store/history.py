"""A channel's past, thinned for a chart."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Engine

from daq.metrology.series import LONGEST_GAP_CADENCES

# Samples are keyed by time first. Going through the ticks seeks one row for each, whatever the number of channels.
_SAMPLES = """
    SELECT t.time, t.cadence_ms, coalesce(s.value, 1e999) FROM ticks t
    CROSS JOIN samples s ON s.time = t.time AND s.channel = ? WHERE t.time > ? AND t.time <= ? ORDER BY t.time
"""
_CHANGES = """
    SELECT time, coalesce(json_extract(data, '$.state') = 'steady', 0) FROM events
    WHERE (kind = 'daemon_started' OR kind = 'state' AND json_extract(data, '$.channel') = ?)
"""
_ROW = np.dtype([("time", np.int64), ("cadence", np.int64), ("value", np.float64)])
_ROWS_AT_ONCE = 200_000


@dataclass
class Trace:
    """A value of None breaks the line."""

    times_ms: list[int] = field(default_factory=list)
    values: list[float | None] = field(default_factory=list)
    steady_ms: list[tuple[int, int]] = field(default_factory=list)


def trace(engine: Engine, channel_id: int, name: str, start_ms: int, end_ms: int, buckets: int) -> Trace:
    """Keeps the lowest and the highest sample of each bucket, and a break if it has a gap."""
    found, outages = Trace(), []
    bucket_ms = -(-(end_ms - start_ms) // buckets)
    with engine.connect() as connection:
        cursor = connection.connection.cursor()
        cursor.execute(_SAMPLES, (channel_id, start_ms, end_ms))
        before = np.empty(0, _ROW)
        while len(rows := np.array(cursor.fetchmany(_ROWS_AT_ONCE), _ROW)):
            rows = np.concatenate((before, rows))
            waits = np.diff(rows["time"], prepend=rows["time"][0])
            cadences = np.maximum(rows["cadence"], np.roll(rows["cadence"], 1))
            stopped = np.flatnonzero(waits > LONGEST_GAP_CADENCES * cadences)
            outages += rows["time"][stopped - 1].tolist()
            fresh = slice(len(before), None)
            _thin(found, rows[fresh], (waits > 1.5 * cadences)[fresh], bucket_ms)
            before = rows[-1:]
        cursor.execute(f"{_CHANGES} AND time <= ? ORDER BY time DESC, id DESC LIMIT 1", (name, start_ms))
        changes = list(cursor.fetchall())
        cursor.execute(f"{_CHANGES} AND time > ? AND time <= ? ORDER BY time, id", (name, start_ms, end_ms))
        changes += cursor.fetchall()
    if len(before):
        ends = [time_ms for time_ms, _ in changes[1:]] + [int(before["time"][0])]
        for (since_ms, steady), until_ms in zip(changes, ends, strict=False):
            # A daemon that dies says nothing, so a stretch also ends where the samples do.
            since_ms = max(since_ms, found.times_ms[0])
            until_ms = min([until_ms, *(at for at in outages if at >= since_ms)])
            if steady and until_ms > since_ms:
                found.steady_ms.append((since_ms, until_ms))
    return found


def _thin(found: Trace, rows: NDArray[np.void], after_gap: NDArray[np.bool_], bucket_ms: int) -> None:
    times, values = rows["time"], rows["value"]
    good = np.isfinite(values)
    ranked = np.flatnonzero(good)
    ranked = ranked[np.lexsort((values[ranked], times[ranked] // bucket_ms))]
    _, lowest, counts = np.unique(times[ranked] // bucket_ms, return_index=True, return_counts=True)
    kept = np.union1d(ranked[lowest], ranked[lowest + counts - 1])
    breaks = np.union1d(times[~good], times[after_gap] - 1)
    breaks = breaks[np.unique(breaks // bucket_ms, return_index=True)[1]]
    points: dict[int, float | None] = dict.fromkeys(breaks.tolist())
    points.update(zip(times[kept].tolist(), values[kept].tolist(), strict=True))
    for time_ms in sorted(points):
        found.times_ms.append(time_ms)
        found.values.append(points[time_ms])
