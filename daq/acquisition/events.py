"""Where the daemon says what happened: to the store, the log and whoever follows."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from daq.bench.clock import Clock, Pulse
from daq.store.events import Event, Level
from daq.store.store import Store, StoreError

log = logging.getLogger("daq")

_LOG_LEVELS = {"info": logging.INFO, "warning": logging.WARNING, "alarm": logging.ERROR}
_MOST_UNSTORED = 1000


class Events:
    def __init__(self, clock: Clock, store: Store, simulated: bool) -> None:
        self.simulated = simulated
        self.run: int | None = None
        """The run in progress, which each event is filed under."""
        self.recent: deque[Event] = deque(maxlen=20)
        self.stored = Pulse()
        self.listeners: list[Callable[[Event], None]] = []
        """They hear of an event whether or not it can be stored, and must not wait."""
        self._clock = clock
        self._store = store
        self._unstored: deque[Event] = deque(maxlen=_MOST_UNSTORED)

    def emit(self, kind: str, message: str, level: Level = "info", who: str | None = None, **data: Any) -> None:
        event = Event(self._clock.now_ms(), kind, level, message, self.simulated, self.run, who, data)
        log.log(_LOG_LEVELS[level], "%s%s", "[SIMULATION] " * self.simulated, message)
        self.recent.append(event)
        for listener in self.listeners:
            listener(event)
        if self._unstored:
            self._unstored.append(event)
        else:
            self._write(event)

    def retry(self) -> None:
        """Writes the events that came while the database could not be written."""
        while self._unstored:
            self._write(self._unstored.popleft())

    def _write(self, event: Event) -> None:
        self._store.write(self._store.events.add, event).add_done_callback(partial(self._written, event))

    def _written(self, event: Event, write: asyncio.Future[None]) -> None:
        error = write.exception()
        if isinstance(error, StoreError):
            self._unstored.append(event)
        elif error:
            log.error("An event could not be stored: %s", error)
        else:
            self.stored.fire()
