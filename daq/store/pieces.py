"""Samples as they lie in the table, a piece at a time, each in a short transaction that keeps no daemon waiting.

A piece is an array of floats with a row for each sample. SQLite holds no NaN, so that stands for NULL.
"""

import contextlib
import sqlite3
from collections.abc import Collection, Iterator
from itertools import chain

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


@contextlib.contextmanager
def bare(engine: Engine) -> Iterator[sqlite3.Connection]:
    """The driver's own connection, which gives JSON as the text that is stored. What is not committed is undone."""
    with contextlib.closing(engine.raw_connection()) as connection:
        assert isinstance(connection.driver_connection, sqlite3.Connection)
        yield connection.driver_connection


def pieces(database: sqlite3.Connection, span: Span, channel_ids: Collection[int]) -> Iterator[tuple[Span, Floats]]:
    """In order, each with the part of the span whose samples it has, all of them."""
    query = f"SELECT {_COLUMNS} {among(channel_ids)} ORDER BY time, channel LIMIT {_ROWS_AT_ONCE}"
    start_ms, end_ms = span
    while True:
        piece = np.fromiter(chain.from_iterable(database.execute(query, (start_ms, end_ms))), np.float64).reshape(-1, 5)
        if len(piece) < _ROWS_AT_ONCE:
            if len(piece):
                yield (start_ms, int(piece[-1, TIME])), piece
            return
        cut_ms = int(piece[-1, TIME]) - 1
        yield (start_ms, cut_ms), piece[: piece[:, TIME].searchsorted(cut_ms, side="right")]
        start_ms = cut_ms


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


def add_piece(database: sqlite3.Connection, piece: Floats) -> None:
    """Those that are there already are passed over. SQLite stores a NaN as NULL."""
    whole = (piece[:, column].astype(np.int64).tolist() for column in (TIME, CHANNEL, QUALITY))
    rows = zip(*whole, piece[:, VALUE].tolist(), piece[:, RAW].tolist(), strict=True)
    database.executemany(f"INSERT OR IGNORE INTO samples ({_COLUMNS}) VALUES (?, ?, ?, ?, ?)", rows)
