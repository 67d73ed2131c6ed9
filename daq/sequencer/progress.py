"""How far a run has come, by its plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from daq.sequencer.text import Text

_LEAST_SHARE = 0.05
"""What is overdue is taken to need this much of its time yet."""


class UsualStep(NamedTuple):
    own_s: float
    after_s: float
    """The rest of its stage."""


@dataclass(frozen=True)
class PlannedStage:
    """A part of a run, for the plan and the progress bar."""

    key: str
    title: Text
    duration_s: float
    """A rough guess, unless it is from earlier runs."""
    asks: tuple[Text, ...] = ()
    steps: Mapping[str, UsualStep] = field(default_factory=dict)
    """As they were in earlier runs, by key."""


def stage_of(plan: Sequence[PlannedStage], step_key: str) -> str | None:
    """Most steps' keys begin with their stage's."""
    return max((stage.key for stage in plan if f"{step_key}/".startswith(f"{stage.key}/")), key=len, default=None)


class Progress:
    def __init__(self, plan: list[PlannedStage], now_ms: int) -> None:
        self.plan = plan
        self._index = 0
        self._entered_ms = self._step_ms = now_ms
        self._step = ""
        self._shown = 0.0

    @property
    def stage(self) -> PlannedStage:
        return self.plan[self._index]

    def enter(self, key: str, now_ms: int) -> None:
        self._index, self._entered_ms = [stage.key for stage in self.plan].index(key), now_ms

    def begin_step(self, key: str, now_ms: int) -> None:
        self._step, self._step_ms = key, now_ms

    def recall(self, step_keys: Sequence[str], now_ms: int) -> None:
        """For a run that is held before its journal is replayed."""
        known = filter(None, (stage_of(self.plan, key) for key in reversed(step_keys)))
        self.enter(next(known, self.plan[0].key), now_ms)

    def estimate(self, now_ms: int, step_left_s: float | None) -> tuple[float, float]:
        """The share done, which never goes back, and the seconds left."""
        # Earlier runs' steps are filed by their keys, which need not name the stage that the run says it is in.
        index = next((at for at, stage in enumerate(self.plan) if self._step in stage.steps), self._index)
        later_s = sum(stage.duration_s for stage in self.plan[index + 1 :])
        left_s = self._stage_left_s(self.plan[index], now_ms, step_left_s) + later_s
        self._shown = max(self._shown, 1 - left_s / max(1, sum(stage.duration_s for stage in self.plan)))
        return self._shown, left_s

    def _stage_left_s(self, stage: PlannedStage, now_ms: int, step_left_s: float | None) -> float:
        usual = stage.steps.get(self._step)
        if usual is None:
            return max(_left_s(stage.duration_s, now_ms - self._entered_ms), step_left_s or 0)
        # What the step took before is a better guide than the forecast, until it is overdue.
        gone_ms = now_ms - self._step_ms
        is_overdue = gone_ms > 1000 * usual.own_s
        return usual.after_s + (step_left_s if step_left_s and is_overdue else _left_s(usual.own_s, gone_ms))


def _left_s(planned_s: float, gone_ms: int) -> float:
    return max(planned_s - gone_ms / 1000, _LEAST_SHARE * planned_s)
