"""How long the stages of a plan took when items of the same type were run on this bench."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, islice
from statistics import median
from typing import Any, NamedTuple

from daq.errors import DaqError
from daq.sequencer.journal import INTERRUPTION, RESUMED, TIMED
from daq.sequencer.procedure import Procedure, ProgramParser
from daq.sequencer.program import Item, Program
from daq.sequencer.progress import PlannedStage, UsualStep, stage_of
from daq.store.lookups import finished_runs
from daq.store.runs import Step
from daq.store.store import Store

_MOST_RUNS = 5
_LONGEST_ANSWER_S = 1800
"""A question that waited for longer had nobody by it, which says nothing of the next run."""


class Plan(NamedTuple):
    stages: list[PlannedStage]
    earlier_runs: int
    """How many its times are from. With none they are guesses."""


class _Earlier(NamedTuple):
    stages: dict[str, PlannedStage]
    steps_s: dict[str, dict[str, float]]
    """By stage, and then by step in their order."""
    is_unbroken: bool

    @property
    def took_s(self) -> float:
        return sum(seconds for stage in self.steps_s.values() for seconds in stage.values())


def timed_plan(
    store: Store, parse: ProgramParser, procedure: Procedure[Any], program: Program, simulated: bool
) -> Plan:
    """Each stage is given its median time in the last few such runs, and a new one is scaled as their guesses were."""
    plan = procedure.plan(program)
    runs = list(islice(_earlier(store, parse, procedure, program, simulated), _MOST_RUNS))
    runs = [one for one in runs if one.is_unbroken] or runs
    if not runs:
        return Plan(plan, 0)
    scale = median(one.took_s / max(1, sum(stage.duration_s for stage in one.stages.values())) for one in runs)
    return Plan([_learned(one, runs) or replace(one, duration_s=one.duration_s * scale) for one in plan], len(runs))


def _earlier(
    store: Store, parse: ProgramParser, procedure: Procedure[Any], program: Program, simulated: bool
) -> Iterator[_Earlier]:
    """The newest first. One that can no longer be read is passed over."""
    for number, heading, *names in finished_runs(store.engine, procedure.name, simulated):
        if heading == (program.heading() or procedure.standard) and _type(*names) == _type_of(program.examined()):
            with suppress(DaqError, ValueError, TypeError):
                run, steps = store.runs.find(number), store.runs.steps(number)
                plan = procedure.plan(parse(run.program, run.program_name)[1])
                is_unbroken = all(step.status == "done" and step.kind != INTERRUPTION for step in steps)
                yield _Earlier({stage.key: stage for stage in plan}, _times_s(plan, steps), is_unbroken)


def _type_of(item: Item) -> str:
    return _type(item.type, item.name)


def _type(*names: str | None) -> str:
    return "".join(next(filter(None, names), "").split()).casefold()


def _times_s(plan: list[PlannedStage], steps: Sequence[Step]) -> dict[str, dict[str, float]]:
    """Pauses and outages are left out, since they fall between the steps that were done."""
    done = [one for one in steps if one.status == "done" and one.kind != TIMED and not one.key.startswith(RESUMED)]
    times_s: dict[str, dict[str, float]] = defaultdict(dict)
    reached_ms = 0
    for step, stage in zip(done, _stages_of(plan, done), strict=True):
        ended_ms = step.ended or step.started
        seconds = max(0, ended_ms - max(step.started, reached_ms)) / 1000
        times_s[stage][step.key] = min(seconds, _LONGEST_ANSWER_S) if step.kind == "ask" else seconds
        reached_ms = max(reached_ms, ended_ms)
    return times_s


def _stages_of(plan: list[PlannedStage], steps: Sequence[Step]) -> list[str]:
    """By its key, or else with the step before it. None is put in a later stage than a step that followed it."""
    keys, places = [stage.key for stage in plan], [0]
    for step in steps:
        stage = stage_of(plan, step.key)
        places.append(places[-1] if stage is None else keys.index(stage))
    return [keys[place] for place in accumulate(places[:0:-1], min)][::-1]


def _learned(stage: PlannedStage, runs: Sequence[_Earlier]) -> PlannedStage | None:
    alike = [one for one in runs if stage.key in one.stages and one.stages[stage.key].title == stage.title]
    if not alike:
        return None
    # More readings or a longer hold than last time add what the plan says of them.
    totals_s = [
        sum(one.steps_s[stage.key].values()) + stage.duration_s - one.stages[stage.key].duration_s for one in alike
    ]
    duration_s, steps = max(0.0, median(totals_s)), {}
    left_s, is_same = duration_s, all(one.stages[stage.key].duration_s == stage.duration_s for one in alike)
    for key in alike[0].steps_s[stage.key] if is_same else ():
        own_s = median(one.steps_s[stage.key].get(key, 0) for one in alike)
        left_s = max(0.0, left_s - own_s)
        steps[key] = UsualStep(own_s, left_s)
    return replace(stage, duration_s=duration_s, steps=steps)
