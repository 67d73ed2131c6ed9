"""Starts runs, one at a time, and sees each to an end in which the bench is safe and a result is stored."""

import asyncio
import contextlib
from collections.abc import Callable, Coroutine
from dataclasses import replace
from typing import Any

from daq import __version__
from daq.acquisition.pace import too_short
from daq.bench.clock import Pulse
from daq.bench.values import to_ms
from daq.errors import BenchError, InputError
from daq.sequencer.admission import admit_on_bench
from daq.sequencer.continuity import expect_former_instruments
from daq.sequencer.ending import cause_of, store_result
from daq.sequencer.experience import timed_plan
from daq.sequencer.procedure import Procedure, ProgramParser
from daq.sequencer.program import Program
from daq.sequencer.progress import PlannedStage, Progress
from daq.sequencer.record import Record
from daq.sequencer.repeating import Repeat, last_point, to_put_back
from daq.sequencer.resume import Resumption
from daq.sequencer.rig import Rig
from daq.sequencer.run import Run
from daq.sequencer.steps import make_safe
from daq.sequencer.steps.output import MAKING_SAFE
from daq.sequencer.supposing import newly_failed, objection, up_to
from daq.sequencer.text import Text
from daq.software import checksum
from daq.store.runs import RunStatus, StoredRun
from daq.store.store import StoreError

_Work = Callable[[Run], Coroutine[Any, Any, None]]

_END = "end"
_RETRY_S = 5.0
_MOST_PUT_BACK = 3
"""After so many, whoever keeps turning the dial is left to explain it, and the run waits."""


