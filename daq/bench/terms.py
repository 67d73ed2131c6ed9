"""A term of an uncertainty budget, as a program or the register states it."""

import math
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from daq.bench.schema import BadKey, Filled, Number, Pair, Positive, Table
from daq.bench.sensor import Sensor
from daq.bench.units import CELSIUS, canonical, factor
from daq.metrology.uncertainty import Component

_KELVINS = {"K": 1.0, "К": 1.0, CELSIUS: 1.0, "mK": 1e-3, "мК": 1e-3}
_WAYS = "{ expanded = 0.03, k = 2 }, { limit = 0.02 } or { standard = 0.01 }"


class Size(Table):
    """A number, `base` and a `percent` of the reading, or a certificate's rows of [temperature, size]."""

    base: Annotated[Number, Field(ge=0)] = 0.0
    percent: Annotated[Number, Field(ge=0)] = 0.0
    rows: list[Pair] = Field(default_factory=list)

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, data: Any) -> Any:
        if data in ([], {}):
            raise ValueError("is empty")
        return data if isinstance(data, dict) else {"rows" if isinstance(data, list) else "base": data}

    @model_validator(mode="after")
    def _rows_are_sizes(self) -> Self:
        if any(size < 0 for _, size in self.rows) or len({at for at, _ in self.rows}) < len(self.rows):
            raise ValueError("give rows [temperature, size], each at its own temperature and none below zero")
        return self

    def at(self, celsius: float, reading: float) -> float | None:
        """Between two rows the larger counts. Beyond them nothing is known."""
        if not self.rows:
            return self.base + self.percent / 100 * abs(reading)
        below = [row for row in self.rows if row[0] <= celsius]
        above = [row for row in self.rows if row[0] >= celsius]
        return max(max(below)[1], min(above)[1]) if below and above else None


class Term(Table):
    expanded: Size | None = None
    k: Annotated[Number, Field(ge=1, le=15)] | None = None
    limit: Size | None = None
    """The half-width of a rectangular distribution."""
    standard: Size | None = None
    freedom: Annotated[Number, Field(ge=1)] | None = None
    unit: Annotated[str, AfterValidator(canonical)] = "K"
    sensitivity: Positive | None = None
    """Kelvins for each `unit`. A term in a sensor's own signal has the sensor's unless this is given."""
    title: Filled | None = None

    @model_validator(mode="before")
    @classmethod
    def _says_what_it_is(cls, data: Any) -> Any:
        if not isinstance(data, dict | Term):
            raise ValueError(f"a number alone does not say what it is. Write {_WAYS}")
        return data

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(one is not None for one in (self.expanded, self.limit, self.standard)) != 1:
            raise ValueError(f"give just one of {_WAYS}")
        if self.expanded and self.k is None:
            raise BadKey("k", "is missing. Give the coverage factor that the certificate states, which is mostly 2")
        if self.k is not None and not self.expanded:
            raise BadKey("k", "goes only with expanded")
        if self.needs_a_sensor and factor(self.unit, "Ω") is None and factor(self.unit, "mV") is None:
            raise BadKey("sensitivity", f"is missing. Say how many kelvins one {self.unit or 'unit'} makes")
        return self

    @property
    def needs_a_sensor(self) -> bool:
        return self.sensitivity is None and self.unit not in _KELVINS

    def suits(self, sensor: Sensor | None) -> bool:
        return not self.needs_a_sensor or (sensor is not None and factor(self.unit, sensor.unit) is not None)

    def component(self, name: str, celsius: float, sensor: Sensor | None = None) -> Component | None:
        """None beyond its rows, or if it is in the signal of another kind of sensor."""
        scale = sensor and factor(self.unit, sensor.unit)
        if sensor and scale:
            reading, usual = sensor.signal(celsius) / scale, scale / sensor.slope(celsius)
        else:
            usual = _KELVINS.get(self.unit, 1.0)
            reading = celsius / usual
        stated = self.expanded or self.limit or self.standard
        assert stated is not None
        if not self.suits(sensor) or (size := stated.at(celsius, reading)) is None:
            return None
        unit, sensitivity = "K" if self.unit in (CELSIUS, "К") else self.unit, self.sensitivity or usual
        if self.limit:
            return replace(Component.within(name, size, unit, sensitivity), freedom=self.freedom or math.inf)
        return Component(name, size / (self.k or 1), unit, sensitivity, self.freedom or math.inf)
