"""The program file, and the figures that the standard itself fixes."""

from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from daq.bench.load import Bench
from daq.bench.schema import AnyCase, BadKey, Cadence, Number, Positive, Seconds, Span, Table, problem
from daq.bench.units import CELSIUS
from daq.description.origin import refuse_ramp
from daq.metrology.steady import Criterion
from daq.procedures.conditions import Condition, ConditionRoles
from daq.procedures.gost_25051_2.limits import Limits, Product
from daq.procedures.volume import Box, Position
from daq.sequencer.program import Item, Program, Role

BASE_BAND_K = 2.0
WINDOW_S = 30 * 60.0
LEAST_READINGS = 10
LEAST_REPEATS = 3
"""Of an air speed, and of a wall's temperature."""
METRES_A_SECOND = "m/s"
ANNEX_2 = (
    "calibration_error",
    "instrument_error",
    "diameter_mm",
    "length_mm",
    "emissivity",
    "current_ma",
    "air_speed",
    "wall_offset",
)
FEW_CORNERS = (0, 3, 5, 6)
"""Four corners of eight, of which no two share an edge."""
_WIDEST_LEEWAY_K = 10.0
_GUESSED_K_PER_S = 2 / 60


def _three(typed: object) -> object:
    if not isinstance(typed, list | tuple) or len(typed) != 3:
        raise ValueError("give three numbers in mm: width, depth and height. Decimals take a point here, not a comma")
    return typed


NotNegative = Annotated[Number, Field(ge=0)]
Millimetres = Annotated[tuple[NotNegative, ...], BeforeValidator(_three)]


class Chamber(Item):
    range: Span
    size_mm: Millimetres
    indicator_limit: Positive
    fan_stages: int = Field(default=1, ge=1, le=10)
    control_point: Millimetres | None = None
    period: Seconds | None = None
    """As an earlier attestation found it (annex 4, 1.14). Used only where the samples show no cycle."""
    calm: bool = False
    """Its documents establish an amplitude of at most 0.5 K (1.7.5)."""


class Roles(ConditionRoles):
    setpoint: str = "setpoint"
    """A log or a table need not have it, nor the indicator."""
    indicator: str = "indicator"
    control: str = ""
    """The centre, if it is not given."""
    corners: list[str] = Field(default_factory=list)
    centre: str | None = None
    probes: dict[str, Millimetres] = Field(default_factory=dict)
    walls: list[str] = Field(default_factory=list)
    heater: str | None = None
    anemometer: str | None = None

    @model_validator(mode="after")
    def _has_control(self) -> Self:
        if not (control := self.control or self.centre):
            raise BadKey("control", "is missing. Name the probe beside the chamber's own sensor, or give roles.centre")
        self.__dict__["control"] = control
        return self

    @property
    def placed(self) -> list[str]:
        return [*self.corners, *([self.centre] if self.centre else []), *self.probes]

    @property
    def air(self) -> list[str]:
        return [*self.placed, *([] if self.control == self.centre else [self.control])]

    @property
    def measured(self) -> list[str]:
        return [*self.air, self.indicator, *self.walls]


class Reference(Table):
    """The probes, their meter and the anemometer (section 3, annex 2). Errors are in kelvin."""

    error: Positive | None = None
    """Of the whole kit (3.10). Without it, the keys of `ANNEX_2` give it."""
    entry: str | None = None
    """The kit in the register, for probes whose channels name no entry."""
    sensor: str | None = None
    calibration_error: Positive | None = None
    instrument_error: Positive | None = None
    lead_error: NotNegative = 0.0
    diameter_mm: Positive | None = None
    length_mm: Positive | None = None
    emissivity: Annotated[Positive, Field(le=1)] | None = None
    current_ma: Positive | None = None
    shielded: bool = False
    air_speed: Positive | None = None
    wall_offset: NotNegative | None = None
    time_constant: Seconds
    time_constants: dict[str, Seconds] = Field(default_factory=dict)
    wall_error: Positive | None = None
    anemometer_percent: Positive | None = None


