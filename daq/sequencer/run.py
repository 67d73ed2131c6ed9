"""A run in progress: the journal of its steps, its pause and its open question."""

import asyncio
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from daq.acquisition.outputs import Halted
from daq.bench.clock import Pulse
from daq.bench.values import iso_time, show_duration, to_ms
from daq.errors import BenchError, InputError
from daq.metrology.series import LONGEST_GAP_CADENCES, Series
from daq.sequencer.journal import INTERRUPTION, MOVED, PUT_BACK, RESUMED, RETAKE, Journal
from daq.sequencer.program import Program
from daq.sequencer.progress import PlannedStage, Progress
from daq.sequencer.prompts import Prompt
from daq.sequencer.record import Record
from daq.sequencer.rig import Rig
from daq.sequencer.settling import Settling
from daq.sequencer.text import Text
from daq.store.runs import Answer, RunStatus, StoredRun

Result = dict[str, Any]

_IN_STAGE = Text("{stage}: {step}", "{stage}: {step}")


class Stop(BenchError):
    """The run cannot go on. The message says why, and what to do."""


class Unanswered(Stop):
    pass


class Cut(Exception):
    """This attempt at a step is void. It stays in the journal and the step begins again."""


@dataclass(frozen=True)
class OpenPrompt:
    key: str
    prompt: Prompt
    answered: asyncio.Future[None]


