"""The store as the rest of the program sees it."""

import asyncio
import contextlib
import sqlite3
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Self, TypeVar, TypeVarTuple

from sqlalchemy.exc import DatabaseError, OperationalError

from daq.bench.clock import shielded
from daq.errors import BenchError, DaqError, InputError
from daq.store import health
from daq.store.columns import SampleColumns
from daq.store.database import open_database
from daq.store.events import EventLog
from daq.store.notes import Notes
from daq.store.runs import RunLog
from daq.store.samples import SampleLog

T = TypeVar("T")
Args = TypeVarTuple("Args")


class StoreError(BenchError):
    """The database cannot be written at present. The same write may succeed later."""


class Store:
    """Any thread may read. The daemon writes its record only through `write`."""

    def __init__(self, path: Path, create: bool = False) -> None:
        if not create and not path.exists():
            raise InputError(f"{path}: nothing is stored for this bench yet. `daq serve` starts the record.")
        self.path = path
        self.engine = open_database(path)
        self.samples = SampleLog(self.engine)
        self.columns = SampleColumns(self.engine)
        self.events = EventLog(self.engine)
        self.runs = RunLog(self.engine)
        self.notes = Notes(path.parent)
        self._whereabouts = health.Whereabouts(path)
        self._writer = ThreadPoolExecutor(1, "store")

    def write(self, action: Callable[[*Args], T], *args: *Args) -> asyncio.Future[T]:
        """Queues a write for the one writer thread, in order, so that a slow disk does not hold the loop."""
        return shielded(asyncio.wrap_future(self._writer.submit(lambda: self.attempt(action, *args))))

    def write_or_note(self, note: str, action: Callable[[*Args], object], *args: *Args) -> None:
        """Does not wait, and does not fail. If the write does, a note of this name says so."""

        def work() -> None:
            try:
                self.attempt(action, *args)
            except StoreError:
                self.notes.leave(note)

        self._writer.submit(work)

    def attempt(self, action: Callable[[*Args], T], *args: *Args) -> T:
        """Writes in the caller's thread."""
        if loss := self._whereabouts.loss():
            raise StoreError(loss)
        try:
            return action(*args)
        except DatabaseError as error:
            if type(error) not in (OperationalError, DatabaseError):
                raise
            if health.is_damage(error):
                raise StoreError(health.damaged(self.path, error)) from None
            locked = "locked" in str(error.orig)
            advice = "Close the program that holds it" if locked else "Free some space, or check the disk"
            raise StoreError(f"{self.path} cannot be written: {error.orig}. {advice}.") from None

    async def flush(self) -> None:
        """Waits for the writes that are queued so far."""
        await shielded(asyncio.wrap_future(self._writer.submit(lambda: None)))

    def latest_ms(self, real: bool = False) -> int:
        """The time of the newest thing that a daemon stored; a clock must not start before it.

        A `real` bench does not go by what was simulated, whose time may have run ahead.
        """
        return max(self.samples.last_tick_ms(real) or 0, self.events.last_of_a_daemon_ms(real))

    def require_whole(self) -> None:
        with contextlib.closing(self.engine.raw_connection()) as connection:
            assert isinstance(connection.driver_connection, sqlite3.Connection)
            if fault := health.first_fault(connection.driver_connection):
                raise BenchError(health.damaged(self.path, fault)) from None

    def close(self) -> None:
        self._writer.shutdown()
        self.notes.close()
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        """A damaged page can give any error at all, so an unforeseen one is held against the file."""
        with contextlib.closing(self):
            cause = error.__cause__ if isinstance(error, DaqError) else error
            if isinstance(cause, Exception) and not isinstance(cause, DaqError | OSError | RuntimeError):
                if health.is_damage(cause):
                    raise BenchError(health.damaged(self.path, cause)) from None
                self.require_whole()
