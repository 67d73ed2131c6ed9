"""One `[[items]]` table: a thermometer, how it is read, and what it is held to."""

from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from daq.bench.conversion import cold_junction_of
from daq.bench.schema import AnyCase, BadKey, Filled, Number, Positive, Span, Table
from daq.bench.sensor import KNOWN, Sensor, sensor_of
from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS, canonical, factor
from daq.bench.values import parse_number
from daq.metrology.characteristic import OutOfRange
from daq.metrology.tolerance import CLASSES, FILM, Tolerance, tolerance_class
from daq.procedures.allowance import Allowance
from daq.procedures.lab_method import Terms
from daq.sequencer.program import Item

_OWN_LIMIT = "its limit as tolerance = { base = 0.3, percent = 0.5 }"


def _class_or_limit(given: Any) -> Any:
    """A thermocouple's class is a number, so `tolerance = "2"` is a class and `tolerance = 2` is two kelvins."""
    if isinstance(given, str) and given.strip() not in ("1", "2", "3"):
        with suppress(ValueError):
            given = parse_number(given)
    return {"grade": given.strip()} if isinstance(given, str) else {"limit": given}


class Held(Table):
    grade: Filled | None = None
    limit: Allowance | None = None


class Fit(Table):
    """With no degree, Callendar–Van Dusen."""

    degree: Annotated[int, Field(ge=0, le=5)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        if isinstance(given, dict) and given:
            return given
        if str(given).strip().lower() != "cvd":
            raise ValueError('write "cvd" for Callendar–Van Dusen, or { degree = 2 } for a polynomial of the errors')
        return {}


class Thermometer(Item):
    serial: Annotated[Filled, AfterValidator(str.strip)]
    channel: Filled
    sensor: Filled | None = None
    unit: Annotated[str, AfterValidator(canonical)] | None = None
    cold_junction: Any = None
    element: Annotated[Literal["wire", "film"], AnyCase] = "wire"
    range: Span | None = None
    tolerance: Annotated[Held, BeforeValidator(_class_or_limit)] | None = None
    resolution: Positive | None = None
    points: Annotated[list[Number], Field(min_length=1)] | None = None
    interval_months: Annotated[int, Field(ge=1, le=240)] | None = None
    fit: Fit | None = None
    uncertainty: Terms = Field(default_factory=dict)
    document: dict[str, str | bool | int | date] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        sensor = self.own_sensor
        if self.sensor and sensor is None:
            raise BadKey("sensor", f"{self.sensor!r} is not known. Use {KNOWN}")
        if self.unit not in (None, CELSIUS) and not (sensor and factor(self.unit or "", sensor.unit)):
            ways = f"{CELSIUS} or {sensor.unit}" if sensor else f"{CELSIUS}, unless the item's sensor is named"
            raise BadKey("unit", f"should be {ways}")
        return self

    @cached_property
    def own_sensor(self) -> Sensor | None:
        return sensor_of(self.sensor)

    @property
    def read_in(self) -> str:
        return self.unit or (self.own_sensor.unit if self.own_sensor else CELSIUS)

    @property
    def junction(self) -> float | str | None:
        """The cold junction's temperature or channel, if the readings still need it."""
        is_needed = self.own_sensor and self.own_sensor.is_thermocouple and self.read_in != CELSIUS
        return cold_junction_of(self.cold_junction) if is_needed and self.cold_junction is not None else None

    def is_read_at(self, point: float) -> bool:
        return self.points is None or point in self.points

    def per_kelvin(self, celsius: float) -> float:
        """How far its readings move."""
        if self.own_sensor is None or self.read_in == CELSIUS:
            return 1.0
        with suppress(OutOfRange):
            return self.own_sensor.slope(celsius) * (factor(self.own_sensor.unit, self.read_in) or 1.0)
        return 1.0

    def sensor_on(self, bench: StoredBench) -> Sensor | None:
        return self.own_sensor or bench.sensor(self.channel)

    def held_to(self, bench: StoredBench) -> Allowance | Tolerance | None:
        """With no sensor named, a class by its letter is that of platinum."""
        if self.tolerance is None or (grade := self.tolerance.grade) is None:
            return self.tolerance.limit if self.tolerance else None
        sensor = self.sensor_on(bench)
        family = sensor.family if sensor else "platinum"
        if sensor and not sensor.is_nominal:
            cause = (
                f"a class holds against a standard's characteristic, and '{self.channel}' has coefficients of its own"
            )
            raise BadKey("tolerance", f"{cause}. Give that channel the nominal sensor, or give {_OWN_LIMIT}")
        if (
            found := tolerance_class(FILM if (family, self.element) == ("platinum", "film") else family, grade)
        ) is None:
            known = f"Use {', '.join(CLASSES[family])}, or give" if family in CLASSES else "Give"
            known = known if sensor else f'Name the item\'s sensor, as in sensor = "K". Or {known.lower()}'
            raise BadKey("tolerance", f"class '{grade}' is not known for this sensor. {known} {_OWN_LIMIT}")
        return found.over(*self.range) if self.range else found
