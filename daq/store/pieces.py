"""Samples as they lie in the table, a piece at a time, each in a short transaction that keeps no daemon waiting."""

import contextlib
import sqlite3
from collections.abc import Collection, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from sqlalchemy import Engine

from daq.metrology.series import Floats
from daq.store.columns import among
from daq.store.samples import END_OF_TIME_MS

TIME, CHANNEL, QUALITY, VALUE, RAW = range(5)
DAY_MS = 86_400_000
ALL_TIME = -END_OF_TIME_MS, END_OF_TIME_MS
Span = tuple[int, int]
"""start < time ≤ end."""

_COLUMNS = "time, channel, quality, value, raw"
_ROWS_AT_ONCE = 50_000


class Piece(NamedTuple):
    span: Span
    """It has all the samples of this span."""
    samples: Floats
    """A row for each. SQLite holds no NaN, so that stands for NULL."""
    ticks: list[tuple[int, int]]
    qualities: list[tuple[int, str]]


@contextlib.contextmanager
def bare(engine: Engine) -> Iterator[sqlite3.Connection]:
    """The driver's own connection, which gives JSON as the text that is stored. What is not committed is undone."""
    with contextlib.closing(engine.raw_connection()) as connection:
        assert isinstance(connection.driver_connection, sqlite3.Connection)
        yield connection.driver_connection


def pieces(database: sqlite3.Connection, span: Span, channel_ids: Collection[int]) -> Iterator[Piece]:
    """In order. None ends within a tick."""
    query = f"SELECT {_COLUMNS} {among(channel_ids)} ORDER BY time, channel LIMIT {_ROWS_AT_ONCE}"
    (start_ms, end_ms), has_more = span, True
    while has_more:
        rows = np.fromiter(chain.from_iterable(database.execute(query, (start_ms, end_ms))), np.float64).reshape(-1, 5)
        if not len(rows):
            return
        has_more = len(rows) == _ROWS_AT_ONCE
        part = start_ms, int(rows[-1, TIME]) - has_more
        ticks = database.execute("SELECT time, cadence_ms FROM ticks WHERE time > ? AND time <= ?", part).fetchall()
        qualities = database.execute("SELECT id, name FROM qualities").fetchall()
        yield Piece(part, rows[: rows[:, TIME].searchsorted(part[1], side="right")], ticks, qualities)
        start_ms = part[1]


def days(database: sqlite3.Connection, channel_ids: Collection[int]) -> Iterator[tuple[int, Span, str]]:
    """Each day of UTC that has samples, with a fingerprint that changes when one is added or removed."""
    end_ms = -END_OF_TIME_MS
    sums = f"SELECT count(*), sum(time - ?), sum(channel) {among(channel_ids)}"
    while (
        first_ms := database.execute("SELECT min(time) FROM samples WHERE time > ?", [end_ms]).fetchone()[0]
    ) is not None:
        day = first_ms // DAY_MS
        start_ms, end_ms = day * DAY_MS - 1, (day + 1) * DAY_MS - 1
        found = database.execute(sums, (start_ms, start_ms, end_ms)).fetchone()
        if found[0]:
            yield day, (start_ms, end_ms), " ".join(map(str, found))


def add_samples(database: sqlite3.Connection, samples: Floats) -> None:
    """Those that are there already are passed over. SQLite stores a NaN as NULL."""
    whole = (samples[:, column].astype(np.int64).tolist() for column in (TIME, CHANNEL, QUALITY))
    rows = zip(*whole, samples[:, VALUE].tolist(), samples[:, RAW].tolist(), strict=True)
    database.executemany(f"INSERT OR IGNORE INTO samples ({_COLUMNS}) VALUES (?, ?, ?, ?, ?)", rows)