class Conditions(Table):
    """Section 4, unless the chamber's or the instruments' documents say otherwise."""

    ambient_temperature: Span = (10.0, 30.0)
    humidity: Span = (45.0, 80.0)
    pressure: Span = (84.0, 106.0)
    mains_voltage: Span = (210.0, 230.0)
    mains_frequency: Span = (49.0, 51.0)


class Method(Table):
    points: list[Number] | None = Field(default=None, min_length=1)
    volume: tuple[Millimetres, Millimetres] | None = None
    base: Number = 20.0
    settling: Seconds = 30 * 60.0
    band: Positive | None = None
    drift: Positive | None = None
    set_by: Annotated[Literal["indicator", "setpoint"], AnyCase] = "indicator"
    longest_time_constant: Seconds = 10.0
    interval_months: int = Field(default=12, ge=1, le=12)
    conditions: Conditions = Field(default_factory=Conditions)


class ChamberProgram(Program):
    attestation: Annotated[Literal["initial", "periodic", "extraordinary"], AnyCase]
    as_initial: bool = False
    cadence: Cadence = 10.0
    item: Chamber
    roles: Roles
    limits: Limits | None = None
    product: Product | None = None
    reference: Reference
    method: Method = Field(default_factory=Method)

    @property
    def in_full(self) -> bool:
        """Whether it goes by the program of an initial attestation."""
        return self.attestation == "initial" or self.as_initial

    @property
    def purposes(self) -> list[Limits]:
        return [table for table in (self.limits, self.product) if table is not None]

    @property
    def conditions(self) -> list[Condition]:
        limits = self.method.conditions
        return [Condition(name, "4.2" if name.startswith("mains") else "4.1", *span) for name, span in limits]

    @property
    def points(self) -> list[float]:
        """In the order of the work: the cold limit, the hot limit, then down through those between."""
        low, high = self.item.range
        evenly = [low, *(float(round(low + (high - low) * quarter / 4)) for quarter in (1, 2, 3)), high]
        coldest, *rest = sorted(self.method.points or evenly)
        return [coldest, *reversed(rest)]

    def is_timed(self, point: float) -> bool:
        """A limit is approached from the base temperature, unless it is that temperature."""
        return point in self.points[:2] and abs(point - self.method.base) > BASE_BAND_K + self.band(point)

    def time_key(self, point: float) -> str:
        """Which limit of time is for this point."""
        is_cold = point < (self.points[1] if len(self.points) > 1 else self.method.base)
        return "time_to_cold" if is_cold else "time_to_hot"

    def time_limits(self, point: float) -> list[float]:
        return [limit for table in self.purposes if (limit := getattr(table, self.time_key(point)))]

    def needs_time(self, point: float, table: Limits) -> bool:
        """Whether there can be no conclusion without the time to reach this point (table 1)."""
        return self.is_timed(point) and (self.in_full or getattr(table, self.time_key(point)) is not None)

    @property
    def volume(self) -> Box:
        if self.method.volume is None:
            return Box.usable(self.item.size_mm)
        ends = list(zip(*self.method.volume, strict=True))
        return Box(tuple(map(min, ends)), tuple(map(max, ends)))

    def positions(self, volume: Box) -> dict[str, Position]:
        """Where each probe but the control point's stands, in this usable volume."""
        roles = self.roles
        corners = volume.corners()
        corners = [corners[at] for at in FEW_CORNERS] if 2 * len(roles.corners) == len(corners) == 8 else corners
        places = dict(zip(roles.corners, corners, strict=False))
        places |= {roles.centre: volume.centre} if roles.centre else {}
        return places | {name: self.volume.carry(position, volume) for name, position in roles.probes.items()}

    @property
    def air_speed_points(self) -> list[str]:
        """6.7 and 7.3.2.3. Any corner may turn out to be an extreme point."""
        roles = self.roles
        return [name for name in roles.placed if roles.anemometer and (self.in_full or name != roles.centre)]

    def tolerance(self, point: float) -> float:
        return min(filter(None, (table.at_point(point).tolerance for table in self.purposes)))

    def band(self, point: float, table: Limits | None = None) -> float:
        """How near the control point must come for the chamber to reproduce a temperature.

        With two purposes, arrival goes by the chamber's own limits.
        """
        return self.method.band or (table or self.purposes[0]).at_point(point).tolerance or self.tolerance(point)

    def leeway(self, point: float) -> float:
        """How far from a point its dial or its air may be, and still be neither another point's nor the base's."""
        apart = [abs(point - other) / 2 for other in (*self.points, self.method.base) if other != point]
        return max(self.band(point), min([_WIDEST_LEEWAY_K, *apart]))

    def matters(self, point: float) -> float:
        """The least swing of one reading that could fail the chamber."""
        amplitudes = (abs(side) for table in self.purposes for side in table.at_point(point).amplitude or ())
        return min([self.tolerance(point) / 2, *amplitudes])

    def guessed_s(self, start: float, end: float) -> float:
        """For the plan. The chamber is taken to move as fast as its limits of time demand."""
        timed = (point for point in self.points if self.is_timed(point) and self.time_limits(point))
        rates = [abs(point - self.method.base) / min(self.time_limits(point)) for point in timed]
        return abs(end - start) / (sum(rates) / len(rates) if rates else _GUESSED_K_PER_S)

    def steady_at(self, point: float) -> Criterion:
        drift = self.method.drift or self.tolerance(point) / 10
        return Criterion("cycles", drift, amplitude=2 * drift)

    @property
    def steady_at_base(self) -> Criterion:
        return replace(self.steady_at(self.method.base), target=self.method.base, band=BASE_BAND_K)

    def time_constant_s(self, probe: str) -> float:
        return self.reference.time_constants.get(probe, self.reference.time_constant)

    def channels(self) -> list[Role]:
        roles, key = self.roles, "item.range" if self.method.points is None else "method.points"
        thermometers: dict[str, list[str]] = {
            "indicator": [roles.indicator],
            "control": [] if roles.control == roles.centre else [roles.control],
            "corners": roles.corners,
            "centre": [roles.centre] if roles.centre else [],
            "probes": list(roles.probes),
            "walls": roles.walls,
        }
        errors = dict.fromkeys(self.points, self.reference.error) if self.reference.error else None
        return [
            Role("roles.setpoint", roles.setpoint, CELSIUS, {key: self.points, "method.base": [self.method.base]}),
            *(
                Role(
                    f"roles.{role}",
                    name,
                    CELSIUS,
                    is_reference=role != "indicator",
                    entry=self.reference.entry,
                    errors=None if role == "walls" else errors,
                )
                for role, names in thermometers.items()
                for name in names
            ),
            *([Role("roles.heater", roles.heater)] if roles.heater else []),
            *(
                [Role("roles.anemometer", roles.anemometer, METRES_A_SECOND, is_reference=True)]
                if roles.anemometer
                else []
            ),
            *roles.condition_channels(),
        ]

    def check_against(self, bench: Bench, origin: object) -> None:
        if "setpoint" not in self.roles.model_fields_set:
            raise problem(origin, "roles.setpoint", "is missing. On the bench the run must set the temperature")
        super().check_against(bench, origin)
        if any(map(self.is_timed, self.points)):
            refuse_ramp(bench.channels[self.roles.setpoint], origin, "7.3.3.3")
        if self.roles.heater and bench.channels[self.roles.heater].port.by_hand:
            raise problem(origin, "roles.heater", "must be read by an instrument. Without one, remove this key")
        for name in self.roles.air:
            if bench.channels[name].port.by_hand and not self.item.calm:
                cause = f"'{name}' is read by hand. Clause 3.8 allows that only if the amplitude is known to be small"
                raise problem(origin, "roles", f"{cause}: see item.calm")
            known_s = bench.channels[name].table.time_constant
            if known_s not in (None, self.time_constant_s(name)):
                cause = f"is {self.time_constant_s(name):g} s for '{name}', and {bench.path} says {known_s:g} s"
                raise problem(origin, "reference.time_constant", cause)
