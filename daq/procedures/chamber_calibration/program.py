"""The program file, and what DKD-R 5-7 (2004) fixes."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from daq.bench.load import Bench
from daq.bench.model import Steady
from daq.bench.schema import BadKey, Filled, Number, Positive, Seconds, problem
from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS
from daq.procedures.conditions import ConditionRoles
from daq.procedures.lab_method import LabProgram, Points, check_terms
from daq.procedures.volume import Box, Position
from daq.sequencer.program import Item, Role

LEAST_VALUES, LEAST_DURATION_S = 30, 30 * 60.0
MOST_LITRES = 2000
"""For nine places, and for any chamber without a fan."""
WITHOUT_A_FAN_C = (-90.0, 350.0)


class Chamber(Item):
    size_mm: Annotated[tuple[Positive, ...], Field(min_length=3, max_length=3)]
    resolution: Positive
    fan: bool = True


class Roles(ConditionRoles):
    setpoint: Filled = "setpoint"
    indicator: Filled
    heater: Filled | None = None
    centre: Filled
    corners: list[Filled] = Field(min_length=8, max_length=8)
    probes: dict[Filled, Annotated[tuple[Number, ...], Field(min_length=3, max_length=3)]] = Field(default_factory=dict)


class Method(Points):
    from_walls_mm: Positive
    steady: Steady
    duration: Annotated[Seconds, Field(ge=LEAST_DURATION_S)] = LEAST_DURATION_S
    load: Filled | None = None


class CalibrationProgram(LabProgram):
    item: Chamber
    roles: Roles
    method: Method

    @model_validator(mode="after")
    def _follows_the_guideline(self) -> Self:
        method, (low, high) = self.method, WITHOUT_A_FAN_C
        if len(set(method.points)) < len(method.points):
            raise BadKey("method.points", "names a point twice")
        if 2 * method.from_walls_mm >= min(self.item.size_mm):
            raise BadKey("method.from_walls_mm", "leaves no volume between the walls")
        for name in (name for name, position in self.roles.probes.items() if not self.volume.holds(position)):
            raise BadKey(f"roles.probes.{name}", "is outside the volume that the corners span")
        if self.volume.litres > MOST_LITRES and not (self.item.fan and self.roles.probes):
            raise BadKey("item.size_mm", f"a volume of over {MOST_LITRES} l needs a fan, and further roles.probes")
        if not self.item.fan and not low <= min(method.points) <= max(method.points) <= high:
            raise BadKey("method.points", f"without a fan they must lie within {low:g} to {high:g} °C")
        for name in (name for name in ("radiation", *["load"] * bool(method.load)) if name not in self.uncertainty):
            raise BadKey(f"uncertainty.{name}", "is missing, and DKD-R 5-7 wants it. Give it as { limit = 0.3 }, in K")
        return self

    @property
    def volume(self) -> Box:
        return Box((0.0,) * 3, self.item.size_mm).shrunk(self.method.from_walls_mm)

    @property
    def places(self) -> dict[str, Position]:
        """By channel, as the drawing numbers them."""
        corners = dict(zip(self.roles.corners, self.volume.corners(), strict=True))
        return corners | {self.roles.centre: self.volume.centre} | self.roles.probes

    def channels(self) -> list[Role]:
        roles = self.roles
        probes = {f"corners[{at}]": name for at, name in enumerate(roles.corners, 1)} | {"centre": roles.centre}
        probes |= {f"probes.{name}": name for name in roles.probes}
        return [
            Role("roles.setpoint", roles.setpoint, CELSIUS, {"method.points": self.method.points}),
            Role("roles.indicator", roles.indicator, CELSIUS),
            *(Role(f"roles.{key}", name, CELSIUS, is_reference=True) for key, name in probes.items()),
            *([Role("roles.heater", roles.heater)] if roles.heater else []),
            *roles.condition_channels(),
        ]

    def check_sensors(self, bench: StoredBench, origin: object) -> None:
        check_terms(self.uncertainty, bench.sensor(self.roles.centre), "the centre's channel", origin, "uncertainty")

    def check_against(self, bench: Bench, origin: object) -> None:
        super().check_against(bench, origin)
        cadence_s, longest_s = self.cadence or bench.file.cadence, self.method.duration / LEAST_VALUES
        if cause := f"must be at most {longest_s:g}s, for {LEAST_VALUES} values" * (cadence_s > longest_s):
            raise problem(origin, "cadence", cause)
        if cause := self.method.steady.misfit(cadence_s) or "":
            raise problem(origin, "method.steady.window", cause)
        for name in (name for name in self.places if bench.channels[name].port.by_hand):
            raise problem(
                origin, "roles", f"'{name}' is read by hand, and on the bench every probe needs an instrument"
            )
