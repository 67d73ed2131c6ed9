"""The program file of a comparison."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from daq.bench.load import Bench
from daq.bench.model import Steady
from daq.bench.schema import AnyCase, BadKey, Filled, Number, Seconds, fold_keys, keys_of, problem, refuse_unknown
from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS, factor
from daq.errors import InputError
from daq.metrology.characteristic import OutOfRange
from daq.metrology.tolerance import Tolerance
from daq.procedures.budget import is_of_reference
from daq.procedures.common import point_key
from daq.procedures.comparison.fitting import lack_of_points
from daq.procedures.comparison.thermometer import Thermometer
from daq.procedures.conditions import ConditionRoles
from daq.procedures.lab_method import LabProgram, Points, check_terms
from daq.sequencer.program import OF_ONE_ITEM, Item, Role

MOST_ITEMS = 60
_USUAL_DRIFT_K = 0.1


class Roles(ConditionRoles):
    reference: Filled
    setpoint: Filled | None = None


class Method(Points):
    by_hand: list[Number] = Field(default_factory=list)
    """Points that the operator provides, such as an ice bath."""
    readings: int = Field(default=10, ge=1, le=1000)
    steady: Steady = Steady.model_construct(drift=_USUAL_DRIFT_K)
    hold: Seconds | None = None
    decision: Annotated[Literal["guarded", "simple"], AnyCase] | None = None
    checks: list[Filled] = Field(default_factory=list)

    @property
    def drift(self) -> float:
        return self.steady.drift or _USUAL_DRIFT_K


class Visit(NamedTuple):
    key: str
    point: float
    turn: int
    items: list[Thermometer]


class ComparisonProgram(LabProgram):
    verification: Annotated[Literal["initial", "periodic", "calibration"], AnyCase] | None = None
    item: Item = Item.model_construct(name="", serial="")
    roles: Roles
    method: Method
    items: list[Thermometer] = Field(min_length=1, max_length=MOST_ITEMS)

    @model_validator(mode="before")
    @classmethod
    def _shared_keys(cls, data: Any) -> Any:
        """What `[item]` says goes for each of the items."""
        if not isinstance(data, dict):
            return data
        data = fold_keys(data)
        shared, items = data.pop("item", {}), data.get("items")
        if (
            not isinstance(shared, dict)
            or not isinstance(items, list)
            or not all(isinstance(one, dict) for one in items)
        ):
            raise BadKey("items", "each item begins with the line [[items]], in double brackets")
        try:
            refuse_unknown(shared := fold_keys(shared), keys_of(Thermometer))
        except BadKey as error:
            raise BadKey(f"item.{error.key}", str(error)) from None
        merged = [shared | one for one in map(fold_keys, items)]
        for one in merged:
            one |= {
                key: shared[key] | one[key]
                for key in ("uncertainty", "document")
                if isinstance(shared.get(key), dict) and isinstance(one[key], dict)
            }
        return data | {"items": merged}

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        method = self.method
        for key, points in (
            ("method.by_hand", method.by_hand),
            *((f"{key}.points", one.points) for key, one in self.keyed),
        ):
            for point in (point for point in points or () if point not in method.points):
                raise BadKey(key, f"{point:g} is not one of method.points")
        for visit in (visit for visit in self.visits if not visit.items):
            raise BadKey("method.points", f"no item is read at {visit.point:g}")
        if method.decision is None and any(one.tolerance for one in self.items):
            ways = '"guarded" if the error and its uncertainty together must be within the tolerance, or "simple"'
            raise BadKey("method.decision", f"is missing, and a verdict needs a rule. Write {ways}")
        if self.cadence and (cause := method.steady.misfit(self.cadence)):
            raise BadKey("method.steady.window", cause)
        for name in (name for name in map(str.lower, self.document) if name in OF_ONE_ITEM and len(self.items) > 1):
            raise BadKey(f"document.{name}", f"belongs to one item. Give it there, as document.{name} = …")
        serials: dict[str, str] = {}
        for key, item in self.keyed:
            if (first := serials.setdefault(item.serial.casefold(), key)) != key:
                raise BadKey(f"{key}.serial", f"{item.serial} is the serial number of {first} too")
            if item.fit and (cause := lack_of_points(item.fit, item.points or method.points)):
                raise BadKey(f"{key}.fit", cause)
        return self

    @property
    def keyed(self) -> list[tuple[str, Thermometer]]:
        return [(f"items[{number}]", item) for number, item in enumerate(self.items, 1)]

    @property
    def visits(self) -> list[Visit]:
        """A point may come again, as on the way down."""
        found, turns = [], Counter[float]()
        for point in (point + 0.0 for point in self.method.points):
            turns[point] += 1
            items = [one for one in self.items if one.is_read_at(point)]
            found.append(Visit(point_key(point) + f"~{turns[point]}" * (turns[point] > 1), point, turns[point], items))
        return found

    def examined(self) -> Item:
        """What all the items have in common."""
        values = {key: {getattr(one, key) for one in self.items} for key in keys_of(Item)}
        shared = {key: alike.pop() for key, alike in values.items() if len(alike) == 1}
        return self.item.model_copy(update=shared)

    def is_set(self, point: float) -> bool:
        return self.roles.setpoint is not None and point not in self.method.by_hand

    def kind_of(self, item: Thermometer) -> str:
        return (self.verification or "verification") if item.tolerance else "calibration"

    def with_units(self, unit_of: Callable[[str], str | None]) -> Self:
        """An item with a sensor is read in its signal or in degrees, as its channel has it."""

        def settled(item: Thermometer) -> Thermometer:
            unit = unit_of(item.channel) if item.own_sensor and item.unit is None else None
            fits = item.own_sensor and unit and (unit == CELSIUS or factor(unit, item.own_sensor.unit))
            return item.model_copy(update={"unit": unit}) if fits else item

        items = [settled(item) for item in self.items]
        if all(new is old for new, old in zip(items, self.items, strict=True)):
            return self
        return self.model_copy(update={"items": items})

    def channels(self) -> list[Role]:
        roles, points = self.roles, [point for point in self.method.points if self.is_set(point)]
        found = [Role("roles.reference", roles.reference, CELSIUS, is_reference=True)]
        found += [Role("roles.setpoint", roles.setpoint, CELSIUS, {"method.points": points})] if roles.setpoint else []
        found += [Role(f"{key}.channel", one.channel, one.read_in) for key, one in self.keyed]
        junctions = {one.junction: key for key, one in reversed(self.keyed) if isinstance(one.junction, str)}
        found += [Role(f"{key}.cold_junction", name, CELSIUS) for name, key in junctions.items()]
        return [*found, *roles.condition_channels()]

    def check_against(self, bench: Bench, origin: object) -> None:
        program = self.with_units(lambda name: bench.channels[name].unit if name in bench.channels else None)
        LabProgram.check_against(program, bench, origin)
        if cause := self.method.steady.misfit(self.cadence or bench.file.cadence):
            raise problem(origin, "method.steady.window", cause)
        read = [bench.channels[self.roles.reference]]
        for key, item in self.keyed:
            channel = bench.channels[item.channel]
            for other in (other for other in read if not channel.formula and channel.is_same_output(other)):
                raise problem(
                    origin, f"{key}.channel", f"'{channel.name}' is wired to the same input as '{other.name}'"
                )
            read.append(channel)

    def check_sensors(self, bench: StoredBench, origin: object) -> None:
        reference, problems = bench.sensor(self.roles.reference), []
        for key, item in self.keyed:
            try:
                problems += [str(problem(origin, f"{key}.{at}", cause)) for at, cause in self._misfits(item, bench)]
            except BadKey as error:
                problems.append(str(problem(origin, f"{key}.{error.key}", error)))
            for under, terms in (("uncertainty", self.uncertainty), (f"{key}.uncertainty", item.uncertainty)):
                theirs = {name: term for name, term in terms.items() if is_of_reference(name)}
                check_terms(theirs, reference, "the reference's channel", origin, under)
                own = {
                    name: term
                    for name, term in terms.items()
                    if name not in theirs and (terms is item.uncertainty or name not in item.uncertainty)
                }
                check_terms(own, item.sensor_on(bench), f"item {item.serial}", origin, under)
        if problems:
            raise InputError("\n".join(problems))

    def _misfits(self, item: Thermometer, bench: StoredBench) -> Iterator[tuple[str, str]]:
        sensor, wired, held = item.sensor_on(bench), bench.sensor(item.channel), item.held_to(bench)
        if wired and sensor and item.read_in == CELSIUS and not sensor.is_like(wired):
            yield "sensor", f"is {item.sensor}, and the bench file converts '{item.channel}' as another. Put one right"
        if item.own_sensor and item.own_sensor.is_thermocouple and item.read_in != CELSIUS and item.junction is None:
            yield "cold_junction", "is missing. Give its temperature (0 for an ice bath) or a channel's name"
        if (
            item.fit
            and item.fit.degree is None
            and not (sensor and sensor.family == "platinum" and bench.key(item.channel, "correction") is None)
        ):
            yield (
                "fit",
                '"cvd" needs the uncorrected resistance of a platinum sensor. Name the sensor, or use { degree = 2 }',
            )
        if isinstance(held, Tolerance) and (bench.key(item.channel, "correction") is not None):
            yield (
                "tolerance",
                f"a class holds for readings as they are, and '{item.channel}' has a correction. Remove that",
            )
        advice = "Give the item its own points, without that one"
        for point in dict.fromkeys(item.points or self.method.points):
            try:
                _ = sensor and sensor.signal(point)
                if item.range and not item.range[0] <= point <= item.range[1]:
                    yield "range", f"does not reach the point {point:g} °C. {advice}"
                elif held and held.at(point) <= 0:
                    yield "tolerance", f"is zero at {point:g} °C. Give it a base"
            except OutOfRange as error:
                yield "tolerance" if isinstance(held, Tolerance) else "sensor", f"{error}. {advice}"
