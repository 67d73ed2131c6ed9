"""Time that jumps to the next deadline as soon as every task is waiting for it."""

import asyncio
import itertools
import math
import time
from collections.abc import Awaitable, Callable, Collection, Coroutine
from dataclasses import dataclass
from typing import Any, TypeVar

from daq.bench.clock import Clock

T = TypeVar("T")


@dataclass(frozen=True)
class _Wait:
    watched: asyncio.Future[Any]
    alarm: asyncio.Future[None]
    until_ms: int | None
    order: int


class SimulatedClock(Clock):
    """A spawned task that is not inside `wait` is busy, and time stands still while any is.

    So I/O takes no bench time and a slow machine changes no result. It follows that a spawned task
    must wait for another one through `wait`, never with a bare `await`, if that one needs time to pass.
    """

    def __init__(self, start_ms: int, speed: float, announce: Callable[[int], Awaitable[None]]) -> None:
        self.speed = speed
        """Bench seconds in a real one; infinity is as fast as the machine goes."""
        self._now_ms = start_ms
        self._announce = announce
        self._tasks: set[asyncio.Task[Any]] = set()
        self._waits: dict[asyncio.Task[Any] | None, _Wait] = {}
        self._order = itertools.count()
        self._changed = asyncio.Event()

    def now_ms(self) -> int:
        return self._now_ms

    def spawn(self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._forget)
        return task

    async def wait(self, future: asyncio.Future[Any], until_ms: int | None = None) -> bool:
        if future.done() or (until_ms is not None and until_ms <= self._now_ms):
            return future.done()
        task, alarm = asyncio.current_task(), asyncio.get_running_loop().create_future()

        def ring(_: object) -> None:
            if not alarm.done():
                alarm.set_result(None)

        self._waits[task] = _Wait(future, alarm, until_ms, next(self._order))
        future.add_done_callback(ring)
        self._changed.set()
        try:
            await alarm
        finally:
            future.remove_done_callback(ring)
            del self._waits[task]
        return future.done()

    async def finish(self, tasks: Collection[asyncio.Task[Any]], until_ms: int) -> None:
        if tasks:
            await asyncio.wait(tasks)

    async def run(self) -> None:
        """Moves time on, waking one task at a time so that ties always fall the same way."""
        earned_ms, checked = 0.0, time.monotonic()
        while True:
            due = self._due()
            if due is None or due.until_ms is None:
                self._changed.clear()
                await self._changed.wait()
                continue
            jump_ms = due.until_ms - self._now_ms
            if jump_ms <= 0:
                due.alarm.set_result(None)
                continue
            if math.isfinite(self.speed):
                elapsed_s, checked = time.monotonic() - checked, time.monotonic()
                earned_ms = min(earned_ms + elapsed_s * self.speed * 1000, jump_ms + self.speed * 100)
                if earned_ms < jump_ms:
                    await asyncio.sleep(min(0.05, (jump_ms - earned_ms) / self.speed / 1000))
                    continue
                earned_ms -= jump_ms
            await self._announce(due.until_ms)
            self._now_ms = due.until_ms

    def _due(self) -> _Wait | None:
        """The earliest deadline, or None while a task is busy or about to wake."""
        waits = self._waits.values()
        if any(task not in self._waits for task in self._tasks):
            return None
        if any(wait.alarm.done() or wait.watched.done() for wait in waits):
            self._wake_soon()
            return None
        timed = [wait for wait in waits if wait.until_ms is not None]
        return min(timed, key=lambda wait: (wait.until_ms, wait.order), default=None)

    def _wake_soon(self) -> None:
        asyncio.get_running_loop().call_soon(self._changed.set)

    def _forget(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        self._changed.set()
