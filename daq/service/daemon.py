"""Wires the parts of the daemon together, starts them in order and stops them in reverse."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Coroutine
from dataclasses import dataclass
from typing import Any

from daq import __version__
from daq.acquisition.events import Events
from daq.acquisition.live import Live
from daq.acquisition.outputs import Outputs
from daq.acquisition.sampler import Sampler
from daq.bench.clock import Clock, RealClock
from daq.bench.load import Bench
from daq.bench.simulated_clock import SimulatedClock
from daq.errors import BenchError
from daq.procedures import parse_program
from daq.sequencer.engine import Engine
from daq.sequencer.rig import Rig
from daq.service import rpc
from daq.service.control import Control
from daq.service.process import only_one
from daq.service.stage_hand import StageHand
from daq.store.store import Store

_FEED_FAREWELL_S = 10


@dataclass
class Daemon:
    rig: Rig
    engine: Engine
    control: Control
    failure: asyncio.Future[None]
    """Holds the error of a part that must not stop, and did."""

    def watch(self, task: asyncio.Task[None], what: str) -> None:
        def ended(_: object) -> None:
            if not task.cancelled() and (error := task.exception()) and not self.failure.done():
                failure = BenchError(f"{what} stopped: {error}")
                failure.__cause__ = error
                self.failure.set_exception(failure)

        task.add_done_callback(ended)

    async def until(self, done: asyncio.Future[Any]) -> None:
        await asyncio.wait([done, self.failure], return_when=asyncio.FIRST_COMPLETED)
        if self.failure.done():
            self.failure.result()


@contextlib.asynccontextmanager
async def running(bench: Bench, hold: asyncio.Future[None] | None = None) -> AsyncIterator[Daemon]:
    """The daemon. With `hold`, simulated time is used even at speed 1, and stands until that is done."""
    home, simulation = bench.home, bench.file.simulation
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(only_one(home.directory / "daq.lock", "A daemon"))
        store = stack.enter_context(Store(home.database, create=True))
        hand = stack.enter_context(contextlib.closing(StageHand(home)))
        stack.push_async_callback(bench.links.close)

        clock: Clock
        if simulation is not None and (simulation.speed != 1 or hold is not None):
            clock = SimulatedClock(await hand.start_ms(store.latest_ms()), simulation.speed, hand.advance)
        else:
            clock = RealClock(store.latest_ms() + 1)
        events = Events(clock, store, simulated=simulation is not None or await hand.is_up())
        sampler = Sampler(bench, clock, store, events, hand.is_up)
        live = Live(bench, sampler, events)
        live.recall(store, clock.now_ms())
        rig = Rig(bench, clock, store, events, sampler, live, Outputs(bench, clock, sampler.instruments, events))
        engine = Engine(rig, parse_program)
        daemon = Daemon(rig, engine, Control(rig, engine, hand.act), asyncio.get_running_loop().create_future())

        def keep_running(task: asyncio.Task[None], what: str) -> None:
            daemon.watch(task, what)
            stack.push_async_callback(_cancel, task)

        if bench.file.mqtt is not None:
            await stack.enter_async_context(_feeding(daemon))
        events.emit("daemon_started", f"thermodaq {__version__} is sampling '{bench.file.name}'", bench=bench.text)
        stack.callback(events.emit, "daemon_stopped", "The daemon has stopped")
        keep_running(clock.spawn(sampler.run()), "Sampling")
        if simulation is not None and simulation.operator:
            keep_running(clock.spawn(hand.play_operator(clock, engine)), "The simulated operator")
        if isinstance(clock, SimulatedClock):
            keep_running(asyncio.create_task(_after(hold, clock.run())), "Simulated time")
            keep_running(asyncio.create_task(_wait_for_people(clock, engine, bench)), "Pacing")
        await stack.enter_async_context(rpc.serving(home.control_socket, daemon.control.handlers()))
        stack.push_async_callback(daemon.control.close)
        stack.push_async_callback(engine.close)
        engine.recover()
        yield daemon


@contextlib.asynccontextmanager
async def _feeding(daemon: Daemon) -> AsyncIterator[None]:
    from daq.service.feed import Feed

    rig = daemon.rig
    assert rig.bench.file.mqtt is not None
    feed = Feed(rig, daemon.engine, rig.bench.file.mqtt)
    task = asyncio.create_task(feed.run())
    daemon.watch(task, "The MQTT feed")
    try:
        yield
    finally:
        await rig.store.write(lambda: None)  # the last events are in the queue before it
        feed.close()
        await asyncio.wait([task], timeout=_FEED_FAREWELL_S)
        await _cancel(task)


async def _wait_for_people(clock: SimulatedClock, engine: Engine, bench: Bench) -> None:
    """While a person has a question to answer, or has paused the run, time passes at their speed."""
    speed, played = clock.speed, bench.file.simulation is not None and bench.file.simulation.operator
    while True:
        run = engine.run
        clock.speed = 1.0 if run and (run.paused or (run.open_prompt and not played)) else speed
        await asyncio.shield(engine.changed.next())


async def _after(hold: asyncio.Future[None] | None, work: Coroutine[Any, Any, None]) -> None:
    with contextlib.closing(work):
        if hold is not None:
            await asyncio.shield(hold)
        await work


async def _cancel(task: asyncio.Task[None]) -> None:
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)
