"""What the standard demands of a program: its scope, and tables 1 and 2."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Self

from pydantic import model_validator

from daq.bench.schema import BadKey
from daq.errors import nearest
from daq.metrology.rtd import standard_rtd
from daq.procedures.gost_25051_2.program import ANNEX_2, FEW_CORNERS, ChamberProgram
from daq.procedures.volume import Box

Breaches = Iterator[tuple[str, str]]
"""Each is a key and a cause."""

_SCOPE_C = (-100.0, 350.0)
_LEAST_LITRES = 25


class CheckedProgram(ChamberProgram):
    @model_validator(mode="after")
    def _follows_the_standard(self) -> Self:
        """A later check may count on the earlier ones, so stop at the first."""
        for check in (_purpose, _temperatures, _volume, _probes, _reference, _limits):
            for key, cause in check(self):
                raise BadKey(key, cause)
        if self.reference.entry and self.reference.entry not in self.references:
            self.references.insert(0, self.reference.entry)
        return self


def _purpose(program: ChamberProgram) -> Breaches:
    if not program.purposes:
        yield "limits", "is missing. Give [limits] from the chamber's documents, [product] from a test method, or both"
    if program.as_initial and program.attestation != "extraordinary":
        yield "as_initial", "is only for an extraordinary attestation"
    if program.in_full and program.limits is None:
        yield "limits", "is missing. By clause 1.5 an initial attestation checks the chamber against its documents"
    if program.in_full and program.item.calm:
        yield "item.calm", "by clause 1.7.5 an initial attestation must measure the oscillation. Remove this key"


def _temperatures(program: ChamberProgram) -> Breaches:
    (low, high), points = program.item.range, sorted(program.points)
    key = "item.range" if program.method.points is None else "method.points"
    if points[0] < _SCOPE_C[0] or points[-1] > _SCOPE_C[1]:
        yield key, f"the standard covers only {_SCOPE_C[0]:g} to {_SCOPE_C[1]:g} °C"
    if points[0] < low or points[-1] > high:
        yield key, f"must lie within item.range, {low:g} to {high:g} °C"
    if len(set(points)) < len(points):
        yield key, "gives one temperature twice"
    if program.limits is None and program.method.points is None:
        yield "method.points", "is missing. By clause 7.3.4.2 they are the temperatures of the product's test method"
    if program.in_full:
        if len(points) < 5 or (points[0], points[-1]) != (low, high):
            yield key, f"clause 7.3.4.1 wants {low:g}, {high:g} and at least three temperatures between them"
        for below, above in pairwise(points):
            if above - below > (high - low) / 2:
                yield key, f"clause 7.3.4.1 wants them evenly spread, and there is none from {below:g} to {above:g}"


def _volume(program: ChamberProgram) -> Breaches:
    item, volume = program.item, program.volume
    chamber, litres = Box((0, 0, 0), item.size_mm), Box.usable(item.size_mm).litres
    if litres <= _LEAST_LITRES:
        yield "item.size_mm", f"gives {litres:.3g} l of usable volume, and the standard covers over {_LEAST_LITRES} l"
    if not (chamber.holds(volume.near) and chamber.holds(volume.far)):
        yield "method.volume", "reaches outside item.size_mm"
    if len(volume.corners()) < 4:
        yield "method.volume", "give two opposite corners of a zone or a plane"
    if item.control_point and not chamber.holds(item.control_point):
        yield "item.control_point", "lies outside item.size_mm"
    for name, position in program.roles.probes.items():
        if not volume.holds(position):
            ends = " to ".join(str([round(at) for at in corner]) for corner in (volume.near, volume.far))
            yield f"roles.probes.{name}", f"lies outside the usable volume, {ends}"


def _probes(program: ChamberProgram) -> Breaches:
    roles, corners = program.roles, len(program.volume.corners())
    if roles.corners or program.in_full:
        if len(roles.corners) not in (corners, corners if program.in_full else len(FEW_CORNERS)):
            fewer = "" if program.in_full or corners == len(FEW_CORNERS) else ". A later attestation may do with four"
            yield "roles.corners", f"annex 4, 1.4 wants a probe at each of the {corners} corners{fewer}"
        if roles.centre is None:
            yield "roles.centre", "is missing. Annex 4, 1.4 wants a probe there"
    elif len(roles.probes) < 2:
        yield "roles.corners", "is missing. If the extreme points are known, name them in roles.probes instead"
    for name in roles.measured:
        if roles.measured.count(name) > 1:
            yield "roles", f"channel '{name}' is given two places"
    for name in program.reference.time_constants:
        if name not in roles.air:
            yield f"reference.time_constants.{name}", f"is not one of the probes. {nearest(name, roles.air)}"
    if roles.anemometer and program.reference.anemometer_percent is None:
        yield "reference.anemometer_percent", "is missing. Clause 3.4 limits the anemometer's error"


def _reference(program: ChamberProgram) -> Breaches:
    own = program.reference
    terms = [key for key in (*ANNEX_2, "lead_error") if key in own.model_fields_set]
    if own.error is not None:
        for key in terms:
            yield (
                f"reference.{key}",
                "is a term of annex 2, and reference.error is the whole error. Keep one",
            )
        return
    instead = "the error of the whole kit as one number, reference.error, in place of annex 2's terms"
    if not terms:
        yield "reference.error", "is missing. Give the error limit of the probes with their meter, in K"
    for key in ("sensor", *ANNEX_2):
        if getattr(own, key) is None:
            yield f"reference.{key}", f"is missing. Or give {instead}"
    if (rtd := standard_rtd(own.sensor or "")) is None or rtd.metal != "platinum":
        cause = f"annex 2 is for platinum thermometers, such as 100П or Pt100, and {own.sensor!r} is not one"
        yield "reference.sensor", f"{cause}. Give {instead}"


def _limits(program: ChamberProgram) -> Breaches:
    for role, limit, what in (("anemometer", "air_speed", "air speed"), ("walls", "wall_difference", "walls")):
        if not getattr(program.roles, role):
            if program.attestation == "initial":
                yield f"roles.{role}", f"is missing. By table 1 an initial attestation measures the {what}"
            if any(table.sets(limit) for table in program.purposes):
                yield f"roles.{role}", f"is missing, and {limit} has a limit"
    for name in ("nonuniformity", "deviation"):
        if program.limits and not program.in_full and getattr(program.limits, name) is None:
            yield f"limits.{name}", "is missing. By clause 1.7.2 the initial attestation has established it"
    timed = {program.time_key(point) for point in program.points if program.is_timed(point)}
    for point in filter(program.is_timed, program.points):
        band, name = program.band(point), program.time_key(point)
        if program.product and program.product.sets(name) and (own := program.band(point, program.product)) < band:
            cause = f"the approach is timed to within {band:g} K, and the product wants {own:g} K"
            yield f"product.{name}", f"{cause}. Set method.band = {own:g}, or attest for the product alone"
    for key, table in (("limits", program.limits), ("product", program.product)):
        for name in sorted({"time_to_cold", "time_to_hot"} - timed):
            if table and table.sets(name):
                yield f"{key}.{name}", "the program has no such limit of temperature to be timed from the base"
        for point in (point for override in (table.at if table else ()) for point in override.points):
            if point not in program.points:
                yield f"{key}.at", f"{point:g} °C is not one of the program's temperatures"
