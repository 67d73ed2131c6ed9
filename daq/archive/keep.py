"""Drops a bench's old samples, each only after the archive has shown that it has it."""

import sqlite3
import time

from daq.archive.samples import SampleSender
from daq.archive.shelf import Shelf
from daq.archive.wire import moment
from daq.bench.values import iso_time, to_ms
from daq.software import user_name
from daq.store.columns import among
from daq.store.events import DROPPED, LOST_IN_ARCHIVE, Event
from daq.store.pieces import TIME, Span, pieces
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
            if not sender.send_piece(piece):
                continue
            if not is_noted:  # first, since a backup takes fewer samples for a loss unless this event explains them
                message = f"Samples up to {iso_time(until_ms)} that are under no run are left to the archive."
                simulated = all(one.simulated for one in own.values())
                about = {"until_ms": until_ms, "first_ms": int(piece.samples[0, TIME])}
                event = Event(now_ms, DROPPED, "info", message, simulated, None, user_name(), about)
                store.attempt(store.events.add, event)
                is_noted = True
            dropped += _drop(database, piece.span, list(own), len(piece.samples))
            time.sleep(_BREATH_S)
    return dropped


def note_losses(store: Store, database: sqlite3.Connection, shelf: Shelf) -> str | None:
    """A warning, if the archive lacks what was left to it: it may be a new one, or have gone back to an old backup."""
    noted = "SELECT json_extract(data, '$.first_ms'), simulated FROM events WHERE kind = ? AND json_valid(data)"
    lost = [
        (first_ms, simulated)
        for first_ms, simulated in database.execute(noted, [DROPPED]).fetchall()
        if first_ms is not None and not any(shelf.rows("samples", "AND time = %s", moment(first_ms), columns="1"))
    ]
    if not lost:
        return None
    first_ms, simulated = min(lost)
    message = (
        f"The archive lacks samples that the bench has dropped, from {iso_time(first_ms)} on. Keep the former archive "
        "and the bench's older backups, since they may be the only copies."
    )
    if first_ms not in {known for known, _ in database.execute(noted, [LOST_IN_ARCHIVE])}:
        now_ms, about = time.time_ns() // 1_000_000, {"first_ms": first_ms}
        event = Event(now_ms, LOST_IN_ARCHIVE, "warning", message, bool(simulated), None, user_name(), about)
        store.attempt(store.events.add, event)
    return message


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
