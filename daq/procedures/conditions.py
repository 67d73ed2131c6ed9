"""The room and the mains, which every standard wants checked first: measured where a channel can, else asked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from daq.bench.schema import Span, Table
from daq.description.acts import Act, Readings, Require, Stage, Value
from daq.evidence.needs import Column
from daq.metrology.statistics import mean
from daq.sequencer.program import Role
from daq.sequencer.record import Record
from daq.sequencer.result import Characteristic, judged
from daq.sequencer.text import Text


class Quantity(NamedTuple):
    title: Text
    unit: str
    possible: tuple[float, float]


QUANTITIES = {
    "ambient_temperature": Quantity(Text("Room temperature", "Температура окружающего воздуха"), "°C", (-30, 60)),
    "humidity": Quantity(Text("Relative humidity", "Относительная влажность воздуха"), "%", (1, 100)),
    "pressure": Quantity(Text("Atmospheric pressure", "Атмосферное давление"), "kPa", (50, 120)),
    "mains_voltage": Quantity(Text("Mains voltage", "Напряжение сети"), "V", (80, 450)),
    "mains_frequency": Quantity(Text("Mains frequency", "Частота сети"), "Hz", (40, 70)),
}
TITLES = {name: quantity.title for name, quantity in QUANTITIES.items()}


@dataclass(frozen=True)
class Condition:
    """One with no limits is only recorded."""

    id: str
    clause: str
    low: float | None = None
    high: float | None = None


class ConditionRoles(Table):
    """A procedure's roles extend these. The operator is asked for a condition that has no channel."""

    ambient_temperature: str | None = None
    humidity: str | None = None
    pressure: str | None = None
    mains_voltage: str | None = None
    mains_frequency: str | None = None

    def condition_channels(self) -> list[Role]:
        named = ((name, getattr(self, name)) for name in QUANTITIES)
        return [Role(f"roles.{name}", channel, QUANTITIES[name].unit) for name, channel in named if channel]


class OwnConditions(Table):
    """For a method of the lab's own: the room that it allows. What has no limits is only recorded."""

    ambient_temperature: Span | None = None
    humidity: Span | None = None
    pressure: Span | None = None

    def listed(self, roles: ConditionRoles) -> list[Condition]:
        room = [Condition(name, "", *(span or (None, None))) for name, span in self]
        return room + [Condition(name, "") for name in QUANTITIES if name.startswith("mains") and getattr(roles, name)]


def conditions_stage(conditions: Sequence[Condition], roles: ConditionRoles, *more: Act) -> Stage:
    """The run stops if the standard does not allow the work in this room, unless that is overridden."""

    def breach(record: Record) -> str | None:
        for found in evaluate_conditions(record, conditions, roles):
            if found.verdict == "fail":
                whose = f"clause {found.clause}" if found.clause else "the program"
                return (
                    f"{TITLES[found.id].en} is {found.value:g} {found.unit}, and {whose} wants "
                    f"{found.lower_limit:g} to {found.limit:g}. Put that right and start again."
                )
        return None

    acts = [_taking(condition.id, getattr(roles, condition.id)) for condition in conditions]
    return Stage("conditions", Text("Conditions", "Условия"), [*acts, Require(breach, overridable=True), *more])


def _taking(name: str, channel: str | None) -> Act:
    key, (title, unit, possible) = f"conditions/{name}", QUANTITIES[name]
    if channel is None:
        return Value(key, title, unit, possible, name, question=Text("{title}?", "{title}?").format(title=title))
    return Readings(key, title, [Column(channel, unit, possible=possible)], 1)


def evaluate_conditions(record: Record, conditions: Sequence[Condition], roles: ConditionRoles) -> list[Characteristic]:
    found = []
    for condition in conditions:
        key, channel = f"conditions/{condition.id}", getattr(roles, condition.id)
        value, inputs = record.number(key), []
        if channel is not None and (series := record.samples(key, channel)):
            value, inputs = mean(series.values), record.inputs(key, channel)
        unit = QUANTITIES[condition.id].unit
        found.append(judged(condition.id, condition.clause, value, unit, condition.high, condition.low, inputs=inputs))
    return found
