"""Brings the archive level with one bench. It can be cut off anywhere and begun again."""

import contextlib
import json
import sqlite3
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import psycopg

from daq.archive.keep import drop_older, note_losses
from daq.archive.parcel import Parcel
from daq.archive.samples import SampleSender
from daq.archive.server import Server, benches, scalar
from daq.archive.setup import add_bench
from daq.archive.shelf import Shelf
from daq.errors import BenchError
from daq.store import health
from daq.store.pieces import bare
from daq.store.store import Store

_LOCKS = 0x646171
"""The first half of the key of each bench's lock."""


class Settings(NamedTuple):
    """What the documents and `daq due` take from the bench's files."""

    bench_file: str
    standards: list[dict[str, Any]]


class Pushed(NamedTuple):
    samples: int
    events: int
    runs: int
    dropped: int


class Pusher:
    """Lasts as long as its connection: after a break, the server may have gone back to a backup of its own."""

    def __init__(
        self, server: Server, store: Store, name: str, reached: Callable[[int], None] = lambda _: None
    ) -> None:
        self._store, self._reached, self._shelf = store, reached, _shelf_for(server, name)
        self._since_ms: int | None = None
        self.warning: str | None = None

    def push(self, settings: Settings, keep_s: float | None = None, simulated: bool | None = None) -> Pushed:
        """A daemon gives `simulated`, and from its second push on only its own new ticks are looked at."""
        with self._alone(), bare(self._store.engine) as database:
            try:
                if self._since_ms is None:
                    self.warning = note_losses(self._store, database, self._shelf)
                return self._push(database, settings, keep_s, simulated)
            except sqlite3.Error as error:
                if health.is_damage(error):
                    raise BenchError(health.damaged(self._store.path, error)) from None
                raise BenchError(f"{self._store.path} cannot be used at present: {error}. Try again.") from None

    def _push(
        self, database: sqlite3.Connection, settings: Settings, keep_s: float | None, simulated: bool | None
    ) -> Pushed:
        def last_tick_ms() -> int:
            return self._store.samples.last_tick_ms(real=simulated is False) or 0

        # The parcel knows every channel of a tick that was stored before it, and no run that needs a later tick.
        level_ms, parcel = last_tick_ms(), Parcel(self._shelf, database)
        parcel.send_first()
        self._send_settings(settings)
        sender = SampleSender(self._shelf, database, lambda time_ms: self._reached(min(time_ms, level_ms)))
        if simulated is None or self._since_ms is None or parcel.has_imports:
            sender.send_all(parcel.channel_ids)
        else:
            sender.send_span((self._since_ms, last_tick_ms()), parcel.channel_ids)
        parcel.send_last()
        self._since_ms = level_ms
        self._reached(level_ms)
        dropped = 0 if keep_s is None else drop_older(self._store, database, sender, keep_s)
        noted = self._push(database, settings, None, simulated).events if dropped else 0
        if sender.differences:
            raise BenchError(sender.differences[0])
        return Pushed(sender.sent, parcel.events + noted, parcel.runs, dropped)

    def _send_settings(self, settings: Settings) -> None:
        number, *theirs = self._shelf.newest("settings") or (0,)
        if theirs != (ours := [settings.bench_file, json.dumps(settings.standards, ensure_ascii=False)]):
            self._shelf.add("settings", [(number + 1, *ours)])

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        """The daemon and somebody at a desk may push at once."""
        server, key = self._shelf.server, (_LOCKS, self._shelf.id)
        try:
            with server.transaction():
                server.execute("SET LOCAL lock_timeout = '60s'")
                server.execute("SELECT pg_advisory_lock(%s::integer, %s::integer)", key)
        except psycopg.errors.LockNotAvailable:
            raise BenchError(
                f"The bench '{self._shelf.name}' is being sent to the archive already, by its daemon or by another "
                "command. `daq status` shows how far the daemon has come."
            ) from None
        try:
            yield
        finally:
            with contextlib.suppress(psycopg.Error):
                server.execute("SELECT pg_advisory_unlock(%s::integer, %s::integer)", key)


def _shelf_for(server: Server, name: str) -> Shelf:
    number = benches(server).get(name)
    if not scalar(server, "SELECT archive.may_add(%s::integer)", number):
        raise BenchError(
            f"The role '{server.info.user}' may not add to the archive for the bench '{name}'. "
            f"Use that bench's role. The archive's owner makes one with `daq archive init --for-bench \"{name}\"`."
        )
    return Shelf(server, name, number or add_bench(server, name))
