"""What is done for a group of channels. The sequence, the plan and the typed table all follow one list of these."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from daq.procedures.mp_is_c_2.scales import Scale
from daq.sequencer.text import Text


@dataclass(frozen=True)
class Instruction:
    key: str
    text: Text
    topic: str


@dataclass(frozen=True)
class Question:
    """A number that only the operator can give."""

    key: str
    text: Text
    topic: str
    unit: str
    possible: tuple[float, float]
    data: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Soak:
    """Asks how many hours something has stood, and waits out the rest."""

    question: Question
    hours: float

    @property
    def wait_key(self) -> str:
        return f"{self.question.key}/rest"


@dataclass(frozen=True)
class Comparison:
    """Channels read beside a reference, with nothing applied."""

    key: str
    reference: str
    channels: Sequence[str]
    unit: str
    readings: int


@dataclass(frozen=True)
class Visit:
    """One stop of a sweep. At a turn the source stays as it is, so two visits share a `set_key`."""

    key: str
    set_key: str
    cycle: int
    up: bool
    index: int
    point: float

    @property
    def moves(self) -> bool:
        return self.set_key == f"{self.key}/set"

    @property
    def retry_key(self) -> str:
        """For a second reading, if the source did not hold its value through the first."""
        return f"{self.key}/again"


@dataclass(frozen=True)
class Sweep:
    """A source steps through the points, and every channel is read at each."""

    key: str
    source: str
    channels: Sequence[str]
    points: Sequence[float]
    unit: str
    scale: Scale
    reads_signal: bool
    """Whether the channels show the signal that is applied, not the quantity that it stands for."""
    cycles: int
    readings: int
    settle_s: float
    reference: str | None = None
    """Measures what the source really applies."""
    switch: str | None = None
    """Turns the source's output on and off."""
    offset: float | str = 0.0
    """For the scale: a number, or the channel that measures it in `unit`."""
    down: bool = True
    hold_at_top_s: float = 0.0
    exercise: Sequence[tuple[float, float]] = ()
    """Points to apply beforehand, each with the seconds to hold it."""
    output: Scale | None = None
    """For a bare sensor, whose channels show its own electrical output."""

    @property
    def shown_unit(self) -> str:
        if self.output is not None:
            return self.output.signal_unit
        return self.scale.signal_unit if self.reads_signal else self.unit

    @property
    def helpers(self) -> dict[str, str]:
        """The channels that say what was applied, with their units."""
        found = {} if self.reference is None else {self.reference: self.scale.signal_unit}
        return found | ({self.offset: self.unit} if isinstance(self.offset, str) else {})

    def visits(self) -> Iterator[Visit]:
        rising = list(enumerate(self.points))
        last: Visit | None = None
        for cycle in range(1, self.cycles + 1):
            for up in (True, False) if self.down else (True,):
                for index, point in rising if up else reversed(rising):
                    key = f"{self.key}/{cycle}/{'up' if up else 'down'}/{index + 1}"
                    set_key = last.set_key if last and last.index == index else f"{key}/set"
                    yield (last := Visit(key, set_key, cycle, up, index, point))


Task = Instruction | Question | Soak | Comparison | Sweep