class Engine:
    _procedure: Procedure[Any]
    """That of the run in progress."""

    def __init__(self, rig: Rig, parse: ProgramParser) -> None:
        self.run: Run | None = None
        self.changed = Pulse()
        self.watch: Callable[[asyncio.Task[None], str], None] = lambda *_: None
        """Is given the task whose failure must stop the daemon."""
        self.admitting = asyncio.Lock()
        """Held while a run is being started. The bench must not change meanwhile."""
        self._rig, self._parse = rig, parse
        self._supervisor: asyncio.Task[None] | None = None
        self._sequence: asyncio.Task[None] | None = None
        self._ending: tuple[RunStatus, str | None] | None = None
        self._hold: str | None = None
        self._upset: str | None = None
        self._upsets = 0
        self._repeat: Repeat | None = None
        self._measured = self._closing = False
        self._last: dict[str, Any] | None = None

    @property
    def ending(self) -> bool:
        """Whether the run has nothing left to do but reach safety."""
        return self._ending is not None or self._measured or self._closing

    def status(self) -> dict[str, Any] | None:
        """The run in progress, else the one that ended last since the daemon started."""
        return self.run.status() if self.run else self._last

    def current(self) -> Run:
        if self.run is None:
            raise InputError("No run is in progress.")
        return self.run

    async def start(self, text: str, file_name: str, who: str, override: str | None = None) -> int:
        rig = self._rig
        procedure, program = self._parse(text, file_name)
        async with self.admitting:
            program.check_against(rig.bench, file_name)
            plan = self._plan(procedure, program)
            until_ms = rig.clock.now_ms() + to_ms(sum(stage.duration_s for stage in plan))
            standards = admit_on_bench(rig.bench, program, file_name, until_ms, override)
            if self.run is not None:
                raise InputError(f"Run {self.run.id} is in progress. Follow it with `daq attach`, or `daq abort` it.")
            await self._require_instruments(program)
            stored = StoredRun(
                procedure=procedure.name,
                simulated=rig.events.simulated,
                started=rig.clock.now_ms(),
                who=who,
                software=__version__,
                checksum=checksum(),
                standards=standards,
                override=override,
                bench=rig.bench.stored_text,
                program=text,
                program_name=file_name,
                channels=rig.sampler.channel_ids,
                instruments={name: instrument.description for name, instrument in rig.sampler.instruments.items()},
            )
            stored = replace(stored, id=await rig.store.write(rig.store.runs.start, stored))
            self._launch(self._open(stored, procedure, program, plan), self._perform)
            rig.events.emit("run_started", f"Run {stored.id} started: {procedure.standard}", who=who)
            if override is not None:
                rig.events.emit("override", f"Override for run {stored.id}: {override}", "warning", who)
            return stored.id

    def recover(self) -> None:
        """Takes up the run that the last daemon left open. Call it before sampling starts."""
        rig = self._rig
        stored = rig.store.runs.left_open()
        if stored is None:
            return
        try:
            run = self._open(stored, *self._parse(stored.program, stored.program_name))
        except InputError as error:
            reason = f"Run {stored.id} cannot go on, because this version does not read its program. {error}"
            rig.outputs.begin_safe(rig.outputs.safe_return.values)
            rig.alarms.sound("run_lost", reason)
            rig.store.attempt(rig.store.runs.set_status, stored.id, "stopped", reason, rig.clock.now_ms())
            return
        expect_former_instruments(run)
        if stored.status in ("stopped", "aborted"):
            self._launch(run, _idle)
            self.end(stored.status, stored.reason or "")
        elif run.journal.last(_END):
            self._launch(run, self._finish)
        else:
            self._launch(run, self._resume)

    def end(self, status: RunStatus, reason: str) -> None:
        """Ends the run from outside. The bench is made safe before it counts as ended."""
        self.current()
        if self._ending is None:
            self._decide(status, reason)
            self._interrupt()

    def hold(self, reason: str) -> None:
        """Makes the bench safe, and keeps the run, if there is one, for the operator to resume."""
        if self.run is not None and not self.run.held:
            self._hold = reason
            self._interrupt()

    def upset(self, reason: str, may_put_back: bool) -> None:
        """An output has moved by itself. It is put back, the bench settles again, and the step is taken again."""
        self._upsets += 1
        if may_put_back and self._upsets <= _MOST_PUT_BACK:
            self._hold, self._upset = None, reason
            self._interrupt()
        else:
            self._upsets = 0
            self.hold(f"{reason}.")

    async def objection(self, typed: str, key: str | None) -> Text | None:
        """What a person should be asked before this answer is taken."""
        run = self.current()
        if (opened := run.open_prompt) is None or key not in (None, opened.key):
            return None
        return await asyncio.to_thread(objection, self._procedure, run, opened, typed)

    async def repeat(self, who: str) -> Text:
        """Has the last point taken again, and returns its title."""
        run = self.current()
        if self.ending or run.held or self._repeat or run.is_replaying:
            raise InputError(f"Run {run.id} cannot repeat a point now: it is ending, or waits to be taken up again.")
        (first, stage), record = last_point(run), Record.load(self._rig.store, run.stored)
        asked = to_put_back(run, first)
        failed = await asyncio.to_thread(newly_failed, self._procedure, run, up_to(record, first), record)
        if self.run is not run or self.ending or self._repeat:
            raise InputError(f"Run {run.id} has gone on meanwhile. See `daq status`.")
        self._repeat = Repeat(first, stage, who, bool(failed), asked)
        self._hold, self._upset = None, self._repeat.reason
        if run.paused:
            run.go_on()
        self._rig.events.emit("repeat", f"{stage.en}: is taken again", "warning", who, step=first.key)
        self._interrupt()
        return stage

    def suspend(self) -> None:
        """Leaves the run open for the next daemon. `tasks` end once its outputs are safe."""
        self._closing = True
        self._interrupt()

    def tasks(self) -> list[asyncio.Task[None]]:
        return [task for task in (self._supervisor, self._sequence) if task is not None]

    async def _require_instruments(self, program: Program) -> None:
        rig = self._rig
        for name in rig.bench.instruments_of(rig.bench.with_helpers(role.channel for role in program.channels())):
            instrument = rig.sampler.instruments[name]
            if not instrument.status()["connected"]:
                await instrument.read()
            if instrument.problem is not None:
                raise BenchError(f"The run needs '{name}', which is not working: {instrument.problem}")
        if cause := too_short(rig.sampler.instruments.values(), program.cadence or rig.bench.file.cadence):
            raise BenchError(f"The run would lose its samples. {cause}")
        for cause in rig.outputs.interlocks.values():
            raise BenchError(f"No run can start while this alarm is active: {cause}")
        if self._closing:
            raise BenchError("The daemon is stopping.")

    def _plan(self, procedure: Procedure[Any], program: Program) -> list[PlannedStage]:
        return timed_plan(self._rig.store, self._parse, procedure, program, self._rig.events.simulated).stages

    def _open(
        self, stored: StoredRun, procedure: Procedure[Any], program: Program, plan: list[PlannedStage] | None = None
    ) -> Run:
        self._procedure = procedure
        return Run(self._rig, stored, program, plan or self._plan(procedure, program), self.changed)

    def _launch(self, run: Run, work: _Work) -> None:
        self._ending, self._measured, self._hold = None, False, None
        self._upset, self._upsets, self._repeat = None, 0, None
        self._begin(run, work)
        self._supervisor = self._rig.clock.spawn(self._supervise())
        self.watch(self._supervisor, "The run's supervisor")

    def _begin(self, run: Run, work: _Work) -> None:
        rig = self._rig
        self.run, rig.events.run = run, run.id
        rig.outputs.claim(run.program.outputs(), run.id, run.program.timeouts.data)
        rig.sampler.set_cadence(to_ms(run.program.cadence or rig.bench.file.cadence))
        self._sequence = rig.clock.spawn(work(run))
        if self._closing:
            self._interrupt()

    def _interrupt(self) -> None:
        if self._sequence is not None:
            self._sequence.cancel()

    def _resume(self, run: Run) -> Coroutine[Any, Any, None]:
        return self._perform(run, Resumption(run, self._hold, self._upset))

    async def _perform(self, run: Run, resumption: Resumption | None = None) -> None:
        if repeat := self._repeat:
            await run.reload()
            await run.journal.repeat(repeat.first, repeat.reason, repeat.remark)
            self._repeat = None
        if resumption is not None:
            await resumption.prepare()
        await self._procedure.sequence(run, run.program)
        await self._finish(run)

    async def _finish(self, run: Run) -> None:
        self._measured, run.catch_up = True, None
        if run.paused:
            run.go_on()
        if any(step.status == "started" for step in run.journal.entries):
            await run.journal.interrupt("the daemon was down", False)
        await make_safe(run, _END)

    async def _supervise(self) -> None:
        rig = self._rig
        while True:
            run, sequence = self.current(), self._sequence
            assert sequence is not None
            await rig.clock.wait(sequence)
            if not sequence.cancelled() and (error := sequence.exception()):
                self._decide("stopped", cause_of(error))
            elif self._measured:
                self._decide("finished", None)
            if self._ending is not None or self._closing:
                break
            again = self._open(run.stored, self._procedure, run.program, run.progress.plan)
            again.progress = Progress(run.progress.plan, rig.clock.now_ms()) if self._repeat else run.progress
            self._begin(again, self._resume)

        run.title, run.left_s = MAKING_SAFE, lambda: None
        self.changed.fire()
        if self._ending is None:
            await self._note_suspension(run)
        if self._ending != ("finished", None) or sequence.cancelled():
            await rig.outputs.make_safe(run.program.outputs())
        if self._ending is not None:
            await self._conclude(run, *self._ending)

    def _decide(self, status: RunStatus, reason: str | None) -> None:
        """The decision is stored at once, so that a crash on the way to safety does not bring the run back."""
        if self._ending is None:
            self._ending = status, reason
            if status != "finished":
                self.current().go_on(status, reason)

    async def _note_suspension(self, run: Run) -> None:
        rig = self._rig
        rig.outputs.begin_safe(run.program.outputs())
        rig.events.emit("run_suspended", f"Run {run.id} is kept, and goes on when the daemon is back", "warning")
        moved = any(value != rig.bench.channels[name].table.safe for name, value in rig.outputs.wanted.items())
        with contextlib.suppress(StoreError):  # the next daemon finds out from the outputs
            await run.reload()
            await rig.store.write(
                rig.store.runs.amend_steps, *run.journal.interruption("the daemon was stopped", moved)
            )

    async def _conclude(self, run: Run, status: RunStatus, reason: str | None) -> None:
        rig = self._rig
        rig.alarms.clear("run_held", f"Run {run.id} no longer waits")
        while True:
            try:
                result = await store_result(run, self._procedure, status, reason)
                break
            except StoreError:
                if self._closing:
                    return
                await rig.clock.sleep(_RETRY_S)
        ended = {key: result[key] for key in ("status", "verdict", "reason")}
        message = f"Run {run.id} {ended['status']}: {ended['verdict']}. {ended['reason'] or ''}".strip()
        for doubt in dict.fromkeys(one["message"] for one in result["doubts"]):
            rig.events.emit("doubt", doubt, "warning")
        rig.events.emit("run_ended", message, "warning" if ended["reason"] else "info", verdict=ended["verdict"])
        self._last = run.status() | ended | {"step": None, "step_ru": None, "time_left_s": 0}
        if status == "finished":
            self._last["progress"] = 1.0
        self.run = rig.events.run = None
        rig.outputs.release()
        rig.live.criteria = {}
        rig.sampler.set_cadence(None)
        self.changed.fire()


async def _idle(run: Run) -> None:
    """Stands in for the sequence of a run whose end is already decided."""
