"""Samples in bulk: as columns, some thousands at a time, and what a span holds."""

from collections.abc import Collection, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Engine

from daq.metrology.series import Times

_ROWS_AT_ONCE = 4096


class Batch(NamedTuple):
    times_ms: Times
    channel_ids: Times
    quality_ids: Times
    values: list[float | None]
    raws: list[float | None]
    qualities: dict[int, str]


class SampleColumns:
    """A span is start < time ≤ end, as everywhere in the store."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def read(self, start_ms: int, end_ms: int, channel_ids: Collection[int]) -> Iterator[Batch]:
        """In order, and as they stood at one moment."""
        with self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            cursor: Any = connection.connection.cursor()
            qualities = dict(cursor.execute("SELECT id, name FROM qualities"))
            cursor.execute(
                f"SELECT time, channel, quality, value, raw {among(channel_ids)} ORDER BY time, channel",
                (start_ms, end_ms),
            )
            # No row outlives its turn, so the garbage collector has nothing to look through.
            while cells := list(chain.from_iterable(islice(cursor, _ROWS_AT_ONCE))):
                times_ms, channels, codes = (np.fromiter(cells[at::5], np.int64) for at in range(3))
                yield Batch(times_ms, channels, codes, cells[3::5], cells[4::5], qualities)

    def present(self, start_ms: int, end_ms: int, channel_ids: Collection[int]) -> set[int]:
        """Those of the channels that have a sample in the span."""
        with self._engine.connect() as connection:
            query = f"SELECT DISTINCT channel {among(channel_ids)}"
            return set(connection.exec_driver_sql(query, (start_ms, end_ms)).scalars())

    def extent(self, start_ms: int, end_ms: int, channel_ids: Collection[int]) -> tuple[int, int] | None:
        """The times of the first and the last sample in the span."""
        query = f"SELECT time {among(channel_ids)} ORDER BY time"
        with self._engine.connect() as connection:
            first, last = (
                connection.exec_driver_sql(f"{query} {way} LIMIT 1", (start_ms, end_ms)).scalar()
                for way in ("ASC", "DESC")
            )
        return None if first is None or last is None else (first, last)


def among(channel_ids: Collection[int]) -> str:
    """A range costs less for each row than a list does."""
    ids = sorted(channel_ids)
    is_range = ids and ids[-1] - ids[0] + 1 == len(ids)
    wanted = f"BETWEEN {ids[0]} AND {ids[-1]}" if is_range else f"IN ({','.join(map(str, ids))})"
    return f"FROM samples WHERE time > ? AND time <= ? AND channel {wanted}"
