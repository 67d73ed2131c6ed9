"""`daq repeat`: which steps make up the last point, and what must be said of the take that is thrown away."""

from dataclasses import dataclass
from typing import Any

from daq.errors import InputError
from daq.sequencer.journal import TIMED
from daq.sequencer.result import Doubt
from daq.sequencer.run import Run
from daq.sequencer.text import Text
from daq.store.runs import Step

_RESUMED = "resumed/"
_HAD_FAILED = Text(
    "{stage}: the first take was beyond its limit, and {who} had it taken again.",
    "{stage}: первый результат выходил за допуск, и измерение повторено по команде {who}.",
)


@dataclass(frozen=True)
class Repeat:
    first: Step
    stage: Text
    who: str
    had_failed: bool = False

    @property
    def reason(self) -> str:
        return f"{self.who} asked for the point to be repeated"

    @property
    def remark(self) -> dict[str, Any]:
        """Otherwise an item could be measured until it passed, with nothing on its papers."""
        doubt = Doubt("repeated", _HAD_FAILED.format(stage=self.stage, who=self.who), self.first.key)
        return {"doubt": doubt.as_json()} if self.had_failed else {}


def last_point(run: Run) -> tuple[Step, Text]:
    """From the setting at which readings or an answer were last taken, or else from the start of their stage."""
    steps = [(key, step) for key in run.passed if (step := run.journal.last(key))]
    taken = [at for at, (key, step) in enumerate(steps) if not key.startswith(_RESUMED) and _is_evidence(run, step)]
    if not taken:
        raise InputError(f"Run {run.id} has taken no readings and no answers yet, so there is nothing to repeat.")
    begins, stage = [one for one in run.stages if one[0] <= taken[-1]][-1]
    settings = [
        at for at in range(begins, taken[-1]) if steps[at][1].kind == "set" and not steps[at][0].startswith(_RESUMED)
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


def _is_evidence(run: Run, step: Step) -> bool:
    if step.kind != "ask" or step.status != "done":
        return step.kind == "collect"
    return step.key not in run.confirmations
