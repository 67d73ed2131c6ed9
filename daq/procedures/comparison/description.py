"""At each point: set it, wait until the reference is steady, then read the reference and every item together."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from daq.bench.units import CELSIUS
from daq.description.acts import Act, If, Instruction, Only, Own, Pause, Readings, Setting, Settle, Stage, YesNo
from daq.evidence.needs import Column
from daq.procedures.common import STAGE_POINT
from daq.procedures.comparison import words
from daq.procedures.comparison.catching_up import catch_up
from daq.procedures.comparison.program import ComparisonProgram, Visit
from daq.procedures.comparison.thermometer import Thermometer
from daq.procedures.conditions import conditions_stage
from daq.sequencer.record import Record
from daq.sequencer.text import Text

_USUAL_APPROACH_S = 20 * 60.0
_LEAST_MATTERS_K = 0.05
_JUNCTION_MATTERS_K = 0.5
_NO_DIAL = "set by hand"
"""Stands for the channel of a source that no output of the bench sets."""


def describe(program: ComparisonProgram) -> list[Stage]:
    stages = [conditions_stage(program.conditions.listed(program.roles), program.roles)]
    if program.method.checks:
        stages.append(Stage("checks", words.STAGE_CHECKS, [*_checks(program)]))
    for before, visit in zip([None, *program.visits], program.visits, strict=False):
        stages.append(Stage(visit.key, title_of(visit), [*_acts(program, before, visit)], point=visit.point))
    return stages


def title_of(visit: Visit) -> Text:
    title = STAGE_POINT.format(point=visit.point)
    return words.AGAIN.format(title=title, turn=visit.turn) if visit.turn > 1 else title


def check_key(number: int, item: int | None = None) -> str:
    """An item goes by its place in the program, which stays if its serial number is amended."""
    return f"check/{number}/item/{item}" if item else f"check/{number}"


def _checks(program: ComparisonProgram) -> Iterator[Act]:
    """One answer does for a batch that is sound."""
    for number, check in enumerate(program.method.checks, 1):
        if len(program.items) == 1:
            yield YesNo(check_key(number), Text(check, check))
            continue
        yield YesNo(check_key(number), words.FOR_ALL.format(check=check))
        singly = [
            YesNo(check_key(number, at), words.FOR_ONE.format(check=check, serial=one.serial), f"check {one.serial}")
            for at, one in enumerate(program.items, 1)
        ]
        yield If(partial(_said_no, check_key(number)), singly, words.IF_NOT_ALL)


def _said_no(key: str, record: Record) -> bool:
    return record.yes(key) is False


def _acts(program: ComparisonProgram, before: Visit | None, visit: Visit) -> Iterator[Act]:
    method, key, point, band = program.method, visit.key, visit.point, program.method.band_at(visit.point)
    present, wanted = (
        [one.serial for one in items] for items in (before.items if before else program.items, visit.items)
    )
    if leaving := [serial for serial in present if serial not in wanted]:
        yield Instruction(f"{key}/out", words.TAKE_OUT.format(point=point, serials=", ".join(leaving)), "take_out")
    allowed, in_turn = (point - band / 2, point + band / 2), any(one.turn > 1 for one in program.visits)
    setting = Setting(f"{key}/set", program.roles.setpoint or "", CELSIUS, point, allowed=allowed, in_turn=in_turn)
    if program.is_set(point):
        if before and not program.is_set(before.point):
            yield Instruction(f"{key}/back", words.PUT_BACK, "bath")
        yield setting
    else:
        yield Instruction(f"{key}/bring", words.BRING.format(point=point), "bring", {"point": point})
        yield Only(("table", "log"), [replace(setting, channel=_NO_DIAL, title=None)])
    matters = 2 * method.drift
    reference = Column(program.roles.reference, CELSIUS, "reference", matters, point, True, band, title=words.REFERENCE)
    criterion = replace(method.steady.as_criterion(), target=point, band=band)
    settle = Settle(f"{key}/steady", reference, criterion, usual_s=criterion.proof_ms / 1000 + _USUAL_APPROACH_S)
    if coming := [
        serial for serial in wanted if serial not in present
    ]:  # not before the source has come to their range
        put_in = Instruction(f"{key}/in", words.PUT_IN.format(serials=", ".join(coming)), "put_in")
        yield Only(("bench",), [replace(settle, key=f"{key}/reached"), put_in])
    yield settle
    yield Own(partial(catch_up, program, visit))
    if method.hold:
        yield Pause(f"{key}/hold", words.HOLDING, None, method.hold)
    junctions = dict.fromkeys(one.junction for one in visit.items if isinstance(one.junction, str))
    columns = [
        reference,
        *(_column(one, point, matters) for one in visit.items),
        *(
            Column(name, CELSIUS, "display", _JUNCTION_MATTERS_K, title=words.JUNCTION, in_batch=True)
            for name in junctions
        ),
    ]
    yield Readings(f"{key}/readings", words.READINGS, columns, method.readings)


def _column(item: Thermometer, point: float, usual_k: float) -> Column:
    limit = item.tolerance and item.tolerance.limit
    matters = max(limit.at(point) / 2 if limit else usual_k, _LEAST_MATTERS_K, item.resolution or 0)
    title = words.NUMBERED.format(serial=item.serial)
    return Column(item.channel, item.read_in, "display", matters * item.per_kelvin(point), title=title, in_batch=True)
