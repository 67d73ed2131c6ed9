"""A run that took place away from the bench, put together in memory before it is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from daq.metrology.series import Series, Trace
from daq.sequencer.record import Record
from daq.store.runs import Answer, Step


@dataclass
class Transcript:
    """Its steps and answers get the run's number, and the operator's name, when they are stored."""

    origin: str = "table"
    steps: list[Step] = field(default_factory=list)
    answers: list[Answer] = field(default_factory=list)
    traces: dict[str, Trace] = field(default_factory=dict)
    _record: Record | None = field(default=None, init=False, repr=False)

    def step(self, key: str, kind: str, start_ms: int, end_ms: int, result: dict[str, Any]) -> None:
        assert not self.step_is_there(key), f"two steps are called {key}"
        self.steps.append(Step(0, key, 1, kind, "done", start_ms, end_ms, result))

    def answer(self, key: str, time_ms: int, question: str, typed: str, value: bool | float | str) -> None:
        self.answers.append(Answer(0, key, time_ms, "", question, typed, value))
        self.step(key, "ask", time_ms, time_ms, {"value": value, "time_ms": time_ms})

    def setting(self, key: str, time_ms: int, channel: str, value: float, **more: Any) -> None:
        self.step(key, "set", time_ms, time_ms, {"channel": channel, "value": value, "time_ms": time_ms} | more)

    def window(
        self, key: str, start_ms: int, end_ms: int, cadence_ms: int, channels: Sequence[str], **more: Any
    ) -> None:
        result = {"start_ms": start_ms, "end_ms": end_ms, "cadence_ms": cadence_ms, "channels": list(channels)}
        self.step(key, "collect", start_ms, end_ms, result | more)

    def wait(self, key: str, start_ms: int, end_ms: int, cadence_ms: int, steady_ms: int | None, by_hand: bool) -> None:
        result = {"start_ms": start_ms, "end_ms": end_ms, "cadence_ms": cadence_ms}
        self.step(key, "wait_steady", start_ms, end_ms, result | {"steady_from_ms": steady_ms, "by_hand": by_hand})

    def add(self, channel: str, trace: Trace) -> None:
        if old := self.traces.get(channel):
            order = (times_ms := np.append(old.times_ms, trace.times_ms)).argsort(kind="stable")
            values, raw = np.append(old.values, trace.values)[order], None
            if old.raw is not None and trace.raw is not None and old.raw_unit == trace.raw_unit:
                raw = np.append(old.raw, trace.raw)[order]
            trace = Trace(old.unit, times_ms[order], values, raw, old.raw_unit)
        self.traces[channel] = trace

    def series(self, channel: str, start_ms: int, end_ms: int, cadence_ms: int) -> Series:
        trace = self.traces.get(channel)
        if trace is None:
            return Series.of([], [], cadence_ms)
        return trace.series(start_ms, end_ms, cadence_ms)

    def step_is_there(self, key: str) -> bool:
        return any(step.key == key for step in self.steps)

    def record(self) -> Record:
        """The same object for as long as the last step is the same."""
        if self._record is None or self._record.journal[-1:] != self.steps[-1:]:
            self._record = Record(self.steps, self.answers, self.series, self.origin)
        return self._record
