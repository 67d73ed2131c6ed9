"""What a run has waited for since it last moved an output: that is what it must wait for again after an outage."""

from dataclasses import dataclass, replace

from daq.metrology.steady import Criterion
from daq.sequencer.journal import MOVED
from daq.store.runs import Step


@dataclass(frozen=True)
class Steadiness:
    """A `wait_steady` step that is over. `patience_ms` is how long it had before the run went on regardless."""

    criterion: Criterion
    start_ms: int
    end_ms: int
    proved: bool
    patience_ms: int | None
    blind_start: bool


class Settling:
    """A move with no wait of its own, such as a trim, inherits the waits of the move before it."""

    def __init__(self, started_ms: int) -> None:
        self.steadiness: dict[tuple[str, ...], Steadiness] = {}
        self.soak_ms = 0
        """How long `wait_until` has let the bench stand."""
        self.since_ms = started_ms
        """The last move or measuring window, which a wait is taken to count from."""
        self.calm_ms = 0
        """When the outputs were last restored after a disturbance."""
        self.inherited = False

    @property
    def setback_ms(self) -> int:
        """How much of the time since `since_ms` a disturbance has made worthless."""
        return max(0, self.calm_ms - self.since_ms)

    def passed(self, step: Step) -> None:
        assert step.ended is not None
        if step.kind == "make_safe":
            self.steadiness, self.soak_ms, self.since_ms = {}, 0, step.ended
        elif MOVED in step.result:
            self.inherited = True
            self.since_ms = step.result["time_ms"] if step.kind == "set" and "time_ms" in step.result else step.ended
            self.steadiness = {
                names: replace(one, criterion=replace(one.criterion, target=None))
                for names, one in self.steadiness.items()
            }
        elif step.kind == "collect":
            self.since_ms = step.ended

    def waited_steady(self, names: list[str], steadiness: Steadiness) -> None:
        self._disinherit()
        self.steadiness[tuple(names)] = steadiness

    def waited_until(self, time_ms: int) -> None:
        self._disinherit()
        self.soak_ms = max(self.soak_ms, time_ms - self.since_ms)

    def _disinherit(self) -> None:
        if self.inherited:
            self.steadiness, self.soak_ms, self.inherited = {}, 0, False
