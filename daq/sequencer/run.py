"""A run in progress: the journal of its steps, its pause and its open question."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from typing import Any

from daq.bench.clock import Pulse
from daq.bench.values import iso_time, show_duration, to_ms
from daq.errors import BenchError, InputError
from daq.metrology.series import Series
from daq.sequencer.program import Procedure, Program
from daq.sequencer.progress import Progress
from daq.sequencer.prompts import Prompt
from daq.sequencer.record import Record
from daq.sequencer.rig import Rig
from daq.sequencer.text import Text
from daq.store.runs import Answer, Step, StoredRun

Result = dict[str, Any]


class Stop(BenchError):
    """The run cannot go on. The message says why, and what to do."""


class Cut(Exception):
    """This attempt at a step is void. It stays in the journal and the step begins again."""


@dataclass(frozen=True)
class OpenPrompt:
    key: str
    prompt: Prompt
    answered: asyncio.Future[None]


class Run:
    def __init__(
        self, rig: Rig, stored: StoredRun, procedure: Procedure[Any], program: Program, changed: Pulse
    ) -> None:
        self.rig, self.stored, self.procedure, self.program = rig, stored, procedure, program
        self.id = stored.id
        self.paused = stored.status == "paused"
        self.title = Text("Starting", "Запуск")
        self.left_s: Callable[[], float | None] = lambda: None
        """How long the present step expects to go on."""
        self.open_prompt: OpenPrompt | None = None
        self.progress = Progress(procedure.plan(program), rig.clock.now_ms())
        self._changed = changed
        self._steps = {step.key: step for step in rig.store.runs.steps(self.id)}
        self._answers = {answer.key: answer for answer in rig.store.runs.answers(self.id)}
        self._keys_used: set[str] = set()
        self._was_paused = False
        self._resumed = Pulse()

    def stage(self, key: str) -> None:
        """Says which stage of the plan begins."""
        self.progress.enter(key, self.rig.clock.now_ms())

    def record(self) -> Record:
        return Record.load(self.rig.store, self.stored)

    def series(self, channel: str, start_ms: int, end_ms: int) -> Series:
        return self.rig.store.samples.series(
            self.stored.channels[channel], start_ms, end_ms, self.rig.sampler.cadence_ms
        )

    async def step(self, key: str, kind: str, title: Text, action: Callable[[int], Awaitable[Result]]) -> Result:
        """Does `action` under the journal; if the journal has it as done, only returns its result.

        `action` is given the number of the attempt, from 1. No two steps of a run have the same key.
        """
        assert key not in self._keys_used, f"two steps are called {key}"
        self._keys_used.add(key)
        clock, store = self.rig.clock, self.rig.store
        while (last := self._steps.get(key)) is None or last.status != "done":
            await self._hold_while_paused()
            self.title, self.left_s = title, lambda: None
            self._changed.fire()
            step = Step(self.id, key, last.attempt + 1 if last else 1, kind, "started", clock.now_ms(), None, {})
            await store.write(store.runs.begin_step, step)
            try:
                step = replace(step, status="done", result=await action(step.attempt))
            except Cut as cut:
                step = replace(step, status="cut", result={"reason": str(cut)})
                self.rig.events.emit("step_cut", f"{title.en}: begins again, because {cut}.", "warning", step=key)
            step = self._steps[key] = replace(step, ended=clock.now_ms())
            await store.write(store.runs.end_step, step)
        return last.result

    async def tick(self) -> int:
        """Waits for the next committed tick and returns its time."""
        await self.rig.clock.wait(self.rig.sampler.ticked.next())
        if self._was_paused:
            raise Cut("the run was paused")
        return self.rig.sampler.last_tick_ms

    async def prompt(self, key: str, prompt: Prompt) -> Answer:
        """Waits for the operator, unless the answer under this key is already stored."""
        if key not in self._answers:
            clock, patience_s = self.rig.clock, self.program.timeouts.answer
            opened = self.open_prompt = OpenPrompt(key, prompt, asyncio.get_running_loop().create_future())
            self.rig.events.emit("prompt", prompt.text.en, prompt=key)
            self._changed.fire()
            try:
                if not await clock.wait(opened.answered, clock.now_ms() + to_ms(patience_s)):
                    raise Stop(f"Nobody answered within {show_duration(patience_s)}: {prompt.text.en}")
            finally:
                self.open_prompt = None
                self._changed.fire()
        return self._answers[key]

    async def answer(self, typed: str, who: str, key: str | None, act: Callable[[Prompt], Awaitable[None]]) -> None:
        """Stores the answer and lets the run go on. With `key`, only if that question is still the open one."""
        opened = self.open_prompt
        if opened is None or key not in (None, opened.key):
            raise InputError("No question is open." if key is None else "That question is no longer open.")
        value = opened.prompt.interpret(typed)
        answer = Answer(self.id, opened.key, self.rig.clock.now_ms(), who, opened.prompt.text.en, typed, value)
        self.open_prompt = None
        try:
            await act(opened.prompt)
            await self.rig.store.write(self.rig.store.runs.add_answer, answer)
        except BaseException:
            self.open_prompt = opened
            raise
        self._answers[opened.key] = answer
        self.rig.events.emit("answer", f"{answer.question} — {typed or 'ok'}", who=who, prompt=opened.key)
        opened.answered.set_result(None)

    async def set_paused(self, paused: bool) -> None:
        """A pause leaves the outputs as they are, and voids the window being measured."""
        await self.rig.store.write(self.rig.store.runs.set_status, self.id, "paused" if paused else "running")
        self.paused = paused
        self._was_paused |= paused
        self._resumed.fire()
        self._changed.fire()

    def status(self) -> dict[str, Any]:
        now_ms = self.rig.clock.now_ms()
        share, left_s = self.progress.estimate(now_ms, self.left_s())
        stage, opened = self.progress.stage, self.open_prompt
        return {
            "id": self.id,
            "procedure": self.procedure.name,
            "simulated": self.stored.simulated,
            "status": "paused" if self.paused else "running",
            "started": iso_time(self.stored.started),
            "stage": stage.key,
            "step": f"{stage.title.en}: {self.title.en}",
            "step_ru": f"{stage.title.ru}: {self.title.ru}",
            "progress": share,
            "time_left_s": left_s,
            "prompt": opened
            and {
                "id": opened.key,
                "kind": opened.prompt.kind,
                "text": opened.prompt.text.en,
                "text_ru": opened.prompt.text.ru,
                "unit": opened.prompt.unit,
            },
            "verdict": None,
            "reason": None,
        }

    async def _hold_while_paused(self) -> None:
        clock, patience_s = self.rig.clock, self.program.timeouts.answer
        until_ms = clock.now_ms() + to_ms(patience_s)
        while self.paused:
            if not await clock.wait(self._resumed.next(), until_ms):
                raise Stop(f"The run was left paused for {show_duration(patience_s)}.")
        self._was_paused = False
