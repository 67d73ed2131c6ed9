"""How far a run has come, by its plan."""

from collections.abc import Sequence
from dataclasses import dataclass

from daq.sequencer.text import Text


@dataclass(frozen=True)
class PlannedStage:
    """A part of a run, for the plan and the progress bar."""

    key: str
    title: Text
    duration_s: float
    """A rough guess."""
    asks: tuple[Text, ...] = ()


class Progress:
    def __init__(self, plan: list[PlannedStage], now_ms: int) -> None:
        self.plan = plan
        self._index = 0
        self._entered_ms = now_ms
        self._shown = 0.0

    @property
    def stage(self) -> PlannedStage:
        return self.plan[self._index]

    def enter(self, key: str, now_ms: int) -> None:
        self._index, self._entered_ms = [stage.key for stage in self.plan].index(key), now_ms

    def recall(self, step_keys: Sequence[str], now_ms: int) -> None:
        """For a run that is held before its journal is replayed. Most steps' keys begin with their stage's."""
        stages = sorted((stage.key for stage in self.plan), key=len, reverse=True)
        known = (stage for key in reversed(step_keys) for stage in stages if f"{key}/".startswith(f"{stage}/"))
        self.enter(next(known, self.plan[0].key), now_ms)

    def estimate(self, now_ms: int, step_left_s: float | None) -> tuple[float, float]:
        """The share done, which never goes back, and the seconds left."""
        planned_s = self.stage.duration_s
        here_s = max(planned_s - (now_ms - self._entered_ms) / 1000, step_left_s or 0, 0.05 * planned_s)
        left_s = here_s + sum(stage.duration_s for stage in self.plan[self._index + 1 :])
        self._shown = max(self._shown, 1 - left_s / sum(stage.duration_s for stage in self.plan))
        return self._shown, left_s
