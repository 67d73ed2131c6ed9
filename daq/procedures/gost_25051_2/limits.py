"""The values allowed: by the chamber's own documents, or by the test method of a product."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from daq.bench.schema import BadKey, Number, Pair, Positive, Seconds, Span, Table
from daq.bench.values import parse_number


def _both_ways(typed: Any) -> Any:
    return typed if isinstance(typed, list | tuple) else (-parse_number(typed), parse_number(typed))


def _around_zero(pair: tuple[float, float]) -> tuple[float, float]:
    if not pair[0] < 0 < pair[1]:
        raise ValueError("give one number above zero for ±, or the two sides as in [-1.5, 2]")
    return pair


Tolerance = Annotated[Pair, BeforeValidator(_both_ways), AfterValidator(_around_zero)]


class PointLimits(Table):
    """What holds at every temperature (annex 7, 3.8). A characteristic with no limit is only recorded (1.7.2)."""

    nonuniformity: Positive | None = None
    amplitude: Tolerance | None = None
    deviation: Tolerance | None = None
    peak_deviation: Tolerance | None = None
    indicator_error: Positive | None = None
    setpoint_error: Positive | None = None
    wall_difference: Positive | None = None

    @property
    def tolerance(self) -> float | None:
        """What 3.2 measures the probes against: the deviation or, as in annex 2, the nonuniformity."""
        return min(map(abs, self.deviation)) if self.deviation else self.nonuniformity


class Override(PointLimits):
    points: list[Number] = Field(min_length=1)


class Other(Table):
    """A characteristic that the standard does not define (annex 7, 3.9 and 5.5). The operator measures it."""

    name: str
    unit: str = ""
    least: Number | None = None
    most: Number | None = None

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if self.least is None and self.most is None:
            raise BadKey("most", "is missing: give least, most or both")
        if self.least is not None and self.most is not None and self.least > self.most:
            raise BadKey("least", "is above most")
        return self


class Limits(PointLimits):
    time_to_cold: Seconds | None = None
    time_to_hot: Seconds | None = None
    air_speed: Span | None = None
    at: list[Override] = Field(default_factory=list)
    other: list[Other] = Field(default_factory=list)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.tolerance is None:
            raise BadKey("deviation", "is missing. Clause 3.2 needs it, or nonuniformity, to judge the probes")
        points = [point for override in self.at for point in override.points]
        if len(set(points)) < len(points):
            raise BadKey("at", "names a temperature twice")
        if len({other.name for other in self.other}) < len(self.other):
            raise BadKey("other", "has two entries with one name")
        return self

    def at_point(self, point: float) -> PointLimits:
        for override in self.at:
            if point in override.points:
                return self.model_copy(update=override.model_dump(exclude={"points"}, exclude_none=True))
        return self

    def sets(self, name: str) -> bool:
        return any(getattr(table, name, None) is not None for table in (self, *self.at))


class Product(Limits):
    name: str
    equilibrium_time: Seconds | None = None
    """τ of annex 7, 5.4."""

    @model_validator(mode="after")
    def _can_choose_a_deviation(self) -> Self:
        if self.sets("deviation") and self.equilibrium_time is None:
            raise BadKey("equilibrium_time", "is missing. Annex 7, 5.4 needs it to judge the deviation")
        return self
