"""The operations of table 2, in order. A chamber that fails at one temperature is still measured at the others."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from daq.bench.units import CELSIUS
from daq.description.acts import (
    Act,
    Arrive,
    Cycling,
    If,
    Instruction,
    Origin,
    Own,
    Pause,
    Readings,
    Require,
    Setting,
    Settle,
    Stage,
    Then,
    Timed,
    Timing,
    Value,
    YesNo,
    on_bench,
)
from daq.evidence.needs import Column
from daq.metrology.oscillation import LEAST_CYCLES, LEAST_SAMPLES_A_PERIOD, PERIODS_A_WINDOW
from daq.metrology.stability import DRIFT_WINDOW_MS
from daq.metrology.steady import Criterion
from daq.procedures.common import STAGE_INSPECTION, STAGE_POINT, questions
from daq.procedures.conditions import conditions_stage
from daq.procedures.gost_25051_2 import words
from daq.procedures.gost_25051_2.adequacy import adequacy, shortcoming, stage_title
from daq.procedures.gost_25051_2.approach import bench_fault, is_worth_measuring, lost_time
from daq.procedures.gost_25051_2.evaluate import instruments, may_shrink
from daq.procedures.gost_25051_2.keys import Round, other_key
from daq.procedures.gost_25051_2.program import (
    BASE_BAND_K,
    LEAST_READINGS,
    LEAST_REPEATS,
    METRES_A_SECOND,
    WINDOW_S,
    ChamberProgram,
)
from daq.procedures.gost_25051_2.window_work import measure
from daq.procedures.volume import shares, shown
from daq.sequencer.record import Record
from daq.sequencer.steps import make_safe
from daq.sequencer.text import Text

_POSSIBLE_C = (-200.0, 450.0)
_AIR_MATTERS_M_S, _WALL_MATTERS_K = 0.5, 2.0


def describe(program: ChamberProgram) -> list[Stage]:
    others = [
        Value(
            other_key(table is program.product, index),
            Text(one.name, one.name),
            one.unit,
            None,
            "other",
            question=words.OTHER.format(name=one.name),
        )
        for table in program.purposes
        for index, one in enumerate(table.other)
    ]
    means = adequacy(program)
    return [
        Stage("means", stage_title(means), [Require(lambda _: shortcoming(means), overridable=True)]),
        conditions_stage(program.conditions, program.roles),
        Stage(
            "inspection",
            STAGE_INSPECTION,
            [*questions("inspection", words.INSPECTION), *questions("trial", words.TRIAL)],
        ),
        Stage("other", words.STAGE_OTHER, others),
        *_round(program, Round(program.volume)),
    ]


def _round(program: ChamberProgram, round_: Round) -> list[Stage]:
    """A table and a log hold only the first."""
    good_enough = Require(lambda record: shortcoming(instruments(program, record, round_)), overridable=True)
    stages = [Stage("placing", words.STAGE_PLACING, [*_placing(program, round_)])]
    if program.roles.anemometer:
        switch_on = Instruction(round_.key("switch_on"), words.SWITCH_ON, "switch_on")
        stages.append(Stage("air_speed", words.STAGE_AIR, [*_air_speed(program, round_), good_enough, switch_on]))
    for before, point in zip([program.method.base, *program.points], program.points, strict=False):
        work = [*_approach(program, round_.point(point), before, point), *_measure(program, round_.point(point), point)]
        key = Round(program.volume).point(point)
        stages.append(Stage(key, STAGE_POINT.format(point=point), [*work, good_enough], point=point))
    return [*stages, Stage("end", words.STAGE_END, _shrink(program, round_))]


def _placing(program: ChamberProgram, round_: Round) -> Iterator[Act]:
    """Clauses 6.1 to 6.4."""
    roles, positions = program.roles, program.positions(round_.volume)
    places = "; ".join(f"{name} {shown(position)}" for name, position in positions.items())
    beside = "" if roles.control == roles.centre else words.BESIDE_ITS_SENSOR.format(control=roles.control)
    texts = [
        words.PLACE.format(shields=words.SHIELDS if program.reference.shielded else "", places=places, control=beside),
        *([words.PLACE_WALLS.format(walls=", ".join(roles.walls))] if roles.walls else []),
        *([] if roles.anemometer else [words.CLOSE]),
    ]
    placed = {name: shares(position, program.item.size_mm) for name, position in positions.items()}
    for number, text in enumerate(texts, 1):
        yield Instruction(round_.key(f"placing/{number}"), text, "place", {"shares": placed})


def _air_speed(program: ChamberProgram, round_: Round) -> Iterator[Act]:
    """Clause 7.3.2."""
    anemometer = Column(program.roles.anemometer or "", METRES_A_SECOND, "display", _AIR_MATTERS_M_S, possible=(0, 50))
    for stage in range(1, program.item.fan_stages + 1):
        fan = words.FAN_STAGE.format(stage=stage) if program.item.fan_stages > 1 else ""
        yield Instruction(round_.key(f"fan/{stage}"), words.FAN_ONLY.format(stage=fan), "fan", {"stage": stage})
        for name in program.air_speed_points:
            key, position = round_.air_speed(stage, name), program.positions(round_.volume)[name]
            where = {"probe": name, "position": shown(position), "stage": fan}
            yield Instruction(
                f"{key}/place",
                words.ANEMOMETER.format(**where),
                "anemometer",
                {"shares": shares(position, program.item.size_mm)},
            )
            yield Readings(key, words.AIR.format(**where), [anemometer], LEAST_REPEATS)


def _approach(program: ChamberProgram, key: str, before: float, point: float) -> Iterator[Act]:
    """Clauses 7.3.3.2 and 7.3.3.3. A limit is timed from the base temperature."""
    base = program.method.base
    if not program.is_timed(point):
        yield from _go_to(program, key, before, point, program.band(point))
    else:
        at_base = [
            *_go_to_base(program, f"{key}/base", before),
            *_settle(program, f"{key}/base", base, program.steady_at_base),
        ]
        yield Timing(
            f"{key}/timing",
            Origin(program.roles.control, base - BASE_BAND_K, base + BASE_BAND_K),
            _go_to(program, key, base, point, program.band(point)),
            prepare=at_base,
            preparing=Stage(f"{Round(program.volume).point(point)}/base", words.STAGE_BASE.format(point=base)),
            required=any(program.needs_time(point, table) for table in program.purposes),
            spoiled=partial(lost_time, program, key, point),
        )
    yield Require(partial(bench_fault, program, key, point))


def _go_to(program: ChamberProgram, key: str, before: float, point: float, band: float) -> list[Act]:
    control, leeway = _probe(program, program.roles.control, point), program.leeway(point)
    arrive = Arrive(f"{key}/arrival", words.ARRIVAL.format(band=band), control, point, band)
    stated_s, usual_s = max(program.time_limits(point), default=0), program.guessed_s(before, point)
    is_needed = any(program.needs_time(point, table) for table in program.purposes)
    return [
        Setting(
            f"{key}/set", program.roles.setpoint, CELSIUS, point, allowed=(point - leeway, point + leeway), trimmed=True
        ),
        replace(arrive, stated_s=stated_s, usual_s=usual_s, optional=not is_needed),
    ]


def _go_to_base(program: ChamberProgram, key: str, before: float) -> list[Act]:
    base = program.method.base
    missed = f"The chamber did not reach its base temperature, {base:g} °C. If it cannot, set method.base."
    return [
        *_go_to(program, key, before, base, BASE_BAND_K),
        Require(lambda record: None if _has_arrived(key, record) else missed),
    ]


def _settle(program: ChamberProgram, key: str, point: float, criterion: Criterion) -> list[Act]:
    control, arrival, settling_s = (
        _probe(program, program.roles.control, point),
        f"{key}/arrival",
        program.method.settling,
    )
    further_s = max(0, DRIFT_WINDOW_MS / 1000 - settling_s)
    return [
        Pause(f"{key}/settling", words.SETTLING, arrival, settling_s),
        Settle(f"{key}/steady", control, criterion, since=arrival, usual_s=further_s, output=program.roles.heater),
    ]


def _measure(program: ChamberProgram, key: str, point: float) -> Iterator[Act]:
    """Clauses 7.3.3.4 and 7.3.3.5: once settled, 30 minutes or three periods, at ten readings a period."""
    roles, period_s, seldom_s = program.roles, program.item.period, WINDOW_S / LEAST_READINGS
    air, control = [_probe(program, name, point) for name in roles.air], _probe(program, roles.control, point)
    indicator = replace(control, channel=roles.indicator, reads="display", peers=None, title=words.INDICATOR)
    wall = Column("", CELSIUS, "reference", _WALL_MATTERS_K, peers="walls", possible=_POSSIBLE_C)
    walls = [
        replace(wall, channel=name, title=words.WALL.format(number=number))
        for number, name in enumerate(roles.walls, 1)
    ]
    cadence_s = period_s // LEAST_SAMPLES_A_PERIOD or 1 if period_s else program.cadence
    window = Timed(
        f"{key}/window",
        words.WINDOW,
        [*air, indicator],
        max(WINDOW_S, LEAST_CYCLES * (period_s or 0)),
        seldom_s if program.item.calm else min(cadence_s, seldom_s),
        seldom_s,
        cycling=Cycling(
            control,
            roles.heater,
            period_s,
            f"{key}/period",
            program.steady_at(point).drift,
            Readings(f"{key}/by_hand", words.WALLS, walls, LEAST_REPEATS),
        ),
    )
    usual_s, asks = max(WINDOW_S, PERIODS_A_WINDOW * (period_s or 0)), [words.IF_BY_HAND] * (point == program.points[0])
    own = Own(partial(measure, program, key), [window], usual_s=usual_s, asks=asks)
    yield If(
        partial(is_worth_measuring, program, key, point), [*_settle(program, key, point, program.steady_at(point)), own]
    )
    yield If(None, [Value(f"{key}/period", words.PERIOD, "s", (1, 36000))], words.STOPWATCH.format(point=point))


def _shrink(program: ChamberProgram, round_: Round) -> list[Act]:
    """Annex 4, 2.9. The question may stand all night, and the door is opened only at the base temperature."""
    key = round_.key("shrink")

    def further(record: Record) -> list[Stage]:
        by_mm = record.number(f"{key}/by")
        return [] if by_mm is None else _round(program, round_.following(by_mm))

    by = Value(f"{key}/by", words.SHRINK_BY, "mm", (1, round_.volume.room_to_shrink), "shrink_by")
    offer: list[Act] = [
        Own(lambda work: make_safe(work.run, f"{key}/safe")),
        YesNo(key, words.SHRINK, "shrink"),
        If(lambda record: bool(record.yes(key)), [by, *_go_to_base(program, f"{key}/base", program.method.base)]),
    ]
    curable = If(lambda record: may_shrink(program, record, round_), offer, words.STAGE_END)
    return [on_bench(curable), Then(further)] if program.roles.corners else []


def _has_arrived(key: str, record: Record) -> bool:
    return (record.step(f"{key}/arrival") or {}).get("steady_from_ms", 0) is not None


def _probe(program: ChamberProgram, name: str, point: float) -> Column:
    band = max(program.band(point), program.leeway(point))
    column = Column(name, CELSIUS, "reference", program.matters(point), point, band=band, peers="air")
    return replace(column, possible=_POSSIBLE_C, title=_title(program, name))


def _title(program: ChamberProgram, name: str) -> Text:
    """As the drawing numbers it."""
    numbered = [one for one in program.roles.placed if one != program.roles.control]
    return words.POINT.format(number=numbered.index(name) + 1) if name in numbered else words.CONTROL_POINT
