"""What a run found. Values are unrounded."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from daq.bench.values import iso_time
from daq.metrology.statistics import within
from daq.sequencer.text import Text

Verdict = Literal["pass", "fail", "incomplete"]


@dataclass(frozen=True)
class Input:
    """The samples behind a figure: start < time ≤ end."""

    channel: str
    start_ms: int
    end_ms: int


@dataclass(frozen=True)
class Doubt:
    """Something about the evidence that whoever signs must know. `key` is the step's."""

    kind: str
    message: Text
    key: str | None = None
    channel: str | None = None
    refused: bool = False
    """The evidence carries no figure, so the run cannot pass."""

    def as_json(self) -> dict[str, Any]:
        where = {"kind": self.kind, "key": self.key, "channel": self.channel}
        return where | {"message": self.message.en, "message_ru": self.message.ru, "refused": self.refused}

    @classmethod
    def from_json(cls, one: Mapping[str, Any]) -> "Doubt":
        return cls(one["kind"], Text(one["message"], one["message_ru"]), one["key"], one["channel"], one["refused"])


@dataclass(frozen=True)
class Characteristic:
    id: str
    clause: str
    verdict: Verdict
    value: float | None = None
    unit: str = ""
    limit: float | None = None
    """Bounds the value's magnitude or, where there is a `lower_limit`, the value itself. None: not judged."""
    lower_limit: float | None = None
    point: float | None = None
    subject: str | None = None
    """Tells apart figures with one id and point: a channel, a probe, a position."""
    inputs: Sequence[Input] = ()
    details: dict[str, Any] = field(default_factory=dict)
    """The intermediate values, for the protocol."""
    note: Text | None = None
    doubts: Sequence[Doubt] = ()
    """The result lists them with the others."""
    title: Text | None = None
    """For one that the program names. Otherwise the method has a title for each id."""

    def measured(self, value: float, **details: Any) -> "Characteristic":
        """This figure once its value is known, judged against its limits."""
        return replace(self, value=value, verdict=_verdict(value, self.limit, self.lower_limit), details=details)

    def as_json(self) -> dict[str, Any]:
        inputs = [{"channel": i.channel, "from": iso_time(i.start_ms), "to": iso_time(i.end_ms)} for i in self.inputs]
        note, note_ru = self.note or (None, None)
        own = {name: value for name, value in asdict(self).items() if name not in ("doubts", "title")}
        return own | {"inputs": inputs, "note": note, "note_ru": note_ru}


def judged(
    id: str,
    clause: str,
    value: float | None,
    unit: str,
    limit: float | None,
    lower_limit: float | None = None,
    **more: Any,
) -> Characteristic:
    """A figure against its limit. No value is `incomplete`, never `pass`."""
    return Characteristic(id, clause, _verdict(value, limit, lower_limit), value, unit, limit, lower_limit, **more)


def _verdict(value: float | None, limit: float | None, lower_limit: float | None) -> Verdict:
    if value is None:
        return "incomplete"
    below = limit is None or within(abs(value) if lower_limit is None else value, limit)
    return "pass" if below and (lower_limit is None or within(lower_limit, value)) else "fail"


def attested(id: str, clause: str, holds: bool | None, **more: Any) -> Characteristic:
    """Something that is so or not, such as an inspection."""
    return Characteristic(id, clause, "incomplete" if holds is None else "pass" if holds else "fail", **more)


def overall(characteristics: Iterable[Characteristic]) -> Verdict:
    verdicts = {characteristic.verdict for characteristic in characteristics}
    return "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "incomplete"


@dataclass(frozen=True)
class Member:
    """One item of a batch. Its figures have its serial number as their subject."""

    item: dict[str, Any]
    conclusions: dict[str, Any]
    concerns: Callable[[Doubt], bool]


@dataclass(frozen=True)
class Findings:
    characteristics: list[Characteristic]
    conditions: list[Characteristic] = field(default_factory=list)
    """The room and the mains. A breach is no fault of the item, so it gives `incomplete`, not `fail`."""
    conclusions: dict[str, Any] = field(default_factory=dict)
    """What else the documents state: the kind of verification, the interval, a grade."""
    doubts: list[Doubt] = field(default_factory=list)
    rejects: bool = True
    """False for a calibration, which only reports what is over a limit."""
    members: Sequence[Member] = ()

    def of(self, member: Member) -> "Findings":
        """As if it had been alone on the bench."""
        own = [one for one in self.characteristics if one.subject == member.item["serial"]]
        return Findings(own, self.conditions, member.conclusions, [*filter(member.concerns, self.doubts)], self.rejects)

    def verdict(self, overridden: bool = False) -> Verdict:
        """An override excuses a condition that was breached, but not one that was never looked at."""
        allowed = ("pass", "fail") if overridden else ("pass",)
        if any(condition.verdict not in allowed for condition in self.conditions):
            return "incomplete"
        verdict = overall(one for one in self.characteristics if self.rejects or one.verdict != "fail")
        return "incomplete" if verdict == "pass" and any(doubt.refused for doubt in self.doubts) else verdict
