"""Carries a description out on the bench."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from daq.bench.values import to_ms
from daq.description import recalling
from daq.description.acts import (
    Act,
    Arrive,
    Condition,
    If,
    Instruction,
    Only,
    Own,
    Pause,
    Readings,
    Recall,
    Require,
    Setting,
    Settle,
    Stage,
    T,
    Then,
    Timed,
    Timing,
    Value,
    YesNo,
)
from daq.description.origin import let_cool
from daq.description.retaking import last_retake_ms, tell_operator
from daq.evidence.possible import without_impossible
from daq.evidence.screen import Evidence
from daq.sequencer import steps
from daq.sequencer.prompts import Prompt
from daq.sequencer.record import Record
from daq.sequencer.result import Doubt
from daq.sequencer.run import Run, Stop
from daq.sequencer.text import Text

_NUMBERED = Text("Reading {number} of {count}. {ask}", "Измерение {number} из {count}. {ask}")
_OR_OVERRIDE = " Or give your reason to go on with --override."


class _Ended(Exception):
    """An answer has failed the item."""


class Performer:
    def __init__(self, run: Run, screen: Callable[[Record], Evidence], goes_on: Condition) -> None:
        self.run, self._screen, self._goes_on = run, screen, goes_on
        self.kept: dict[str, Any] = {}
        self._stage, self._ended = "", False
        self._settings: list[str] = []

    def evidence(self) -> Evidence:
        return self._screen(self.run.record())

    async def stages(self, stages: Sequence[Stage]) -> None:
        for stage in stages:
            self._ended = self._ended or not (stage.regardless or stage.closing or self._goes_on(self.evidence()))
            is_due = stage.acts and (stage.closing or not self._ended)
            if is_due and (stage.when is None or stage.when(self.evidence())):
                self._stage, self._settings = stage.key, self._settings if stage.continues else []
                self.run.stage(stage.key)
                try:
                    await self.perform(stage.acts)
                except _Ended:
                    self._ended = True

    async def perform(self, acts: Sequence[Act]) -> None:
        """Readings are looked at as soon as they are taken, and with them the others at the same setting."""
        acts = [one for act in acts for one in _on_the_bench(act)]
        marks: list[int] = []
        at, is_again = 0, False
        while at < len(acts):
            marks[at:], act = [len(self.run.passed)], acts[at]
            if not (isinstance(act, Instruction) and act.is_so and not is_again):
                await self._do(act)
            at += 1
            if isinstance(act, Readings | Timed) or (isinstance(act, Own) and act.yields and not act.vets_itself):
                first = _last(acts[:at], lambda one: isinstance(one, Setting | Timing) and not _is_beside(one))
                first += isinstance(acts[first], Timing)
                if found := await self._to_take_again(marks[first]):
                    doubt, place = found
                    taken_at = max(index for index, mark in enumerate(marks) if mark <= place)
                    at, is_again = _back_to(acts[:at], first, taken_at, doubt), True
                    await self.run.take_back(marks[at], doubt.message.en)

    async def vetted(self, action: Callable[[], Awaitable[T]]) -> T:
        mark = len(self.run.passed)
        while True:
            result = await action()
            if not (found := await self._to_take_again(mark)):
                return result
            await self.run.take_back(mark, found[0].message.en)

    async def _to_take_again(self, mark: int, timing: Timing | None = None) -> tuple[Doubt, int] | None:
        """The first refusal among the steps since `mark` that nobody has vouched for, and its step's place."""
        while not self.run.is_replaying:
            evidence = self.evidence()
            refusals = (
                (doubt, place)
                for place, key in enumerate(self.run.passed[mark:], mark)
                for name in (key, *(f"{key}/{group}" for group in self.run.result(key).get("taken", ())))
                if (doubt := evidence.refusal(name))
            )
            found = next(refusals, None)
            if found is None and timing and (cause := timing.spoiled(evidence)):
                found = Doubt("spoiled", cause, timing.key, refused=True), mark
            if found is None or not self._goes_on(evidence):
                break
            if not await tell_operator(self.run, found[0], evidence.needs.readings.get(found[0].key or "")):
                return found
        return None

    async def _do(self, act: Act) -> None:
        run = self.run
        match act:
            case YesNo():
                so = await steps.ask_yes_no(run, act.key, act.title, act.topic or act.key.partition("/")[0])
                if not so and not self._goes_on(self.evidence()):
                    raise _Ended
            case Value():
                about = act.topic or act.key, dict(act.data), act.unit, act.possible
                await steps.ask(run, act.key, Prompt("number", act.question or act.title, *about))
            case Instruction():
                await steps.confirm(run, act.key, act.title, act.topic, **act.data)
            case Setting():
                value = act.value(self.evidence()) if callable(act.value) else act.value
                assert value is not None
                await steps.set_output(run, act.key, act.channel, value)
                self._settings = [*self._settings, act.key] if act.beside else [act.key]
            case Pause():
                since_ms = self._last_end_ms() if act.since is None else self._moment_ms(act.since)
                await steps.wait_until(run, act.key, since_ms + to_ms(act.seconds), act.title)
            case Settle():
                await self._settle(act)
            case Arrive():
                since_ms, patience_s = (
                    self._moment_ms(self._settings[0]),
                    max(run.program.timeouts.steady, 2 * act.stated_s),
                )
                goal = steps.Goal(
                    act.column.channel, act.point, act.band, lambda seen: without_impossible(seen, act.column)
                )
                await steps.wait_arrival(run, act.key, goal, since_ms, patience_s)
            case Readings():
                await self._read(act)
            case Timed():
                await self._take_window(act)
            case Timing():
                await self._time(act)
            case If():
                if act.condition is not None and act.condition(self.evidence()):
                    await self.perform(act.acts)
            case Require():
                is_excused = act.overridable and run.stored.override is not None
                if not is_excused and (obstacle := act.obstacle(self.evidence())):
                    raise Stop(obstacle + _OR_OVERRIDE * act.overridable)
            case Recall():
                await self._recall(act)
            case Own():
                await act.work(self)
            case Then():
                await self.stages(act.stages(self.evidence()))

    async def _recall(self, act: Recall) -> None:
        run = self.run

        async def action(_: int) -> dict[str, Any]:
            return recalling.recalled(act, run.rig.store, run.stored, run.program)

        await run.step(act.key, recalling.KIND, act.title, action)

    def _moment_ms(self, key: str) -> int:
        result = self.run.result(key)
        return int(result.get("time_ms") or result.get("steady_from_ms") or result["end_ms"])

    def _last_end_ms(self) -> int:
        last = self.run.journal.last(self.run.passed[-1]) if self.run.passed else None
        return last.ended if last and last.ended else self.run.stored.started

    def _is_wired(self, channel: str) -> bool:
        return not self.run.rig.bench.channels[channel].port.by_hand

    async def _settle(self, act: Settle) -> None:
        since_ms = act.since(self.evidence()) if callable(act.since) else act.since and self._moment_ms(act.since)
        give_up_ms = since_ms + to_ms(act.give_up_s) if since_ms and act.give_up_s else None
        channel = act.column.channel
        await steps.wait_steady(
            self.run, act.key, channel, act.criterion, since_ms or None, give_up_ms, act.blind_start
        )

    async def _read(self, act: Readings) -> None:
        run, channels = self.run, [column.channel for column in act.columns]
        if tested := [column.channel for column in act.columns if column.reads == "item"]:
            settings = map(run.result, self._settings)
            holding = {one["channel"]: one["value"] for one in settings if self._is_wired(one["channel"])}
            await steps.scan(run, act.key, tested, [one for one in channels if one not in tested], act.count, holding)
        elif (each := act.before_each) is None:
            await steps.collect(run, act.key, channels, readings=act.count, batch=act.batch)
        else:
            for number in range(1, act.count + 1):
                key, ask = f"{act.key}/{number}", _NUMBERED.format(number=number, count=act.count, ask=each.title)
                async with steps.timed(run, f"{key}/{each.key}d"):  # what the operator did does not outlast an outage
                    await steps.ask(run, f"{key}/{each.key}", Prompt("confirm", ask, each.topic, lasts=False))
                    await steps.collect(run, key, channels, readings=1)

    async def _take_window(self, act: Timed) -> None:
        """One that is due at a time may begin in the past, since the samples are stored whatever the run does."""
        channels, start_ms = [column.channel for column in act.columns], None
        if act.after_s is not None and (act.fixed or all(map(self._is_wired, channels))):
            start_ms = max(self._moment_ms(self._settings[0]) + to_ms(act.after_s), last_retake_ms(self.run))
            start_ms += 0 if act.fixed else -start_ms % to_ms(act.cadence_s)
        if act.cycling and (by_hand := [name for name in channels if not self._is_wired(name)]):
            typed, channels = act.cycling.by_hand, [name for name in channels if name not in by_hand]
            start_ms = await steps.spread(self.run, typed.key, by_hand, act.duration_s, typed.count + 1)
        await steps.collect(self.run, act.key, channels, duration_s=act.duration_s, start_ms=start_ms)

    async def _time(self, timing: Timing) -> None:
        run, mark = self.run, len(self.run.passed)
        while True:
            async with steps.timed(run, timing.key):
                run.stage(timing.preparing.key if timing.preparing else self._stage)
                if not timing.prepare:
                    await let_cool(run, f"{timing.key}/cold", timing.origin)
                await self._unvetted(timing.prepare)
                run.stage(self._stage)
                await self._unvetted(timing.acts)
            if not (found := await self._to_take_again(mark, timing)):
                return
            await run.take_back(mark, found[0].message.en, timing.key)

    async def _unvetted(self, acts: Sequence[Act]) -> None:
        for act in (one for each in acts for one in _on_the_bench(each)):
            if not isinstance(act, If):
                await self._do(act)
            elif act.condition is not None and act.condition(self.evidence()):
                await self._unvetted(act.acts)


def _on_the_bench(act: Act) -> Sequence[Act]:
    if not isinstance(act, Only):
        return [act]
    return [one for each in act.acts for one in _on_the_bench(each)] if "bench" in act.sources else []


def _is_beside(act: Act) -> bool:
    return isinstance(act, Setting) and act.beside


def _last(acts: Sequence[Act], is_it: Callable[[Act], bool]) -> int:
    return max((at for at, act in enumerate(acts) if is_it(act)), default=0)


def _back_to(acts: Sequence[Act], first: int, taken_at: int, doubt: Doubt) -> int:
    """Where to go on from: the setting if that was lost, and else what the operator last did for these readings."""
    if doubt.kind == "not_held" and isinstance(acts[first], Setting):
        return first
    told = [at for at, act in enumerate(acts) if isinstance(act, Instruction)]
    before = [at for at in told if at < taken_at]
    return before[-1] if before and told[-1] >= taken_at - 1 else taken_at
