"""`daq repeat`: which steps make up the last point, and what must be said of the take that is thrown away."""

from dataclasses import dataclass, replace
from typing import Any

from daq.errors import InputError
from daq.sequencer.journal import PUT_BACK, RESUMED, TIMED
from daq.sequencer.prompts import Prompt
from daq.sequencer.result import Doubt
from daq.sequencer.run import Run
from daq.sequencer.text import Text
from daq.store.runs import Step

_HAD_FAILED = Text(
    "{stage}: the first take was beyond its limit, and {who} had it taken again.",
    "{stage}: первый результат выходил за допуск, и измерение повторено по команде {who}.",
)
_ONCE_MORE = Text(
    "The point is taken again, so this must hold once more. {ask}",
    "Точка повторяется, поэтому выполните это указание снова. {ask}",
)
_UNDO = Text(
    "The point is taken again. If you have done the following already, undo it and confirm. {ask}",
    "Точка повторяется. Если вы уже выполнили следующее указание, верните всё как было и подтвердите. {ask}",
)


@dataclass(frozen=True)
class Repeat:
    first: Step
    stage: Text
    who: str
    had_failed: bool
    to_put_back: list[Prompt]

    @property
    def reason(self) -> str:
        return f"{self.who} asked for the point to be repeated"

    @property
    def remark(self) -> dict[str, Any]:
        """Otherwise an item could be measured until it passed, with nothing on its papers."""
        doubt = Doubt("repeated", _HAD_FAILED.format(stage=self.stage, who=self.who), self.first.key)
        asked = {PUT_BACK: [[*one.text, one.topic, one.data] for one in self.to_put_back]}
        return asked | {"doubt": doubt.as_json()} if self.had_failed else asked


def last_point(run: Run) -> tuple[Step, Text]:
    """From the setting at which readings or an answer were last taken, or else from the start of their stage."""
    steps = [(key, step) for key in run.passed if (step := run.journal.last(key))]
    taken = [at for at, (key, step) in enumerate(steps) if not key.startswith(RESUMED) and _is_evidence(run, step)]
    if not taken:
        raise InputError(f"Run {run.id} has taken no readings and no answers yet, so there is nothing to repeat.")
    begins, stage = [one for one in run.stages if one[0] <= taken[-1]][-1]
    settings = [
        at for at in range(begins, taken[-1]) if steps[at][1].kind == "set" and not steps[at][0].startswith(RESUMED)
    ]
    while len(settings) > 1 and settings[-2] == settings[-1] - 1:  # a source's switch goes with its value
        settings.pop()
    first = steps[settings[-1] if settings else begins][1]
    before = run.journal.entries[: run.journal.entries.index(first)]
    # Part of a timing is no timing.
    blocks = (
        one
        for one in before
        if one.kind == TIMED and one.status != "cut" and (one.ended is None or one.ended > first.started)
    )
    return next(blocks, first), stage


def to_put_back(run: Run, first: Step) -> list[Prompt]:
    """Since the point began the operator may have aimed elsewhere, or connected something else."""
    steps = [step for key in run.passed if not key.startswith(RESUMED) and (step := run.journal.last(key))]
    told = [(run.journal.place(one.key), run.confirmations[one.key]) for one in steps if one.key in run.confirmations]
    told = [(place, prompt) for place, prompt in told if prompt.lasts]
    begins = run.journal.entries.index(first)
    ends = max(run.journal.place(step.key) for step in steps if _is_evidence(run, step))
    held = {prompt.topic: prompt for place, prompt in told if place < begins}
    asked = {}
    for place, prompt in (one for one in told if one[0] >= begins):
        if before := held.get(prompt.topic):
            asked[prompt.topic] = replace(before, text=_ONCE_MORE.format(ask=before.text))
        elif place > ends:
            asked[prompt.topic] = Prompt("confirm", _UNDO.format(ask=prompt.text), "undo")
    if first.key in run.confirmations:
        asked.pop(run.confirmations[first.key].topic, None)
    return list(asked.values())


def _is_evidence(run: Run, step: Step) -> bool:
    if step.kind != "ask" or step.status != "done":
        return step.kind == "collect"
    return step.key not in run.confirmations
