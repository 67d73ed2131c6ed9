"""At each point: wait until no trend is left, then record every place and the indicator for half an hour."""

from collections.abc import Iterator
from dataclasses import replace

from daq.bench.units import CELSIUS
from daq.description.acts import Act, Cycling, Instruction, Pause, Readings, Setting, Settle, Stage, Timed
from daq.evidence.needs import Column
from daq.procedures.chamber_calibration import words
from daq.procedures.chamber_calibration.program import LEAST_DURATION_S, LEAST_VALUES, CalibrationProgram
from daq.procedures.common import STAGE_POINT, point_key
from daq.procedures.conditions import conditions_stage
from daq.procedures.lab_method import USUAL_BAND_K
from daq.procedures.volume import shares, shown

_USUAL_APPROACH_S = 45 * 60.0
_LEAST_MATTERS_K = 0.25


def describe(program: CalibrationProgram) -> list[Stage]:
    places = "; ".join(f"{name} {shown(position)}" for name, position in program.places.items())
    placed = {name: shares(position, program.item.size_mm) for name, position in program.places.items()}
    placing = Instruction("placing", words.PLACE.format(places=places), "place", {"shares": placed})
    return [
        conditions_stage(program.conditions.listed(program.roles), program.roles, placing),
        *(
            Stage(point_key(at), STAGE_POINT.format(point=at), [*_acts(program, at)], point=at)
            for at in program.method.points
        ),
    ]


def _acts(program: CalibrationProgram, point: float) -> Iterator[Act]:
    roles, method, key, band = program.roles, program.method, point_key(point), program.method.band or USUAL_BAND_K
    drift = method.steady.drift or _LEAST_MATTERS_K
    probe = Column("", CELSIUS, "reference", max(drift, _LEAST_MATTERS_K), point, True, band, "air")
    probes = {
        name: replace(probe, channel=name, title=words.PLACE_NUMBER.format(number=at))
        for at, name in enumerate(program.places, 1)
    }
    indicator = replace(probe, channel=roles.indicator, reads="display", peers=None, title=words.INDICATOR)
    criterion = replace(method.steady.as_criterion(), target=point, band=band)
    near = method.band_at(point)
    allowed, shown_by = (point - near / 2, point + near / 2), replace(indicator, band=near)
    yield Setting(f"{key}/set", roles.setpoint, CELSIUS, point, allowed=allowed, shown_by=shown_by)
    yield Settle(f"{key}/steady", probes[roles.centre], criterion, usual_s=_USUAL_APPROACH_S, output=roles.heater)
    if not program.item.fan:
        yield Pause(f"{key}/hold", words.HOLDING, None, LEAST_DURATION_S)
    by_hand = Readings(f"{key}/by_hand", words.INDICATOR, [], LEAST_VALUES)
    cycling = Cycling(probes[roles.centre], roles.heater, None, f"{key}/period", drift, by_hand)
    each_s = method.duration / LEAST_VALUES
    yield Timed(f"{key}/window", words.WINDOW, [*probes.values(), indicator], method.duration, each_s, cycling=cycling)
