"""The daemon's side of a simulation: keeps the scene's time, and plays the operator if asked to."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable

from daq.bench.clock import Clock, RealClock
from daq.bench.load import Bench
from daq.bench.simulated_clock import SimulatedClock
from daq.bench.values import epoch_ms
from daq.errors import BenchError, DaqError
from daq.sequencer.engine import Engine
from daq.sequencer.prompts import Prompt
from daq.sequencer.rig import Rig
from daq.service.daemon import Daemon
from daq.service.rpc import Caller

_FIRST_START_MS = epoch_ms("2026-01-15T06:00:00+00:00")
"""Fixed, so that one seed gives one record."""
_HOUR_MS = 3_600_000
_REACTION_S = 7.0
SIMULATED_OPERATOR = "simulated operator"


class StageHand:
    """With `hold`, simulated time is used even at speed 1, and stands until that is done."""

    def __init__(self, bench: Bench, hold: asyncio.Future[None] | None = None) -> None:
        self._simulators = Caller(bench.home.simulator_socket)
        self._simulation, self._hold = bench.file.simulation, hold

    async def clock(self, stored_ms: int) -> Clock:
        if self._simulation is None or (self._simulation.speed == 1 and self._hold is None):
            return RealClock(stored_ms + 1)
        return SimulatedClock(await self._start_ms(stored_ms), self._simulation.speed, self.advance)

    def join(self, daemon: Daemon) -> None:
        rig, clock = daemon.rig, daemon.rig.clock
        if self._simulation is not None and self._simulation.operator:
            daemon.keep_running(clock.spawn(self._play_operator(clock, daemon.engine)), "The simulated operator")
        if isinstance(clock, SimulatedClock):
            rig.bench.links.hurry()
            daemon.keep_running(asyncio.create_task(_after(self._hold, clock.run)), "Simulated time")
            daemon.keep_running(asyncio.create_task(_wait_for_people(clock, rig, daemon.engine)), "Pacing")

    async def is_simulated(self) -> bool:
        try:
            await self._simulators.call("time")
        except OSError:
            return False
        return True

    async def _start_ms(self, stored_ms: int) -> int:
        """Where simulated time stands: with the scene if it has begun, else after all that is stored."""
        try:
            scene_ms = await self._simulators.call("time")
        except OSError:
            raise BenchError("This bench runs on simulated time, which `daq sim` keeps. Start that first.") from None
        fresh_ms = max(_FIRST_START_MS, (stored_ms // _HOUR_MS + 1) * _HOUR_MS)
        start_ms: int = fresh_ms if scene_ms is None else max(scene_ms, stored_ms)
        await self.advance(start_ms)
        return start_ms

    async def advance(self, time_ms: int) -> None:
        with contextlib.suppress(OSError):  # the instruments will show as disconnected
            await self._simulators.call("advance", time_ms=time_ms)

    async def act(self, prompt: Prompt) -> None:
        """Does in the scene what the operator says has been done."""
        with contextlib.suppress(OSError):
            await self._simulators.call("act", topic=prompt.topic, data=prompt.data)

    async def _play_operator(self, clock: Clock, engine: Engine) -> None:
        while True:
            opened = engine.run and engine.run.open_prompt
            if not opened:
                await clock.wait(engine.changed.next())
                continue
            await clock.sleep(_REACTION_S)
            if engine.run is None or engine.run.open_prompt is not opened:
                continue
            prompt = opened.prompt
            try:
                typed = await self._simulators.call("reply", kind=prompt.kind, topic=prompt.topic, data=prompt.data)
                if typed is not None:
                    await engine.current().answer(typed, SIMULATED_OPERATOR, opened.key, self.act)
            except (OSError, DaqError) as error:
                if engine.run is not None and engine.run.open_prompt is opened:
                    engine.end("stopped", f"The simulated operator could not answer: {error}")

    def close(self) -> None:
        self._simulators.close()


async def _wait_for_people(clock: SimulatedClock, rig: Rig, engine: Engine) -> None:
    """While a person has a question to answer, or the run stands paused, time passes at their speed."""
    simulation = rig.bench.file.simulation
    speed, played = clock.speed, simulation is not None and simulation.operator
    while True:
        run = engine.run
        waiting = run and (run.standing or (run.open_prompt and not played)) and not rig.outputs.tasks()
        clock.speed = 1.0 if waiting else speed
        await asyncio.wait([engine.changed.next(), *rig.outputs.tasks()], return_when=asyncio.FIRST_COMPLETED)


async def _after(hold: asyncio.Future[None] | None, work: Callable[[], Awaitable[None]]) -> None:
    if hold is not None:
        await asyncio.shield(hold)
    await work()
