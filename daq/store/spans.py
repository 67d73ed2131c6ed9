"""The stretches of time that runs stand on, and those that may be left to the archive."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator

from daq.store.columns import among
from daq.store.events import DROPPED
from daq.store.pieces import ALL_TIME, DAY_MS, Span
from daq.store.samples import END_OF_TIME_MS

_OF_THE_BENCH = """
SELECT id, started, ended, CASE WHEN json_valid(seal) THEN json_extract(seal, '$.from_ms') END
FROM runs LEFT JOIN results ON run = id WHERE origin = 'bench'
"""


def channel_ids(stored: str) -> list[int]:
    """From a run's `channels`. One that an edit has spoilt is for `daq verify` to name."""
    try:
        return [int(number) for number in json.loads(stored).values()]
    except (AttributeError, TypeError, ValueError):
        return []


def bench_spans(database: sqlite3.Connection) -> dict[int, Span]:
    """By run. A seal may begin a tick before its run, so with no seal to go by the longest cadence is allowed for."""
    return {
        run: (
            min(started, sealed_ms) if isinstance(sealed_ms, int) else started - DAY_MS,
            END_OF_TIME_MS if ended is None else ended,
        )
        for run, started, ended, sealed_ms in database.execute(_OF_THE_BENCH)
    }


def imported_spans(database: sqlite3.Connection, channels: dict[int, list[int]]) -> dict[int, Span]:
    """For runs of tables and logs, given the channels of each. The samples are gone through once for all of them."""
    wanted = {number for own in channels.values() for number in own}
    query = f"SELECT channel, min(time) - 1, max(time) {among(wanted)} GROUP BY channel"
    extents = {number: span for number, *span in database.execute(query, ALL_TIME)} if wanted else {}
    ends = {run: [end for number in own for end in extents.get(number, ())] for run, own in channels.items()}
    return {run: (min(own, default=0), max(own, default=0)) for run, own in ends.items()}


def dropped_until_ms(database: sqlite3.Connection) -> int | None:
    """None if no sample was ever left to the archive."""
    query = "SELECT max(json_extract(data, '$.until_ms')) FROM events WHERE kind = ? AND json_valid(data)"
    until_ms: int | None = database.execute(query, [DROPPED]).fetchone()[0]
    return until_ms


def gaps(spans: Iterable[Span], until_ms: int) -> Iterator[Span]:
    """The time up to `until_ms` that none of them covers."""
    start_ms = -END_OF_TIME_MS
    for first_ms, last_ms in sorted([*spans, (until_ms, END_OF_TIME_MS)]):
        if first_ms > start_ms:
            yield start_ms, first_ms
        start_ms = max(start_ms, last_ms)


def overlaps(span: Span, others: Collection[Span]) -> bool:
    return any(first_ms < span[1] and span[0] < last_ms for first_ms, last_ms in others)
