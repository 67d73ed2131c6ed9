"""Builds a bench's database from the archive: all of it for a bench that was lost, or the part that a command needs."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from daq.archive.server import Server
from daq.archive.shelf import ANSWERS, STEPS, Row, Shelf, own_columns
from daq.archive.wire import archived
from daq.errors import BenchError, InputError
from daq.store.backup import sync
from daq.store.chain import link_all
from daq.store.pieces import ALL_TIME, DAY_MS, Span, add_samples, bare
from daq.store.store import Store

_LOST = "The bench's database was lost before this run's result reached the archive."
_STOP = """
UPDATE runs SET status = 'stopped', reason = ?,
    ended = max(started, coalesce((SELECT max(time) FROM events WHERE run = runs.id), 0),
        CASE origin WHEN 'bench' THEN coalesce((SELECT max(time) FROM ticks), 0) ELSE 0 END)
WHERE ended ISNULL
"""


@contextlib.contextmanager
def at_one_moment(server: Server) -> Iterator[None]:
    """Benches go on sending while the archive is read."""
    with server.transaction():
        server.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


class Copy:
    """A new database that is being filled. Its rows have the ids and the text that the bench's own had."""

    def __init__(self, shelf: Shelf, database: sqlite3.Connection) -> None:
        self._shelf, self._database = shelf, database
        # A run that somebody deleted on the bench has left its events behind, and the copy must show the same.
        database.execute("PRAGMA foreign_keys = OFF")
        database.execute("PRAGMA synchronous = OFF")
        database.execute("PRAGMA journal_mode = OFF")

    def add_record(self, every_event: bool) -> None:
        """All but samples and ticks. Most events belong to no run, and only a bench needs those."""
        shelf, database = self._shelf, self._database
        for table in ("channels", "qualities", "links", "digests"):
            self._insert(table, own_columns(table), shelf.rows(table))
        self._insert(
            "events", own_columns("events"), shelf.rows("events", "" if every_event else "AND run IS NOT NULL")
        )
        self._insert("runs", f"{own_columns('runs')},status", ((*row, "running") for row in shelf.rows("runs")))
        for run, status, reason, ended, verdict, document, seal, _, _, steps, answers, _, _ in shelf.rows("endings"):
            database.execute(
                "UPDATE runs SET status = ?, reason = ?, ended = ? WHERE id = ?", (status, reason, ended, run)
            )
            self._insert(
                "results", "run,verdict,document,seal", [] if seal is None else [(run, verdict, document, seal)]
            )
            self._insert("steps", STEPS, json.loads(steps))
            self._insert("answers", ANSWERS, json.loads(answers))
        database.execute("DELETE FROM sqlite_sequence")
        self._insert("sqlite_sequence", "name,seq", ((name, shelf.counter(name) or 0) for name in ("runs", "links")))

    def add_samples(self, span: Span, channel_ids: Collection[int], order: str = "ORDER BY time, channel") -> None:
        for samples in archived(self._shelf, span, channel_ids, order):
            add_samples(self._database, samples)

    def add_ticks(self, span: Span) -> None:
        """A month at a time, since the server's answer is held in memory."""
        first_ms, last_ms = next(
            self._shelf.rows("ticks", "AND time >= %s AND time <= %s", *span, columns="min(time), max(time)")
        )
        for start_ms in range(first_ms, last_ms + 1, 30 * DAY_MS) if first_ms is not None else ():
            end_ms = min(start_ms + 30 * DAY_MS - 1, last_ms)
            rows = self._shelf.rows("ticks", "AND time BETWEEN %s AND %s", start_ms, end_ms)
            self._insert("ticks", own_columns("ticks"), rows)

    def _insert(self, table: str, columns: str, rows: Iterable[Row]) -> None:
        """A new database has the quality `good`, and the spans of two runs may overlap."""
        slots = ",".join("?" * len(columns.split(",")))
        self._database.executemany(f"INSERT OR REPLACE INTO {table} ({columns}) VALUES ({slots})", rows)


@contextlib.contextmanager
def filling(shelf: Shelf, path: Path) -> Iterator[tuple[Copy, sqlite3.Connection]]:
    Store(path, create=True).close()
    try:
        with contextlib.closing(sqlite3.connect(path)) as database:
            yield Copy(shelf, database), database
            database.commit()
    except sqlite3.OperationalError as error:
        raise BenchError(f"{path} cannot be written: {error}. Free some space, or check the disk.") from None


def restore(shelf: Shelf, target: Path) -> dict[str, int]:
    """The file appears whole or not at all. Returns the numbers of its runs, events and samples."""
    refuse_to_replace(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        with at_one_moment(shelf.server), filling(shelf, draft) as (copy, database):
            copy.add_record(every_event=True)
            copy.add_samples(ALL_TIME, shelf.keys("channels", "id"))
            copy.add_ticks(ALL_TIME)
            # Its journal never reached the archive, and a daemon must not take it up from the beginning.
            stopped, is_chained = database.execute(_STOP, [_LOST]).rowcount, shelf.counter("links") is not None
        with Store(draft) as store:
            if not is_chained:
                with store.engine.begin() as connection:
                    link_all(connection)
            with bare(store.engine) as database:
                tables = ("runs", "events", "samples")
                counts = {name: database.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in tables}
        sync(draft)
        refuse_to_replace(target)
        draft.replace(target)
        sync(target.parent)
    finally:
        for suffix in ("", "-wal", "-shm"):
            draft.with_name(draft.name + suffix).unlink(missing_ok=True)
    return counts | {"stopped": stopped}


def refuse_to_replace(target: Path) -> None:
    if target.exists() or Path(f"{target}-wal").exists():
        raise InputError(
            f"{target} is there, and may hold what the archive does not. Stop the daemon, move daq.sqlite and its "
            "-wal and -shm files to another folder, and restore again."
        )
