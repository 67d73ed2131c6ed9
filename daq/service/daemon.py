"""Wires the parts of the daemon together, starts them in order and stops them in reverse."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from typing import Any, Protocol

from daq import __version__
from daq.acquisition.active_alarms import Alarms
from daq.acquisition.events import Events
from daq.acquisition.live import Live
from daq.acquisition.outputs import Outputs
from daq.acquisition.sampler import Sampler
from daq.bench.clock import Clock
from daq.bench.load import Bench
from daq.errors import BenchError
from daq.procedures import parse_program
from daq.sequencer.engine import Engine
from daq.sequencer.prompts import Prompt
from daq.sequencer.rig import Rig
from daq.service import rpc
from daq.service.control import Control
from daq.service.notify import feed_watchdog, stopping
from daq.service.output_claims import OutputClaims
from daq.service.process import claimed, only_one
from daq.service.reload import Reloader
from daq.service.tick_checks import TickChecks
from daq.store.store import Store

_FEED_FAREWELL_S = 10


@dataclass
class Daemon:
    rig: Rig
    engine: Engine
    control: Control
    failure: asyncio.Future[None]
    """Holds the error of a part that must not stop, and did."""
    _parts: list[asyncio.Task[None]] = field(default_factory=list)
    _abandoned: bool = False

    def keep_running(self, task: asyncio.Task[None], what: str) -> None:
        self.watch(task, what)
        self._parts.append(task)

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

    def abandon(self) -> None:
        """Stops all work where it stands, as a crash would."""
        self._abandoned = True
        for task in self._tasks():
            task.cancel()

    async def stop(self) -> None:
        """Sampling and the control socket go on until the bench is safe."""
        rig = self.rig
        try:
            if not self._abandoned:
                self.engine.suspend()
                closing = rig.clock.spawn(rig.outputs.close())
                async with stopping():
                    await asyncio.wait([closing, *self.engine.tasks()])
                closing.result()
        finally:
            tasks = self._tasks()
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        if not self._abandoned:
            await rig.sampler.backlog.close()
            rig.events.emit("daemon_stopped", "The daemon has stopped")

    def _tasks(self) -> list[asyncio.Task[None]]:
        return [*self.engine.tasks(), *self.control.tasks(), *self.rig.outputs.tasks(), *self._parts]


class World(Protocol):
    """What the bench stands in. Simulators may take the instruments' place at any time, and then keep the time."""

    async def is_simulated(self) -> bool: ...

    async def clock(self, stored_ms: int) -> Clock: ...

    async def act(self, prompt: Prompt) -> None:
        """Is told what the operator says has been done."""

    def join(self, daemon: Daemon) -> None:
        """Starts whatever of its own has to run beside the daemon."""

    def close(self) -> None: ...


@contextlib.asynccontextmanager
async def running(bench: Bench, world: World) -> AsyncIterator[Daemon]:
    home, simulation = bench.home, bench.file.simulation
    async with contextlib.AsyncExitStack() as stack:
        spare = stack.enter_context(claimed(home.control_socket, f"A daemon is already running for {home.directory}"))
        claims = stack.enter_context(contextlib.closing(OutputClaims()))
        with claims.changing_to(bench):
            stack.enter_context(only_one(home.directory / "daq.lock", "A daemon"))
        store = stack.enter_context(Store(home.database, create=True))
        stack.callback(world.close)

        simulated = simulation is not None or await world.is_simulated()
        clock = await world.clock(store.latest_ms(real=not simulated))
        events = Events(clock, store, simulated)
        alarms = Alarms(clock, events)
        sampler = Sampler(bench, clock, store, events, alarms, world.is_simulated)
        live = Live(bench, sampler, events)
        live.recall(store, clock.now_ms())
        outputs = Outputs(bench, clock, sampler.instruments, events, alarms)
        rig = Rig(bench, clock, store, events, sampler, live, outputs, alarms)
        stack.push_async_callback(lambda: rig.bench.links.close())
        engine = Engine(rig, parse_program)
        daemon = Daemon(rig, engine, Control(rig, engine, world.act), asyncio.get_running_loop().create_future())
        engine.watch = daemon.watch
        checks = TickChecks(rig, engine)
        checks.start()
        handlers = daemon.control.handlers() | {"reload": Reloader(rig, engine, checks, claims).reload}

        if bench.file.mqtt is not None:
            await stack.enter_async_context(_feeding(daemon))
        if bench.file.notify is not None:
            from daq.service.messenger import messaging

            await stack.enter_async_context(messaging(rig))
        if bench.file.archive is not None:
            from daq.service.archiver import archiving

            daemon.control.archive_status = (await stack.enter_async_context(archiving(rig, bench.file.archive))).status
        if bench.file.web is not None:
            from daq.service.web import serving_page

            await stack.enter_async_context(serving_page(rig, engine, daemon.control))
        await stack.enter_async_context(rpc.serving(home.control_socket, handlers, spare))

        # Nothing waits from here on, so no command and no tick comes before an open run is taken up.
        stack.push_async_callback(daemon.stop)
        daemon.keep_running(clock.spawn(sampler.run()), "Sampling")
        daemon.keep_running(clock.spawn(sampler.backlog.run()), "Storing")
        daemon.keep_running(asyncio.create_task(feed_watchdog(sampler.is_current)), "The watchdog")
        world.join(daemon)
        outputs.safe_return.recall(store)
        engine.recover()
        events.emit(
            "daemon_started", f"thermodaq {__version__} is sampling '{bench.file.name}'", bench=bench.stored_text
        )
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
        await rig.store.flush()
        feed.close()
        await asyncio.wait([task], timeout=_FEED_FAREWELL_S)
        await _cancel(task)


async def _cancel(task: asyncio.Task[None]) -> None:
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)
