"""What the rules of evidence are told about a sequence's channels, which is all taken from its own limits."""

import math
from dataclasses import replace

from daq.bench.units import CELSIUS, difference_unit
from daq.evidence.needs import Column
from daq.metrology.formula import Formula, NoValue
from daq.metrology.steady import Criterion
from daq.procedures.lab_method import USUAL_BAND_K
from daq.procedures.sequence.program import SequenceProgram
from daq.procedures.sequence.step import POINT, Figure, Wait
from daq.procedures.sequence.visits import Visit

USUAL_BAND_SHARE = 0.05


def point_unit(program: SequenceProgram, visit: Visit) -> str:
    """One that nothing is set to is taken to be a value that the operator brings the waited channel to."""
    if visit.is_at_dial and visit.at_setting and visit.at_setting.step.set:
        return program.unit(visit.at_setting.step.set)
    if visit.step.unit is None and visit.step.wait:
        return program.unit(visit.step.wait.channel)
    return visit.step.unit or ""


def usual_band(program: SequenceProgram, visit: Visit) -> float:
    """Less than half way to any other point, so that an item that has not moved is not taken to have arrived."""
    setter, point = visit.at_setting, visit.point or 0.0
    alike = (one.point or 0.0 for one in program.visits if setter and one.step.set == setter.step.set)
    points = list(alike) if visit.is_at_dial else visit.step.points or []
    widest = (
        USUAL_BAND_K if point_unit(program, visit) == CELSIUS else USUAL_BAND_SHARE * max(map(abs, points), default=0)
    )
    return min([widest or math.inf, *(0.4 * abs(other - point) for other in points if other != point)])


def band_of(program: SequenceProgram, visit: Visit, channel: str) -> float:
    """How near the point a channel must be. It is infinite if the two cannot be compared."""
    if visit.point is None or program.unit(channel) != point_unit(program, visit):
        return math.inf
    wait = visit.wait
    stated = wait.band if wait and program.unit(wait.channel) == program.unit(channel) else None
    if stated and wait and wait.channel == channel:
        return stated
    return max(stated or 0, usual_band(program, visit))


def criterion_of(program: SequenceProgram, visit: Visit, wait: Wait) -> Criterion:
    band = band_of(program, visit, wait.channel)
    return wait.as_criterion() if math.isinf(band) else replace(wait.as_criterion(), target=visit.point, band=band)


def column_of(program: SequenceProgram, visit: Visit, channel: str) -> Column:
    wait, unit = visit.wait, program.unit(channel)
    is_waited = wait is not None and wait.channel == channel
    limits = [
        size / 2
        for one in visit.step.figures.values()
        if channel in one.worked.names and one.unit in (unit, difference_unit(unit)) and (size := _size(one, visit))
    ]
    matters = min(limits, default=2 * (wait.drift or 0) if wait and is_waited else 0.0)
    column = Column(channel, unit, "display" if channel in program.roles.display else "reference", matters)
    uses = (one.worked for one in visit.step.figures.values() if channel in one.worked.names)
    if any(formula.when_all_agree((*visit.step.read, POINT)) == 0 for formula in uses):  # it compares them
        column = replace(column, peers=unit or "no unit")
    # After a hold with no wait, the item may be anywhere on its way: that may be what the step is to show.
    if wait is None or not (is_waited or channel in program.references_read):
        return column
    if math.isinf(band := band_of(program, visit, channel)):
        return column
    return replace(column, expected=visit.point, at_dial=visit.is_at_dial, band=band)


def _size(figure: Figure, visit: Visit) -> float | None:
    """How far a figure may be from the middle of its limits, if that is known beforehand."""
    low, high = figure.bounds
    if not isinstance(high, Formula):
        return high if low is None or high is None else (high - low) / 2
    try:  # a limit that depends on a reading mostly depends on one that is near the point
        return abs(high.value(dict.fromkeys((POINT, *high.names), visit.point or 0.0)))
    except NoValue:
        return None
