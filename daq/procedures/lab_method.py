"""What a program has when the lab names the method itself and each result carries an uncertainty."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from daq.bench.schema import BadKey, Filled, Number, Table, problem
from daq.bench.sensor import Sensor
from daq.bench.terms import Term
from daq.procedures.budget import REFERENCE
from daq.procedures.conditions import OwnConditions
from daq.sequencer.program import Program

USUAL_BAND_K = 10.0
_MOST_POINTS = 50
_SHARED = ("ambient_temperature",)
"""The room's thermometer may be a cold junction's too."""


def _reference_counts(terms: dict[str, Term]) -> dict[str, Term]:
    term = terms.get(REFERENCE)
    size = term and (term.expanded or term.limit or term.standard)
    if size and not (size.base or size.percent or (size.rows and all(one for _, one in size.rows))):
        raise BadKey(REFERENCE, "is zero, and no reference is without uncertainty. Give its certificate's")
    return terms


Terms = Annotated[dict[Filled, Term], AfterValidator(_reference_counts)]


class Points(Table):
    points: list[Annotated[Number, Field(ge=-273.15, le=3000)]] = Field(min_length=1, max_length=_MOST_POINTS)
    band: Annotated[Number, Field(gt=0)] | None = None

    def band_at(self, point: float) -> float:
        """Less than half way to any other point, so that a source that has not moved is not taken to have arrived."""
        return min([self.band or USUAL_BAND_K, *(0.4 * abs(other - point) for other in self.points if other != point)])


class LabProgram(Program):
    standard: Filled | None = None
    """The lab's method, as the documents are to name it."""
    conditions: OwnConditions = Field(default_factory=OwnConditions)
    uncertainty: Terms = Field(default_factory=dict)

    @model_validator(mode="after")
    def _each_channel_once(self) -> Self:
        roles: dict[str, str] = {}
        for role in self.channels():
            if (first := roles.setdefault(role.channel, role.key)) != role.key and not role.key.endswith(_SHARED):
                raise BadKey(role.key, f"'{role.channel}' is the channel of {first} too. Each needs its own")
        return self

    def heading(self) -> str | None:
        return self.standard


def check_terms(terms: Mapping[str, Term], sensor: Sensor | None, whose: str, origin: object, key: str) -> None:
    for name, term in terms.items():
        if not term.suits(sensor):
            cause = f"is in {term.unit}, and {whose} has no sensor with such a signal"
            raise problem(origin, f"{key}.{name}", f"{cause}. Give the term in K, or give it a sensitivity")
