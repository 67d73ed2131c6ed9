"""Drops a bench's old samples, each only after the archive has shown that it has it."""

import sqlite3
import time

from daq.archive.samples import SampleSender
from daq.bench.values import iso_time, to_ms
from daq.software import user_name
from daq.store.columns import among
from daq.store.events import DROPPED, Event
from daq.store.pieces import Span, pieces
from daq.store.samples import BENCH
from daq.store.spans import bench_spans, gaps, overlaps
from daq.store.store import Store

_BREATH_S = 0.15
"""Longer than SQLite's longest pause between two tries for the lock, so that a tick that waits gets its turn."""


def drop_older(store: Store, database: sqlite3.Connection, sender: SampleSender, keep_s: float) -> int:
    """Returns how many. The time of every run stays, and so do tables, logs and the newest tick."""
    now_ms, dropped, is_noted = time.time_ns() // 1_000_000, 0, False
    until_ms = now_ms - to_ms(keep_s)
    until_ms = min(until_ms, (store.samples.last_tick_ms() or until_ms + 1) - 1)
    own = {number: one for number, one in store.samples.channels().items() if one.source == BENCH}
    for gap in gaps(bench_spans(database).values(), until_ms):
        for piece in pieces(database, gap, own):
            sender.send_piece(piece)
            if not is_noted:  # first, since a backup takes fewer samples for a loss unless this event explains them
                message = f"Samples up to {iso_time(until_ms)} that are under no run are left to the archive."
                simulated = all(one.simulated for one in own.values())
                event = Event(now_ms, DROPPED, "info", message, simulated, None, user_name(), {"until_ms": until_ms})
                store.attempt(store.events.add, event)
                is_noted = True
            dropped += _drop(database, piece.span, list(own), len(piece.samples))
            time.sleep(_BREATH_S)
    return dropped


def _drop(database: sqlite3.Connection, span: Span, channel_ids: list[int], proved: int) -> int:
    """Nothing is dropped if a run or a sample has come into the span since it was read."""
    database.execute("BEGIN IMMEDIATE")
    try:
        if overlaps(span, bench_spans(database).values()):
            return 0
        if database.execute(f"DELETE {among(channel_ids)}", span).rowcount != proved:
            return 0
        database.commit()
        return proved
    finally:
        database.rollback()
