"""A run as it is stored, which is all that an evaluation may look at."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

import numpy as np

from daq.metrology.series import Series
from daq.sequencer.result import Input
from daq.store.runs import Answer, Step, StoredRun
from daq.store.store import Store

Reader = Callable[[str, int, int, int], Series]
"""Takes a channel, start, end and cadence."""
REPEATED = "repeated"
"""In the result of a step that the operator has had done again. It is true for the first of them."""
REPEATED_AT = "repeated_ms"


class Record:
    """A step that was not finished, or a question that was not answered, reads as None.

    A step may list under `taken` when it took each of several named groups of readings. Such a group reads as the
    step `<key>/<name>`.
    """

    def __init__(
        self,
        steps: Iterable[Step],
        answers: Iterable[Answer],
        read: Reader,
        origin: str = "bench",
        run: StoredRun | None = None,
        unit_of: Callable[[str], str | None] = lambda _: None,
    ) -> None:
        self.journal, self.answers, self.origin = list(steps), list(answers), origin
        self.run = run
        """None until it is stored."""
        self.unit_of = unit_of
        """Gives a channel's unit, or None if that is not on record."""
        self._read = read
        self._answers = {answer.key: answer.value for answer in self.answers}
        self._done = {step.key: step.result for step in self.journal if step.status == "done"}
        for step in (step for step in self.journal if step.kind == "ask"):  # a repeat asks again
            if step.status == "done" and "value" in step.result:
                self._answers[step.key] = step.result["value"]
            elif REPEATED in step.result:
                self._answers.pop(step.key, None)
        for key, result in list(self._done.items()):
            for name, times_ms in result.get("taken", {}).items():
                span = {"start_ms": min(times_ms, default=0) - 1, "end_ms": max(times_ms, default=0)}
                self._done[f"{key}/{name}"] = span | {"cadence_ms": result["cadence_ms"], "times_ms": times_ms}

    @classmethod
    def load(cls, store: Store, run: StoredRun) -> "Record":
        def read(channel: str, start_ms: int, end_ms: int, cadence_ms: int) -> Series:
            return store.samples.series(run.channels[channel], start_ms, end_ms, cadence_ms)

        def unit_of(channel: str) -> str | None:
            number = run.channels.get(channel)
            return None if number is None else store.samples.channels([number])[number].unit

        return cls(store.runs.steps(run.id), store.runs.answers(run.id), read, run.origin, run, unit_of)

    @property
    def ended_ms(self) -> int | None:
        """When the bench was safe again. None until the run has ended."""
        return self.run.ended if self.run else None

    def step(self, key: str) -> dict[str, Any] | None:
        return self._done.get(key)

    def latest(self, key: str) -> str:
        """A window that proved too short or too coarse is followed by `<key>.2`, and so on."""
        take = 1
        while key[-1:].isalpha() and f"{key}.{take + 1}" in self._done:
            take += 1
        return key if take == 1 else f"{key}.{take}"

    def yes(self, key: str) -> bool | None:
        return bool(self._answers[key]) if key in self._answers else None

    def number(self, key: str) -> float | None:
        return float(self._answers[key]) if key in self._answers else None

    def series(self, channel: str, start_ms: int, end_ms: int, cadence_ms: int) -> Series:
        """The good samples with start < time ≤ end."""
        return self._read(channel, start_ms, end_ms, cadence_ms)

    def samples(self, key: str, channel: str) -> Series | None:
        """The good samples that a step took, or watched while it waited."""
        window = self.step(key)
        if window is None:
            return None
        series = self.series(channel, window["start_ms"], window["end_ms"], window["cadence_ms"])
        return series.where(np.isin(series.times_ms, window["times_ms"])) if "times_ms" in window else series

    def inputs(self, key: str, *channels: str) -> list[Input]:
        return [one for channel in channels for one in self._spans(self.step(key), channel)]

    def _spans(self, window: dict[str, Any] | None, channel: str) -> list[Input]:
        if window is None or "times_ms" not in window:
            return [Input(channel, window["start_ms"], window["end_ms"])] if window else []
        # The bench goes on sampling between two readings, and those samples have no part in a figure.
        sampled = self._read(channel, window["start_ms"], window["end_ms"], window["cadence_ms"]).times_ms.tolist()
        spans = [list(times) for read, times in groupby(sampled, set(window["times_ms"]).__contains__) if read]
        return [Input(channel, span[0] - 1, span[-1]) for span in spans]
