"""The program file, and the figures that the method itself fixes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from daq.bench.schema import AnyCase, BadKey, Cadence, Number, Positive, Seconds, Span, Table
from daq.bench.units import CELSIUS
from daq.metrology.steady import Criterion
from daq.procedures.allowance import Allowance
from daq.procedures.conditions import Condition, ConditionRoles
from daq.sequencer.program import Item, Program, Role

CONDITIONS = (
    Condition("ambient_temperature", "4", 15, 25),
    Condition("humidity", "4", 30, 80),
    Condition("pressure", "4"),  # not limited, but the state register wants it
    Condition("mains_voltage", "4", 200, 240),
)
CADENCE_S = 20.0
DRIFT_WINDOW_S = 30 * 60.0
INTERVAL_MONTHS = 24


class Source(Item):
    range: Span
    firmware: str


class Roles(ConditionRoles):
    reference: str
    setpoint: str


class Limits(Table):
    """From the type description."""

    warmup_time: Seconds
    drift: Positive
    instability: Positive
    confidence_bound: Allowance
    aperture: Span | None = None


class Reference(Table):
    error: Allowance


class Method(Table):
    points: list[Number] | None = None
    readings: int = Field(default=5, ge=5, le=1000)
    positions: int = Field(default=5, ge=2, le=25)
    band: Positive = 20.0
    cold_below: Number = 50.0


class BlackbodyProgram(Program):
    verification: Annotated[Literal["initial", "periodic"], AnyCase]
    cadence: Cadence = CADENCE_S
    item: Source
    roles: Roles
    limits: Limits
    reference: Reference
    method: Method = Field(default_factory=Method)

    @model_validator(mode="after")
    def _follows_the_method(self) -> Self:
        low, high = self.item.range
        if self.cadence != CADENCE_S:
            raise BadKey("cadence", "clause 5.4.2 fixes it at 20s. Remove this key")
        if self.verification == "initial" and self.limits.aperture is None:
            raise BadKey("limits.aperture", "is missing. An initial verification needs it as [least, most] in mm")
        points = self.points
        if len(set(points)) != len(points) or len(points) < 5 or (points[0], points[-1]) != (low, high):
            cause = f"clause 5.5 wants {low:g}, {high:g} and at least three different points between them"
            raise BadKey("method.points", cause)
        return self

    @property
    def points(self) -> list[float]:
        low, high = self.item.range
        if self.method.points is not None:
            return sorted(self.method.points)
        return [low, *(float(round(low + (high - low) * quarter / 4)) for quarter in (1, 2, 3)), high]

    def may_be_set(self, point: float) -> tuple[float, float]:
        """The ends of the range must be tried. A point between may move a quarter of the way to its neighbours."""
        (low, high), apart = self.item.range, min(abs(point - other) for other in self.points if other != point)
        leeway = (high - low) / 100 if point in (low, high) else apart / 4
        return point - leeway, point + leeway

    def steady_at(self, celsius: float) -> Criterion:
        return Criterion("drift", self.limits.drift, target=celsius, band=self.method.band)

    def channels(self) -> list[Role]:
        key = "item.range" if self.method.points is None else "method.points"
        errors = {point: self.reference.error.at(point) for point in self.points}
        return [
            Role("roles.reference", self.roles.reference, CELSIUS, is_reference=True, errors=errors),
            Role("roles.setpoint", self.roles.setpoint, CELSIUS, {key: self.points}),
            *self.roles.condition_channels(),
        ]
