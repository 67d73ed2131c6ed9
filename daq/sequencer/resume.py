"""Takes up a run that was interrupted: looks at the bench first, then brings it back to where the journal left it."""

from collections.abc import Collection

from daq.bench.values import show_duration, to_ms
from daq.metrology.series import LONGEST_GAP_CADENCES
from daq.sequencer.continuity import changed_files, changed_instruments, instruments_used
from daq.sequencer.journal import MOVED, RESUMED, insist
from daq.sequencer.run import Result, Run
from daq.sequencer.steps import set_output, wait_steady, wait_until
from daq.sequencer.text import Text
from daq.store.runs import Step
from drivers.errors import Quality

_LOOKING = Text("checking the instruments after an interruption", "проверка приборов после перерыва")
_HELD = Text("waiting for the operator after an interruption", "ожидание оператора после перерыва")
_RESTORED = Text("the outputs are restored", "уставки восстановлены")
_SOAKING = Text("letting the bench settle again", "повторная выдержка после перерыва")
_NEED_NO_STEADINESS = ("set", "make_safe", "cadence", "wait", "wait_steady", "timed")
_CLOCK_BEHIND_MS = 5000
_LOOK_AGAIN_S = 5.0


class Resumption:
    """Made before the first tick after the interruption.

    With `hold`, the run waits for the operator. `upset` says how the bench was disturbed under a running daemon.
    """

    def __init__(self, run: Run, hold: str | None = None, upset: str | None = None) -> None:
        rig, self._run = run.rig, run
        self._last_ms = max(rig.sampler.last_tick_ms, run.stored.started)
        self._outage_s = (rig.clock.now_ms() - self._last_ms) / 1000
        self._reason = hold or upset or f"the daemon was down for {show_duration(round(self._outage_s))}"
        self._astray: list[str] | None = None
        """The outputs still to be restored; None if the bench was not disturbed."""
        self._hold = hold or (None if upset else changed_files(run) or self._doubt())
        self._disturbed = bool(self._hold or upset)
        run.title = _LOOKING
        if self._hold:
            self._make_safe_and_pause(self._hold)

    async def _note(self) -> None:
        """Puts the interruption on record."""
        run = self._run
        await run.reload()
        cadences = [step.result["cadence_ms"] for step in self._done() if step.kind == "cadence"]
        if cadences:
            run.rig.sampler.set_cadence(cadences[-1])
        if run.paused:
            await insist(run.rig, run.rig.store.runs.set_status, run.id, "paused", run.reason)
        await run.journal.interrupt(self._reason.rstrip("."), self._disturbed or self._gap(self._last_ms))

    async def prepare(self) -> None:
        """Returns when the journal can be replayed. Nothing has moved by then, unless to its safe value."""
        run, rig = self._run, self._run.rig
        await self._note()
        while True:
            await run.hold_while_paused()
            run.held, run.title = False, _LOOKING
            rig.alarms.clear("run_held", f"Run {run.id} goes on")
            await self._wait_for_instruments()
            if not (obstacle := self._obstacle()):
                break
            self._make_safe_and_pause(obstacle)
            await run.journal.interrupt(obstacle.rstrip("."), True)
        await self._survey()
        run.obstacle, run.catch_up = lambda: None, self._catch_up
        rig.events.emit("run_resumed", f"Run {run.id} is taken up again: {self._reason.rstrip('.')}.", "warning")

    def _doubt(self) -> str | None:
        rig, stored = self._run.rig, self._run.stored
        if stored.status == "paused":
            return stored.reason or "It was paused when the daemon stopped."
        if rig.store.notes.has(self._run.unstored_end):
            return "It was aborted or stopped while the database could not be written."
        if rig.clock.wall_lead_ms() < -_CLOCK_BEHIND_MS:
            return "The PC's clock is behind the last stored sample, so the length of the outage is unknown."
        if self._outage_s > rig.bench.file.resume_within:
            limit = show_duration(rig.bench.file.resume_within)
            return f"The daemon was down for {show_duration(round(self._outage_s))}, and resume_within is {limit}."
        return None

    def _make_safe_and_pause(self, cause: str) -> None:
        run, rig = self._run, self._run.rig
        run.pause(cause)
        run.held, run.obstacle, run.title = True, self._obstacle, _HELD
        rig.outputs.begin_safe(rig.outputs.safe_return.values)
        advice = "The outputs go to their safe values. `daq resume` goes on; `daq abort` gives the run up."
        rig.alarms.sound("run_held", f"Run {run.id} waits for the operator. {cause} {advice}")

    def _obstacle(self) -> str | None:
        run = self._run
        return changed_files(run) or changed_instruments(run) or next(iter(run.rig.outputs.interlocks.values()), None)

    def _gap(self, since_ms: int) -> bool:
        rig = self._run.rig
        return rig.clock.now_ms() - since_ms > (LONGEST_GAP_CADENCES - 1) * rig.sampler.cadence_ms

    async def _wait_for_instruments(self) -> None:
        """After a power cut they may take longer to start than the PC does."""
        run, clock = self._run, self._run.rig.clock
        began_ms = clock.now_ms()
        instruments = [run.rig.sampler.instruments[name] for name in instruments_used(run)]
        while True:
            for instrument in instruments:
                if instrument.quality != Quality.GOOD:
                    await instrument.read()
            troubles = {instrument.quality for instrument in instruments} - {Quality.GOOD}
            overdue = clock.now_ms() - began_ms >= to_ms(run.program.timeouts.data)
            if not troubles or Quality.WRONG_IDENTITY in troubles or overdue:
                break
            await clock.sleep(_LOOK_AGAIN_S)
        if clock.now_ms() - began_ms >= to_ms(_LOOK_AGAIN_S):
            await run.journal.interrupt("an instrument did not answer after the restart", True)

    async def _survey(self) -> None:
        """Holds what the outputs say against what the journal says."""
        run, outputs = self._run, self._run.rig.outputs
        wanted: dict[str, float] = {}
        for moved in (step.result.get(MOVED, {}) for step in self._done()):
            wanted = {name: value for name, value in wanted.items() if name not in moved} | moved
        for name, value in wanted.items():
            if not self._by_hand(name) and not await self._in_place(name, wanted):
                await run.journal.interrupt(f"{name} was not found at {value:g} after an interruption", True)
                break
        restored = next((step for step in reversed(self._done()) if step.kind == "restored"), None)
        if restored is not None:
            run.settling.calm_ms = restored.started
        if run.journal.disturbances(restored):
            self._astray = list(outputs.owners)

    async def _catch_up(self, kind: str, moves: Collection[str]) -> None:
        """Comes before each step that is not replayed, until the bench is as it was."""
        run = self._run
        key = f"{RESUMED}{len(run.journal.entries)}"
        if self._astray is not None:
            await self._restore(key, moves)
        if self._astray is None and kind not in _NEED_NO_STEADINESS:
            await self._settle(key)
            run.catch_up = None

    async def _restore(self, key: str, moves: Collection[str]) -> None:
        """An output that the coming step moves anyway is left to it."""
        run, outputs = self._run, self._run.rig.outputs
        wanted = dict(outputs.wanted)
        names = [name for name in wanted if name in (self._astray or ()) and name not in moves]
        # Twice over, since setting one may undo another: a calibrator drops to standby when it changes range.
        for turn, name in enumerate([*names, *(name for name in names if not self._by_hand(name))]):
            value, table = wanted[name], run.rig.bench.channels[name].table
            if value != table.safe if self._by_hand(name) else not await self._in_place(name, wanted):
                low, high = table.limits or (value, value)  # the instrument may have rounded it past a limit
                await set_output(run, f"{key}/{turn}/{name}", name, min(max(value, low), high))
        outputs.wanted = wanted
        self._astray = [] if moves else None
        if not moves:
            await run.step(f"{key}/outputs", "restored", _RESTORED, _nothing)
            run.settling.calm_ms = run.journal.entries[-1].started

    async def _settle(self, key: str) -> None:
        run, settling = self._run, self._run.settling
        soaked_ms = settling.calm_ms + min(settling.soak_ms, to_ms(run.program.timeouts.steady))
        if soaked_ms > run.rig.clock.now_ms():
            await wait_until(run, f"{key}/soak", soaked_ms, _SOAKING)
        for number, (names, before) in enumerate(settling.steadiness.items()):
            can_be_seen = before.proved and not settling.inherited and not any(map(self._by_hand, names))
            if can_be_seen or settling.calm_ms > before.end_ms:
                since_ms = max(before.start_ms, settling.calm_ms)
                give_up_ms = before.patience_ms and run.rig.clock.now_ms() + before.patience_ms
                await wait_steady(
                    run, f"{key}/steady/{number}", names, before.criterion, since_ms, give_up_ms, before.blind_start
                )

    async def _in_place(self, name: str, wanted: dict[str, float]) -> bool:
        """A calibrator sources one quantity at a time. Those that the run has left behind need have no value."""
        outputs, names = self._run.rig.outputs, list(wanted)
        mover = outputs.movers[name]
        later = (outputs.movers[one] for one in names[names.index(name) + 1 :])
        if any(one.instrument is mover.instrument and one.channel.unit for one in later) and await mover.is_idle():
            return True
        return await outputs.holds(name, wanted[name])

    def _by_hand(self, name: str) -> bool:
        return self._run.rig.bench.channels[name].port.by_hand

    def _done(self) -> list[Step]:
        return [step for step in self._run.journal.entries if step.status == "done"]


async def _nothing(_: int) -> Result:
    return {}
