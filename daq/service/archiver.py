"""Keeps the archive level with the bench, in its own thread and by real time, so that no server holds up a tick."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import AsyncIterator
from typing import Any

from daq.bench.archive import Archive
from daq.bench.values import iso_time
from daq.errors import DaqError
from daq.sequencer.rig import Rig
from daq.store.store import Store

log = logging.getLogger("daq")

EVERY_S = 5.0
_SURVEY_S = 86_400.0
"""So often the whole database is held against the archive, and `keep` is applied."""
_LONGEST_PAUSE_S, _FAREWELL_S = 60.0, 1.0


class _Left(Exception):
    """The daemon has gone."""


class Archiver:
    def __init__(self, rig: Rig, table: Archive) -> None:
        self._rig, self._table, self._loop = rig, table, asyncio.get_running_loop()
        self._address = table.address(rig.bench.path)
        self._level_ms: int | None = None
        self._problem: str | None = None
        self._warning: str | None = None
        self._pause_s = EVERY_S
        self._closing, self._is_left = threading.Event(), False
        self._thread = threading.Thread(target=self._work, name="archive", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def status(self) -> dict[str, Any]:
        """`behind_s` is in the bench's time, and None until the archive has been reached."""
        level_ms = self._level_ms
        return {
            "address": str(self._address),
            "complete_until": iso_time(level_ms) if level_ms else None,
            "behind_s": max(0, self._rig.sampler.last_tick_ms - level_ms) / 1000 if level_ms else None,
            "problem": self._problem or self._warning,
        }

    async def close(self) -> None:
        """A server that has been answering gets a moment for the last ticks. What is cut off goes the next time."""
        self._closing.set()
        until = time.monotonic() + _FAREWELL_S
        while self._thread.is_alive() and self._problem is None and time.monotonic() < until:
            await asyncio.sleep(0.02)
        self._is_left = True

    def _work(self) -> None:
        while not self._closing.is_set():
            try:
                self._send()
            except _Left:
                return
            except Exception as error:  # nothing that goes wrong here may stop the bench
                is_foreseen = isinstance(error, DaqError | OSError)
                if not is_foreseen and self._problem is None and not self._closing.is_set():
                    log.exception("The sending to the archive has failed.")
                self._note(str(error) if is_foreseen else f"The sending to the archive has failed: {error!r}.")
                self._closing.wait(self._pause_s)
                self._pause_s = min(1.5 * self._pause_s, _LONGEST_PAUSE_S)

    def _send(self) -> None:
        """Ends when the daemon does, or when it is time to survey the whole database again."""
        from daq.archive.push import Pusher, Settings
        from daq.archive.server import connected

        rig, keep_s, until = self._rig, self._table.keep, time.monotonic() + _SURVEY_S
        with connected(self._address) as server, contextlib.closing(Store(rig.store.path)) as store:
            pusher = Pusher(server, store, rig.bench.file.name, self._reached)
            while time.monotonic() < until:
                is_last, bench = self._closing.is_set(), rig.bench
                pusher.push(Settings(bench.stored_text, bench.register.as_stored()), keep_s, rig.events.simulated)
                self._warning = pusher.warning
                self._note(None)
                keep_s, self._pause_s = None, EVERY_S
                if is_last:
                    return
                self._closing.wait(EVERY_S)

    def _reached(self, time_ms: int) -> None:
        if self._is_left:
            raise _Left
        self._level_ms = max(time_ms, self._level_ms or 0)

    def _note(self, problem: str | None) -> None:
        is_news, self._problem = (problem is None) != (self._problem is None), problem
        if is_news:
            with contextlib.suppress(RuntimeError):  # the daemon has gone
                self._loop.call_soon_threadsafe(self._tell, problem)

    def _tell(self, problem: str | None) -> None:
        if self._closing.is_set():
            return
        if problem is None:
            self._rig.events.emit("archive_level", "The archive has caught up with the bench.")
        else:
            message = f"{problem} The bench goes on, and keeps everything until the archive has it."
            self._rig.events.emit("archive_failed", message, "warning")


@contextlib.asynccontextmanager
async def archiving(rig: Rig, table: Archive) -> AsyncIterator[Archiver]:
    archiver = Archiver(rig, table)
    archiver.start()
    try:
        yield archiver
    finally:
        await rig.store.flush()
        await archiver.close()