class Run:
    def __init__(self, rig: Rig, stored: StoredRun, program: Program, plan: list[PlannedStage], changed: Pulse) -> None:
        self.rig, self.stored, self.program = rig, stored, program
        self.id = stored.id
        self.paused = False
        self.reason: str | None = None
        """Why it is paused, unless the operator did it."""
        self.held = False
        """Paused after an interruption, with the outputs sent to their safe values."""
        self.standing = False
        """The pause has taken effect."""
        self.obstacle: Callable[[], str | None] = lambda: None
        """What forbids going on from the pause."""
        self.catch_up: Callable[[str, Collection[str]], Awaitable[None]] | None = None
        """After an interruption: given the coming step's kind and outputs, it readies the bench for that step."""
        self.catching_up = False
        self.journal = Journal(rig, self.id)
        self.settling = Settling(stored.started)
        self.title = Text("Starting", "Запуск")
        self.left_s: Callable[[], float | None] = lambda: None
        """How long the present step expects to go on."""
        self.open_prompt: OpenPrompt | None = None
        self.progress = Progress(plan, rig.clock.now_ms())
        self.progress.recall([step.key for step in self.journal.entries if step.status != "cut"], rig.clock.now_ms())
        self._changed = changed
        self._answers = {answer.key: answer for answer in rig.store.runs.answers(self.id)}
        self._replayed: int | None = 0
        """How many entries of the journal a replay has passed; None once it is over."""
        self.passed: list[str] = []
        """The keys of the steps that the sequence has come to, in order."""
        self.stages: list[tuple[int, Text]] = []
        """The place in `passed` at which each stage began, with its title."""
        self.confirmations: dict[str, Prompt] = {}
        """The questions that only had the operator do something."""
        self._was_paused = False
        self._resumed = Pulse()

    def stage(self, key: str) -> None:
        """Says which stage of the plan begins."""
        self.progress.enter(key, self.rig.clock.now_ms())
        self.stages.append((len(self.passed), self.progress.stage.title))

    def lasts_until(self, time_ms: int) -> None:
        """Says when the present step will end."""
        self.left_s = lambda: max(0, time_ms - self.rig.clock.now_ms()) / 1000

    async def reload(self) -> None:
        """Takes in the writes that a cancelled sequence did not wait for."""
        await self.rig.store.flush()
        self.journal.load()
        self._answers = {answer.key: answer for answer in self.rig.store.runs.answers(self.id)}

    def record(self) -> Record:
        """During a replay it holds only what it held at this point the first time, so that decisions repeat."""
        whole = Record.load(self.rig.store, self.stored)
        if self._replayed is None:
            return whole
        passed = whole.journal[: self._replayed]
        keys = set(self.passed)
        until_ms = max((step.ended or 0 for step in passed if step.key in keys), default=0)
        passed += [step for step in whole.journal[self._replayed :] if step.started < until_ms]
        answers = (one for one in self._answers.values() if one.time <= until_ms)
        return Record(passed, answers, whole.series, run=self.stored, unit_of=whole.unit_of)

    @property
    def is_replaying(self) -> bool:
        """Whether the run had gone on from this point before it was interrupted."""
        later = () if self._replayed is None else self.journal.entries[self._replayed :]
        return any(step.kind not in (INTERRUPTION, RETAKE) and not step.key.startswith(RESUMED) for step in later)

    def result(self, key: str) -> Result:
        """That of a step that has been passed."""
        step = self.journal.last(key)
        assert step is not None
        return step.result

    async def take_back(self, mark: int, reason: str, block: str | None = None) -> None:
        """Voids the steps from this place in `passed` on, or their whole timed `block`, so that they are done again."""
        first = self.journal.last(block or self.passed[mark])
        assert first is not None
        await self.journal.void(first, reason.rstrip("."))
        del self.passed[mark:]
        self.stages = [(min(at, mark), title) for at, title in self.stages]

    def series(self, channel: str, start_ms: int, end_ms: int) -> Series:
        return self.rig.store.samples.series(
            self.stored.channels[channel], start_ms, end_ms, self.rig.sampler.cadence_ms
        )

    async def step(
        self, key: str, kind: str, title: Text, action: Callable[[int], Awaitable[Result]], moves: Collection[str] = ()
    ) -> Result:
        """Does `action` under the journal; if the journal has it as done, only returns its result.

        `action` is given the number of the attempt, from 1. No two steps of a run have the same key.
        `moves` names outputs that it sets wherever they stand, which therefore need no restoring before it.
        """
        assert key not in self.passed, f"two steps are called {key}"
        self.passed.append(key)
        outputs = self.rig.outputs
        touched: set[str] = set()
        while (step := self.journal.last(key)) is None or step.status != "done":
            self._replayed = None
            await self._get_ready(kind, moves)
            self.title, self.left_s = title, lambda: None
            self.progress.begin_step(key, self.rig.clock.now_ms())
            if step is not None and step.result.get(PUT_BACK):
                for number, (*text, topic, data) in enumerate(step.result[PUT_BACK]):
                    await self.prompt(
                        f"again/{step.attempt}.{number}/{key}", Prompt("confirm", Text(*text), topic, data)
                    )
                await self._get_ready(kind, moves)
            step = await self.journal.begin(key, kind)
            self._changed.fire()
            mark = len(outputs.history)
            try:
                step = replace(step, status="done", result=await action(step.attempt))
            except (Cut, Halted) as cut:
                step = replace(step, status="cut", result={"reason": str(cut)})
                self.rig.events.emit("step_cut", f"{title.en}: begins again, because {cut}.", "warning", step=key)
            touched.update(outputs.history[mark:])
            if step.status == "done" and touched and not self.catching_up:
                moved = {name: value for name, value in outputs.wanted.items() if name in touched}
                step = replace(step, result=step.result | {MOVED: moved})
            await self.journal.end(step)
        if self._replayed is not None:
            self._replayed = self.journal.place(key) + 1
        for name, value in step.result.get(MOVED, {}).items():
            outputs.want(name, value)
        if not self.catching_up:
            self.settling.passed(step)
        return step.result

    async def tick(self) -> int:
        """Waits for the next committed tick and returns its time."""
        clock, sampler, patience_s = self.rig.clock, self.rig.sampler, self.program.timeouts.data
        ticked = sampler.ticked.next()
        # In two parts, so that a PC that slept through the first is given the time for a tick.
        for span_ms in (to_ms(patience_s), LONGEST_GAP_CADENCES * sampler.cadence_ms):
            await clock.wait(ticked, clock.now_ms() + span_ms)
        if not ticked.done():
            raise Stop(f"No sample was stored for {show_duration(patience_s)}. Look at the daemon's log.")
        if self._was_paused:
            raise Cut("the run was paused")
        return sampler.last_tick_ms

    async def prompt(self, key: str, prompt: Prompt, patience_s: float | None = None) -> Answer:
        """Waits for the operator, unless the answer under this key is already stored."""
        if key not in self._answers:
            clock, patience_s = self.rig.clock, patience_s or self.program.timeouts.answer
            opened = self.open_prompt = OpenPrompt(key, prompt, asyncio.get_running_loop().create_future())
            self.rig.events.emit("prompt", prompt.text.en, prompt=key)
            self._changed.fire()
            try:
                if not await clock.wait(opened.answered, clock.now_ms() + to_ms(patience_s)):
                    raise Unanswered(f"Nobody answered within {show_duration(patience_s)}: {prompt.text.en}")
            finally:
                opened.answered.cancel()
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
            if opened.answered.done():
                raise InputError("That question is no longer open.")
            await self.rig.store.write(self.rig.store.runs.add_answer, answer)
        except BaseException:
            if not opened.answered.done():
                self.open_prompt = opened
                self._changed.fire()
            raise
        self._answers[opened.key] = answer
        self.rig.events.emit("answer", f"{answer.question} — {typed or 'ok'}", who=who, prompt=opened.key)
        if not opened.answered.done():
            opened.answered.set_result(None)

    def pause(self, reason: str | None = None) -> None:
        """A pause leaves the outputs as they are, even in mid-ramp, and voids the window being measured."""
        self.paused = self._was_paused = self.rig.outputs.paused = True
        self.reason = reason
        self._store_status("paused", reason)
        self._changed.fire()

    def go_on(self, status: RunStatus = "running", reason: str | None = None) -> None:
        """Lifts any pause, for the run to continue or to end."""
        self.paused, self.reason, self.rig.outputs.paused = False, None, False
        self._store_status(status, reason)
        self._resumed.fire()
        self._changed.fire()

    def _store_status(self, status: RunStatus, reason: str | None) -> None:
        """Does not wait, and does not fail: the run must obey even if the database cannot be written."""
        store = self.rig.store
        if status in ("aborted", "stopped"):
            store.write_or_note(self.unstored_end, store.runs.set_status, self.id, status, reason)
        else:
            store.write(store.runs.set_status, self.id, status, reason).add_done_callback(asyncio.Future.exception)

    @property
    def unstored_end(self) -> str:
        """The name of the note that says that the run was ended, and that this could not be stored."""
        return f"run-{self.id}-{self.stored.started}.ended"

    def status(self) -> dict[str, Any]:
        now_ms = self.rig.clock.now_ms()
        share, left_s = self.progress.estimate(now_ms, self.left_s())
        stage, opened = self.progress.stage, self.open_prompt
        # Until the journal has been replayed, the stage is only a guess.
        unknown = self._replayed == 0 and self.journal.entries
        step = self.title if unknown else _IN_STAGE.format(stage=stage.title, step=self.title)
        return {
            "id": self.id,
            "procedure": self.stored.procedure,
            "simulated": self.stored.simulated,
            "status": "paused" if self.paused else "running",
            "started": iso_time(self.stored.started),
            "stage": stage.key,
            "step": step.en,
            "step_ru": step.ru,
            "progress": share,
            "time_left_s": left_s,
            "prompt": opened
            and {
                "id": opened.key,
                "kind": opened.prompt.kind,
                "text": opened.prompt.text.en,
                "text_ru": opened.prompt.text.ru,
                "unit": opened.prompt.unit,
                "may_vouch": opened.prompt.may_vouch,
            },
            "verdict": None,
            "reason": self.reason,
        }

    async def hold_while_paused(self) -> None:
        clock, patience_s = self.rig.clock, self.program.timeouts.answer
        until_ms = clock.now_ms() + to_ms(patience_s)
        while self.paused:
            self.standing = True
            self._changed.fire()
            try:
                if not await clock.wait(self._resumed.next(), until_ms):
                    raise Stop(f"The run was left paused for {show_duration(patience_s)}. {self.reason or ''}".strip())
            finally:
                self.standing = False
                self._changed.fire()
        self._was_paused = False

    async def _get_ready(self, kind: str, moves: Collection[str]) -> None:
        if self.catch_up is not None and not self.catching_up:
            self.catching_up = True
            try:
                await self.catch_up(kind, moves)
            finally:
                self.catching_up = False
        await self.hold_while_paused()
