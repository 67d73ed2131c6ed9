"""Tells the operator's phone of an alarm, of a question that has waited, and of the end of a run.

It goes by real time, and each service has a thread of its own, so that a dead one holds up nothing.
"""

import asyncio
import contextlib
import queue
import threading
import time
from collections.abc import AsyncIterator, Callable

from daq.bench.values import to_ms
from daq.language import tr
from daq.sequencer.rig import Rig
from daq.service.addressees import Addressee, addressees
from daq.store.events import Event

GATHERING_S = 3.0
"""One cause mostly has several effects, which come within moments."""
BETWEEN_ALARMS_S = 600.0
RETRIES_S = (10.0, 60.0, 300.0)
_LOOK_S, _FAREWELL_S = 0.25, 6.0
_MOST_LINES, _MOST_WAITING = 8, 20


class _Courier:
    def __init__(self, addressee: Addressee, report: Callable[[Addressee, bool], object]) -> None:
        self._addressee, self._report = addressee, report
        self._letters: queue.Queue[tuple[str, list[str]] | None] = queue.Queue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._deliver, name="notify", daemon=True)
        self._thread.start()

    def post(self, title: str, lines: list[str]) -> None:
        if self._letters.qsize() < _MOST_WAITING:
            self._letters.put((title, lines))

    def close(self) -> None:
        self._closing.set()
        self._letters.put(None)

    @property
    def is_busy(self) -> bool:
        return self._thread.is_alive()

    def _deliver(self) -> None:
        for title, lines in iter(self._letters.get, None):
            for pause_s in (*RETRIES_S, None):
                is_sent = self._addressee.send(tr(title), "\n".join(map(tr, lines)))
                with contextlib.suppress(RuntimeError):  # the daemon has gone
                    self._report(self._addressee, is_sent)
                if is_sent or pause_s is None or self._closing.wait(pause_s):
                    break


class Messenger:
    def __init__(self, rig: Rig, patience_s: float) -> None:
        self._rig, self._patience_ms, loop = rig, to_ms(patience_s), asyncio.get_running_loop()
        self._couriers = [
            _Courier(one, lambda *sent: loop.call_soon_threadsafe(self._sent, *sent)) for one in addressees(rig.bench)
        ]
        self._alarms: list[str] = []
        self._news: list[str] = []
        self._question: Event | None = None
        self._first_at, self._quiet_until = 0.0, 0.0
        self._told: set[str] = set()
        self._failing: set[str] = set()
        self._is_fresh = self._is_closed = False

    def hear(self, event: Event) -> None:
        if not (self._is_fresh or self._news):
            self._first_at = time.monotonic()
        if event.kind in ("prompt", "answer", "run_ended", "run_resumed"):
            self._question = event if event.kind == "prompt" else None
        if event.level == "alarm":
            if time.monotonic() >= self._quiet_until and not self._alarms:
                self._told.clear()
            self._alarms.append(event.message)
            # During a storm, only a kind of trouble that nobody has been told of is worth another message.
            self._is_fresh |= event.kind not in self._told
            self._told.add(event.kind)
        elif event.kind == "run_ended":
            self._news.append(event.message)

    async def run(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_S)
            if (question := self._question) and self._rig.clock.now_ms() - question.time >= self._patience_ms:
                self._news.append(f"Run {question.run} is waiting for an answer: {question.message}")
                self._question = None
            now = time.monotonic()
            is_due = self._news or self._is_fresh or (self._alarms and now >= self._quiet_until)
            if is_due and now - self._first_at >= GATHERING_S:
                self._post()

    async def close(self) -> None:
        self._is_closed = True
        if self._alarms or self._news:
            self._post()
        for courier in self._couriers:
            courier.close()
        until = time.monotonic() + _FAREWELL_S
        while any(courier.is_busy for courier in self._couriers) and time.monotonic() < until:
            await asyncio.sleep(0.02)

    def _post(self) -> None:
        alarms = list(dict.fromkeys(self._alarms))
        lines = [f"ALARM: {one}" for one in alarms[:_MOST_LINES]]
        if len(alarms) > _MOST_LINES:
            lines.append(f"Further alarms: {len(alarms) - _MOST_LINES}. See `daq status`.")
        title = self._rig.bench.file.name + " (SIMULATION)" * self._rig.events.simulated
        for courier in self._couriers:
            courier.post(title, [*lines, *self._news])
        if alarms:
            self._quiet_until = time.monotonic() + BETWEEN_ALARMS_S
        self._alarms, self._news, self._is_fresh = [], [], False

    def _sent(self, addressee: Addressee, is_sent: bool) -> None:
        if is_sent:
            self._failing.discard(addressee.name)
        elif addressee.name not in self._failing and not self._is_closed:
            self._failing.add(addressee.name)
            message = (
                f"A notification could not be sent to address {addressee.name}. Check the address and the network."
            )
            self._rig.events.emit("notify_failed", message, "warning")


@contextlib.asynccontextmanager
async def messaging(rig: Rig) -> AsyncIterator[None]:
    assert rig.bench.file.notify is not None
    messenger = Messenger(rig, rig.bench.file.notify.question_after)
    rig.events.listeners.append(messenger.hear)
    task = asyncio.create_task(messenger.run())
    try:
        yield
    finally:
        task.cancel()
        await asyncio.gather(task, return_exceptions=True)
        await messenger.close()
