"""The daemon's side of a simulation: keeps the scene's time, and plays the operator if asked to."""

import contextlib

from daq.bench.clock import Clock
from daq.bench.home import Home
from daq.bench.values import epoch_ms
from daq.errors import BenchError, DaqError
from daq.sequencer.engine import Engine
from daq.sequencer.prompts import Prompt
from daq.service.rpc import Caller

_FIRST_START_MS = epoch_ms("2026-01-15T06:00:00+00:00")
"""Fixed, so that one seed gives one record."""
_HOUR_MS = 3_600_000
_REACTION_S = 7.0
SIMULATED_OPERATOR = "simulated operator"


class StageHand:
    def __init__(self, home: Home) -> None:
        self._simulators = Caller(home.simulator_socket)

    async def is_up(self) -> bool:
        try:
            await self._simulators.call("time")
        except OSError:
            return False
        return True

    async def start_ms(self, stored_ms: int) -> int:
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

    async def play_operator(self, clock: Clock, engine: Engine) -> None:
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
