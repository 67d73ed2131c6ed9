"""The tables of the program file."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from daq.bench.schema import AnyCase, BadKey, Number, Pair, Positive, Seconds, Span, Table
from daq.bench.values import parse_number
from daq.procedures.allowance import Allowance
from daq.procedures.conditions import ConditionRoles
from daq.sequencer.program import Item

Radiation = Literal["total", "partial", "spectral"]
"""The three methods of comparison: 11.1, 11.2 and 11.3."""


def _all_differ(key: str, values: list[object]) -> None:
    if len(set(values)) != len(values):
        raise BadKey(key, "has the same entry twice")


class Thermometer(Table):
    """The source's own."""

    type: str
    grade: str | None = None
    kind: Annotated[Literal["fixed", "removable", "non-contact"], AnyCase]
    instability: Allowance
    certificate: str | None = None

    @model_validator(mode="after")
    def _certified(self) -> Self:
        if self.kind != "fixed" and not (self.certificate or "").strip():
            raise BadKey("certificate", f"is missing. Clause 5.4 wants one for a {self.kind} thermometer")
        return self


class Source(Item):
    """From the source's documentation."""

    grade: Annotated[int, Field(ge=1, le=2), BeforeValidator(parse_number)]
    points: list[Number]
    thermometer: Thermometer
    corrections: list[Pair] = Field(default_factory=list)
    aperture: Positive | None = None
    cavity_depth: Positive | None = None
    intended_for: str | None = None

    @model_validator(mode="after")
    def _within_scope(self) -> Self:
        _all_differ("points", [*self.points])
        if len(self.points) < 3:
            raise BadKey("points", "give both ends of the range and at least one point between them")
        if min(self.points) < -50 or max(self.points) > 2500:
            raise BadKey("points", "the standard covers -50 to 2500 °C")
        _all_differ("corrections", [point for point, _ in self.corrections])
        for point, _ in self.corrections:
            if point not in self.points:
                raise BadKey("corrections", f"{point:g} is not one of item.points. A row is [point, correction]")
        return self


class Roles(ConditionRoles):
    thermometer: str
    setpoint: str
    reference: str


class LowerGrade(Table):
    """What a source of grade 1 must meet to be kept as grade 2."""

    confidence_bound: Allowance
    instability: Allowance | None = None


class Limits(Table):
    warmup_time_low: Seconds
    warmup_time_high: Seconds
    transition_time: Seconds
    drift: Allowance
    instability: Allowance
    confidence_bound: Allowance
    grade_2: LowerGrade | None = None


class Band(Table):
    """A spectral interval or one wavelength, with its own reference channel if it needs one."""

    microns: tuple[Positive, Positive]
    reference: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, data: object) -> object:
        table = data if isinstance(data, dict) else {"microns": data}
        return {
            key: (value, value) if key.lower() == "microns" and not isinstance(value, list | tuple) else value
            for key, value in table.items()
        }

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.microns[0] > self.microns[1]:
            raise ValueError("the shorter wavelength comes first. Decimals take a point here, not a comma")
        return self


class Method(Table):
    comparison: Annotated[Literal["comparator", "pyrometer"], AnyCase]
    points: list[Number] | None = None
    partial_bands: list[Band] = Field(default_factory=list)
    spectral_bands: list[Band] = Field(default_factory=list)
    radiation: Annotated[Radiation | None, AnyCase] = None
    angles: list[Annotated[Number, Field(gt=-90, lt=90)]] = Field(default_factory=list)
    positions: list[Pair] = Field(default_factory=list)
    band: Allowance = Field(default_factory=lambda: Allowance(base=3, percent=1))
    cold: Span = (10.0, 30.0)

    @model_validator(mode="after")
    def _surveys_are_whole(self) -> Self:
        _all_differ("points", [*(self.points or ())])
        _all_differ("partial_bands", [band.microns for band in self.partial_bands])
        _all_differ("spectral_bands", [band.microns for band in self.spectral_bands])
        _all_differ("angles", [*self.angles])
        _all_differ("positions", [*self.positions])
        if any(low == high for low, high in (band.microns for band in self.partial_bands)):
            raise BadKey("partial_bands", "each is an interval in brackets of its own, as in [[2, 5], [8, 14]]")
        if self.angles and (len(self.angles) < 2 or 0 not in self.angles):
            raise BadKey("angles", "give 0 for the axis and at least one other angle, in degrees")
        if self.positions and (len(self.positions) < 2 or (0, 0) not in self.positions):
            raise BadKey("positions", "give [0, 0] for the centre and at least one other [x, y], in mm")
        return self
