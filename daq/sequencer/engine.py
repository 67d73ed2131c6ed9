"""Starts runs, one at a time, and sees each to an end in which the bench is safe and a result is stored."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from daq import __version__
from daq.acquisition.events import log
from daq.bench.clock import Pulse
from daq.bench.values import to_ms
from daq.errors import BenchError, DaqError, InputError
from daq.sequencer.admission import admit_on_bench
from daq.sequencer.program import Procedure, Program
from daq.sequencer.rig import Rig
from daq.sequencer.run import Run
from daq.sequencer.seal import conclude
from daq.sequencer.steps import make_safe
from daq.sequencer.text import Text
from daq.software import checksum
from daq.store.runs import RunStatus, StoredRun

ProgramParser = Callable[[str, str], tuple[Procedure[Any], Program]]
"""Takes a program's text and its file's name."""

_ENDING = Text("making the bench safe", "перевод стенда в безопасное состояние")


class Engine:
    def __init__(self, rig: Rig, parse: ProgramParser) -> None:
        self.run: Run | None = None
        self.changed = Pulse()
        self._rig, self._parse = rig, parse
        self._starting = asyncio.Lock()
        self._supervisor: asyncio.Task[None] | None = None
        self._sequence: asyncio.Task[None] | None = None
        self._ending: tuple[RunStatus, str] | None = None
        self._last: dict[str, Any] | None = None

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
        program.check_against(rig.bench, file_name)
        until_ms = rig.clock.now_ms() + to_ms(sum(stage.duration_s for stage in procedure.plan(program)))
        standards = admit_on_bench(rig.bench, program, file_name, until_ms, override)
        async with self._starting:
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
                bench=rig.bench.text,
                program=text,
                program_name=file_name,
                channels=rig.sampler.channel_ids,
                instruments={name: instrument.identity for name, instrument in rig.sampler.instruments.items()},
            )
            stored = replace(stored, id=await rig.store.write(rig.store.runs.start, stored))
            self._launch(Run(rig, stored, procedure, program, self.changed))
            rig.events.emit("run_started", f"Run {stored.id} started: {procedure.standard}", who=who)
            if override is not None:
                rig.events.emit("override", f"Override for run {stored.id}: {override}", "warning", who)
            return stored.id

    def recover(self) -> None:
        """Closes a run that a dead daemon left open."""
        for stored in self._rig.store.runs.all():
            if stored.ended is None and stored.origin == "bench":
                procedure, program = self._parse(stored.program, stored.program_name)
                self._launch(Run(self._rig, stored, procedure, program, self.changed))
                self.end("stopped", "The daemon died during the run.")

    def end(self, status: RunStatus, reason: str) -> None:
        """Ends the run from outside. The bench is made safe before it counts as ended."""
        self.current()
        if self._sequence is not None and self._sequence.cancel():
            self._ending = self._ending or (status, reason)

    async def close(self) -> None:
        if self.run is not None and self._supervisor is not None:
            self.end("stopped", "The daemon was stopped during the run.")
            await self._supervisor

    async def _require_instruments(self, program: Program) -> None:
        rig = self._rig
        for name in dict.fromkeys(rig.bench.channels[role.channel].table.instrument for role in program.channels()):
            instrument = rig.sampler.instruments[name]
            if not instrument.status()["connected"]:
                await instrument.read()
            if instrument.problem is not None:
                raise BenchError(f"The run needs '{name}', which is not working: {instrument.problem}")

    def _launch(self, run: Run) -> None:
        rig = self._rig
        self.run, self._ending, rig.events.run = run, None, run.id
        rig.outputs.owners = dict.fromkeys(run.program.outputs(), run.id)
        rig.sampler.set_cadence(to_ms(run.program.cadence or 0))
        self._sequence = rig.clock.spawn(self._perform(run))
        self._supervisor = rig.clock.spawn(self._supervise(run, self._sequence))

    async def _perform(self, run: Run) -> None:
        await run.procedure.sequence(run, run.program)
        await make_safe(run, "end")

    async def _supervise(self, run: Run, sequence: asyncio.Task[None]) -> None:
        rig = self._rig
        await rig.clock.wait(sequence)
        status, reason = self._outcome(sequence)
        if status != "finished":
            run.title, run.paused = _ENDING, False
            await rig.outputs.make_safe([name for name in run.program.outputs() if name in rig.bench.channels], run.id)
        stored = replace(run.stored, status=status, reason=reason, ended=rig.clock.now_ms())
        await rig.store.write(lambda: None)  # the events so far are in the queue before it
        result, seal = await asyncio.to_thread(conclude, rig.store, run.procedure, run.program, stored)
        await rig.store.write(rig.store.runs.finish, stored, result, seal)

        verdict = result["verdict"]
        message = f"Run {run.id} {status}: {verdict}. {reason or ''}".strip()
        rig.events.emit("run_ended", message, "warning" if reason else "info", verdict=verdict)
        ended = {
            "status": status,
            "verdict": verdict,
            "reason": reason,
            "step": None,
            "step_ru": None,
            "time_left_s": 0,
        }
        self._last = run.status() | ended | ({"progress": 1.0} if status == "finished" else {})
        self.run = rig.events.run = None
        rig.outputs.owners = {}
        rig.live.criteria = {}
        rig.sampler.set_cadence(None)
        self.changed.fire()

    def _outcome(self, sequence: asyncio.Task[None]) -> tuple[RunStatus, str | None]:
        if sequence.cancelled():
            return self._ending or ("stopped", "The run was cancelled.")
        error = sequence.exception()
        if error is None:
            return "finished", None
        if isinstance(error, DaqError):
            return "stopped", str(error)
        log.error("The procedure failed", exc_info=error)
        return (
            "stopped",
            f"A fault in thermodaq stopped the run: {error!r}. The daemon's log has the details.",
        )
