"""Copies a database, which may be in use, as it stands at one moment."""

import contextlib
import os
import sqlite3
from pathlib import Path

from daq.errors import BenchError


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
            (found,) = copy.execute("PRAGMA quick_check(1)").fetchone()
        if found != "ok":
            raise BenchError(f"{source} is damaged, so no copy of it is kept: {found}")
        _sync(draft)
        draft.replace(target)
        _sync(target.parent)
    except (OSError, sqlite3.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise BenchError(f"{source} could not be copied to {target}: {cause}.") from None
    finally:
        for suffix in ("", "-journal", "-wal", "-shm"):
            with contextlib.suppress(OSError):
                draft.with_name(draft.name + suffix).unlink()


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
