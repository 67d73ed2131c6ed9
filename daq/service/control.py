"""The commands that the daemon takes."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

from daq.bench.values import parse_number
from daq.errors import BenchError, InputError, nearest
from daq.sequencer.engine import Engine
from daq.sequencer.prompts import Prompt
from daq.sequencer.rig import Rig
from daq.service.rpc import Handler
from daq.service.status import bench_status

T = TypeVar("T")


class Control:
    """Each command takes the name of whoever gave it, for the record."""

    def __init__(self, rig: Rig, engine: Engine, act: Callable[[Prompt], Awaitable[None]]) -> None:
        self._rig, self._engine, self._act = rig, engine, act
        self.archive_status: Callable[[], dict[str, Any] | None] = lambda: None
        self._moves: set[asyncio.Task[Any]] = set()

    def handlers(self) -> dict[str, Handler]:
        commands = (self.status, self.set, self.run, self.answer, self.pause, self.resume, self.repeat, self.abort)
        return {command.__name__: command for command in commands}

    async def status(self, who: str, traces: bool = False) -> dict[str, Any]:
        return bench_status(self._rig, self._engine, traces) | {"archive": self.archive_status()}

    async def set(self, who: str, channel: str, value: str) -> dict[str, Any]:
        rig = self._rig
        found = rig.bench.channels.get(channel)
        if found is None:
            raise InputError(f"There is no channel '{channel}'. {nearest(channel, rig.bench.channels)}")
        try:
            number = parse_number(value)
        except ValueError as error:
            raise InputError(f"{error}.") from None
        reply = {"channel": channel, "value": number, "unit": found.unit, "simulated": rig.events.simulated}
        if found.port.by_hand and found.table.limits is None:
            await rig.outputs.enter(channel, number, who)
            return reply | {"action": "entered", "unit": found.conversion.raw_unit or found.unit}
        rig.outputs.check(channel, number)
        if found.table.rate_per_min is not None and not found.port.by_hand:
            self._moving(self._ramp(channel, number, who))
            return reply | {"action": "ramping"}
        held = await self._moving(rig.outputs.set(channel, number, who))
        return reply | {"value": held, "action": "noted" if found.port.by_hand else "set"}

    async def run(self, who: str, program: str, file_name: str, override: str | None = None) -> int:
        return await self._rig.clock.spawn(self._engine.start(program, file_name, who, override))

    async def answer(
        self, who: str, typed: str, prompt: str | None = None, careful: bool = False
    ) -> dict[str, Any] | None:
        """With `careful`, an answer that would condemn the item is not taken. A question to confirm it is returned."""
        run = self._engine.current()
        prompt = prompt or (run.open_prompt.key if run.open_prompt else None)
        if careful and (question := await self._rig.clock.spawn(self._engine.objection(typed, prompt))):
            return {"prompt": prompt, "text": question.en, "text_ru": question.ru}
        await self._rig.clock.spawn(self._engine.current().answer(typed, who, prompt, self._act))
        return None

    async def repeat(self, who: str) -> dict[str, Any]:
        run = self._engine.current()
        stage = await self._rig.clock.spawn(self._engine.repeat(who))
        return {"run": run.id, "stage": stage.en, "stage_ru": stage.ru}

    async def pause(self, who: str) -> int:
        return await self._set_paused(who, True)

    async def resume(self, who: str) -> int:
        return await self._set_paused(who, False)

    async def abort(self, who: str) -> int:
        run = self._engine.current()
        self._rig.events.emit("abort", f"Run {run.id} is aborted", "warning", who)
        self._engine.end("aborted", f"Aborted by {who}.")
        await self._rig.store.flush()
        return run.id

    def tasks(self) -> list[asyncio.Task[None]]:
        return list(self._moves)

    def _moving(self, move: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """The daemon ends these before it closes its record."""
        task = self._rig.clock.spawn(move)
        self._moves.add(task)
        task.add_done_callback(self._moves.discard)
        return task

    async def _set_paused(self, who: str, paused: bool) -> int:
        run = self._engine.current()
        if self._engine.ending:
            raise InputError(f"Run {run.id} is bringing its outputs to their safe values, and that is not held up.")
        if run.paused == paused:
            raise InputError(f"Run {run.id} is {'already' if paused else 'not'} paused.")
        if paused:
            run.pause()
        elif obstacle := run.obstacle():
            raise BenchError(f"Run {run.id} cannot go on yet. {obstacle}")
        else:
            run.go_on()
        kind = "pause" if paused else "resume"
        self._rig.events.emit(kind, f"Run {run.id} is {'paused' if paused else 'resumed'}", who=who)
        await self._rig.store.flush()
        return run.id

    async def _ramp(self, channel: str, value: float, who: str) -> None:
        try:
            await self._rig.outputs.set(channel, value, who)
        except BenchError:
            pass  # it is on record, and nobody waits for the ramp
        except InputError as error:
            self._rig.events.emit("set_failed", str(error), "warning", who, channel=channel)
