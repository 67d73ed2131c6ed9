"""Copies a database, which may be in use, as it stands at one moment."""

import contextlib
import os
import sqlite3
from collections.abc import Sequence
from pathlib import Path

from daq.errors import BenchError
from daq.store import health
from daq.store.events import LOST_IN_ARCHIVE
from daq.store.samples import BENCH
from daq.store.spans import bench_spans, dropped_until_ms

_RECORD = ("runs", "results", "samples", "events")
_OF_A_SEALED_RUN = "old.run IN (SELECT run FROM earlier.results)"
_FOR_GOOD = {
    "runs": "old.id IN (SELECT run FROM earlier.results)",
    "steps": _OF_A_SEALED_RUN,
    "answers": _OF_A_SEALED_RUN,
    **dict.fromkeys(("results", "events"), "true"),
}
"""The rows that nothing ever changes. Such are the samples too, unless `keep` has left them to the archive."""


def back_up(source: Path, target: Path) -> None:
    """The copy is one checked file, on the disk before it takes the place of an earlier one."""
    draft = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        draft.touch()
        with contextlib.closing(sqlite3.connect(source)) as live, contextlib.closing(sqlite3.connect(draft)) as copy:
            live.execute("BEGIN")
            live.execute("SELECT count(*) FROM sqlite_master")  # `backup` would wait on a lock for ever
            live.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            if fault := health.first_fault(copy):
                raise BenchError(f"No copy is kept. {health.damaged(source, fault)}")
        sync(draft)
        draft.replace(target)
        sync(target.parent)
    except (OSError, sqlite3.Error) as error:
        if health.is_damage(error):
            raise BenchError(f"No copy is kept. {health.damaged(source, error)}") from None
        cause = error.strerror if isinstance(error, OSError) else error
        raise BenchError(f"{source} could not be copied to {target}: {cause}.") from None
    finally:
        for suffix in ("", "-journal", "-wal", "-shm"):
            with contextlib.suppress(OSError):
                draft.with_name(draft.name + suffix).unlink()


def refuse_a_loss(source: Path, target: Path) -> None:
    """A record only grows. If it has not, the copy may be all that is left of it."""
    try:
        copied, marks = _holdings(target) if target.exists() else ({}, [])
    except sqlite3.Error:  # a damaged copy is better replaced
        copied, marks = {}, []
    try:
        held, own = _holdings(source, [number for number, *_ in marks])
        with contextlib.closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=rw", uri=True)) as database:
            is_thinned = bool(held) and dropped_until_ms(database) is not None
    except sqlite3.Error:  # `back_up` says what is wrong
        return
    if not any(held.values()):
        raise BenchError(f"{source} is empty, so no copy is made of it. If it should not be, restore it from a backup.")
    if is_thinned:  # the samples that must stay are compared one by one
        copied.pop("samples", None)
    fewer = ", ".join(f"{count} {name} against {held[name]}" for name, count in copied.items() if held[name] < count)
    if not fewer and marks in ([], own) and copied and (table := _changed_table(source, target)):
        raise BenchError(
            f"{target} is left as it is, because its {table} differ from those of {source}, so one of the two is "
            "damaged or has been edited. `daq verify --all` checks the database. Back up under another name meanwhile."
        )
    if fewer or (marks and own != marks):
        raise BenchError(
            f"{target} is left as it is, because it holds what {source} does not: {fewer or 'other events'}. "
            "If the database was lost, restore it from this copy. Otherwise back up under another name."
        )


def _holdings(path: Path, events: Sequence[int] = ()) -> tuple[dict[str, int], list[tuple[int, int, str]]]:
    """The rows of each table, and what tells one record from another: these events, or else its last."""
    with contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True)) as database:
        tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        if not tables >= set(_RECORD):
            return {}, []
        counts = {name: database.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in _RECORD}
        query = "SELECT id, time, kind FROM events WHERE id = coalesce(?, (SELECT max(id) FROM events))"
        return counts, database.execute(query, events or [None]).fetchall()


def _changed_table(source: Path, target: Path) -> str | None:
    """SQLite's own check sees no damage within a row. But what has been stored for good must be as the copy has it."""
    with contextlib.closing(sqlite3.connect(f"{source.resolve().as_uri()}?mode=rw", uri=True)) as database:
        try:
            database.execute("ATTACH ? AS earlier", [f"{target.resolve().as_uri()}?mode=rw"])
            for table, settled in (*_FOR_GOOD.items(), *(("samples", one) for one in _samples_for_good(database))):
                columns = [row[1] for row in database.execute(f"PRAGMA earlier.table_info({table})")]
                same = " AND ".join(f'new."{name}" IS old."{name}"' for name in columns)
                lacking = f"NOT EXISTS (SELECT 1 FROM main.{table} new WHERE {same})"
                if database.execute(f"SELECT 1 FROM earlier.{table} old WHERE {settled} AND {lacking}").fetchone():
                    return table
        except sqlite3.Error:  # a damaged copy is better replaced, and `back_up` finds a damaged database
            return None
    return None


def _samples_for_good(database: sqlite3.Connection) -> list[str]:
    losses = (f"SELECT count(*) FROM {one}.events WHERE kind = '{LOST_IN_ARCHIVE}'" for one in ("main", "earlier"))
    now, then = (database.execute(query).fetchone()[0] for query in losses)
    if (until_ms := dropped_until_ms(database)) is None or now > then:  # the earlier copy may be their only one
        return ["true"]
    return [
        f"old.time > {until_ms:d}",
        f"old.channel IN (SELECT id FROM earlier.channels WHERE source <> '{BENCH}')",
        *(
            f"old.time > {first:d} AND old.time <= {min(last, until_ms):d}"
            for first, last in bench_spans(database).values()
        ),
    ]


def sync(path: Path) -> None:
    """Windows opens no folder, and flushes only a file that is open for writing."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
