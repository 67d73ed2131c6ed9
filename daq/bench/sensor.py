"""A temperature sensor as a bench file, a register or a program names it."""

from dataclasses import dataclass

from pydantic import Field

from daq.bench.schema import Number, Positive, Span, Table, fold_keys, validate
from daq.bench.sprt import SprtTable
from daq.metrology.characteristic import OutOfRange
from daq.metrology.its90 import Sprt
from daq.metrology.rtd import Rtd, standard_rtd
from daq.metrology.thermocouple import Thermocouple, standard_thermocouple

KNOWN = "Pt100, 100П, 50М, 50М426, 100Н (any R₀), or a thermocouple B, E, J, K, L, N, R, S, T"
_STEP_K = 0.01


class Platinum(Table):
    """A thermometer's own Callendar–Van Dusen coefficients."""

    r0: Positive
    a: Number = Field(ge=3.5e-3, le=4.2e-3)
    b: Number = Field(ge=-1e-6, le=0)
    c: Number = Field(default=0.0, ge=-1e-10, le=1e-10)
    range: Span = (-200.0, 850.0)

    def thermometer(self) -> Rtd:
        return Rtd("platinum", self.a, self.b, self.c, *self.range, self.r0)


@dataclass(frozen=True)
class Sensor:
    curve: Rtd | Sprt | Thermocouple
    is_nominal: bool
    """It has a standard's characteristic, and not coefficients of its own."""

    @property
    def is_thermocouple(self) -> bool:
        return isinstance(self.curve, Thermocouple)

    @property
    def unit(self) -> str:
        return "mV" if self.is_thermocouple else "Ω"

    @property
    def family(self) -> str:
        """A thermocouple's letter, or a resistance thermometer's metal."""
        if isinstance(self.curve, Thermocouple):
            return self.curve.letter
        return self.curve.metal if isinstance(self.curve, Rtd) else "platinum"

    def is_like(self, other: "Sensor") -> bool:
        return self.family == other.family if self.is_thermocouple else self.curve == other.curve

    def nearest(self, celsius: float) -> float:
        """Within its range, which a bath at one end of it may leave by a little."""
        parts = self.curve.subranges if isinstance(self.curve, Sprt) else [self.curve]
        return min((min(max(celsius, one.low), one.high) for one in parts), key=lambda near: abs(near - celsius))

    def signal(self, celsius: float, cold_junction: float = 0.0) -> float:
        if isinstance(self.curve, Thermocouple):
            return self.curve.emf_mv(celsius, cold_junction)
        return self.curve.resistance(celsius)

    def temperature(self, signal: float, cold_junction: float = 0.0) -> float:
        if isinstance(self.curve, Thermocouple):
            return self.curve.temperature(signal, cold_junction)
        return self.curve.temperature(signal)

    def slope(self, celsius: float) -> float:
        """In its unit for each kelvin."""
        try:
            return (self.signal(celsius + _STEP_K) - self.signal(celsius)) / _STEP_K
        except OutOfRange:  # at the top of its range
            return (self.signal(celsius) - self.signal(celsius - _STEP_K)) / _STEP_K


def sensor_of(named: object, origin: object = "", key: str = "sensor") -> Sensor | None:
    """None for anything that is not a temperature sensor."""
    if isinstance(named, str):
        curve = standard_thermocouple(named) or standard_rtd(named)
        return Sensor(curve, is_nominal=True) if curve else None
    table = fold_keys(named) if isinstance(named, dict) else {}
    kind = str(table.pop("type", "")).lower()
    if kind == "platinum":
        return Sensor(validate(Platinum, table, origin, key).thermometer(), is_nominal=False)
    if kind == "its90":
        return Sensor(validate(SprtTable, table, origin, key).thermometer(), is_nominal=False)
    return None
