"""The operations of table 2, in order. A chamber that fails at one temperature is still measured at the others."""

from daq.bench.values import to_ms
from daq.procedures.conditions import check_conditions
from daq.procedures.gost_25051_2 import words
from daq.procedures.gost_25051_2.adequacy import adequacy
from daq.procedures.gost_25051_2.approach import Approach, is_lost
from daq.procedures.gost_25051_2.evaluate import instruments, may_shrink
from daq.procedures.gost_25051_2.keys import Round, approach_key
from daq.procedures.gost_25051_2.plan import anemometer_at, fan_only, further, placing
from daq.procedures.gost_25051_2.program import BASE_BAND_K, LEAST_REPEATS, ChamberProgram
from daq.procedures.gost_25051_2.steps import go_to, measure
from daq.sequencer.result import Characteristic
from daq.sequencer.run import Run, Stop
from daq.sequencer.steps import ask_number, ask_yes_no, collect, confirm, make_safe, timed, wait_steady, wait_until

_MOST_APPROACHES = 3


async def sequence(run: Run, program: ChamberProgram) -> None:
    _require_good_instruments(run, adequacy(program))
    await check_conditions(run, program.conditions, program.roles)
    if not await _inspect(run):
        return
    for key, other in further(program).items():
        run.stage("other")
        await ask_number(run, key, words.OTHER.format(name=other.name), "other", other.unit)
    round_: Round | None = Round(program.volume)
    while round_ is not None:
        await _place_probes(run, program, round_)
        await _measure_air_speed(run, program, round_)
        for point in program.points:
            await _measure_point(run, program, round_, point)
        round_ = await _smaller_volume(run, program, round_)


def _require_good_instruments(run: Run, errors: list[Characteristic]) -> None:
    """Section 3. An override stands for the measuring method that 3.6 asks for."""
    for one in errors:
        if one.verdict == "fail" and run.stored.override is None:
            where = "" if one.point is None else f" at {one.point:g} °C"
            found = one.note.en if one.note else f"It is {one.value:.3g} {one.unit}, of {one.limit:.3g} allowed."
            raise Stop(
                f"{words.TITLES[one.id].en}{where} does not meet clause {one.clause}. {found} Use better or shielded "
                "probes (see [reference]), or narrow the limits by the error as 3.6 allows and say so with --override."
            )


async def _inspect(run: Run) -> bool:
    """Clauses 7.1 and 7.2."""
    run.stage("inspection")
    for topic, questions in (("inspection", words.INSPECTION), ("trial", words.TRIAL)):
        for name, text in questions.items():
            if not await ask_yes_no(run, f"{topic}/{name}", text, topic):
                return False
    return True


async def _place_probes(run: Run, program: ChamberProgram, round_: Round) -> None:
    run.stage("placing")
    shares = {name: _shares(program, position) for name, position in program.positions(round_.volume).items()}
    for number, text in enumerate(placing(program, round_.volume), 1):
        await confirm(run, round_.key(f"placing/{number}"), text, "place", shares=shares)


async def _measure_air_speed(run: Run, program: ChamberProgram, round_: Round) -> None:
    """Clause 7.3.2. The probes are then judged again, at the speed that was found."""
    if program.roles.anemometer is None:
        return
    run.stage("air_speed")
    positions = program.positions(round_.volume)
    for stage in range(1, program.item.fan_stages + 1):
        await confirm(run, round_.key(f"fan/{stage}"), fan_only(program, stage), "fan", stage=stage)
        for name in program.air_speed_points:
            key, text = round_.air_speed(stage, name), anemometer_at(program, round_.volume, name)
            await confirm(run, f"{key}/place", text, "anemometer", shares=_shares(program, positions[name]))
            await collect(run, key, program.roles.anemometer, readings=LEAST_REPEATS)
    _require_good_instruments(run, instruments(program, run.record(), round_))
    await confirm(run, round_.key("switch_on"), words.SWITCH_ON, "switch_on")


async def _measure_point(run: Run, program: ChamberProgram, round_: Round, point: float) -> None:
    """Clauses 7.3.3 and 7.3.4."""
    key, stage = round_.point(point), Round(program.volume).point(point)
    for take in range(1, _MOST_APPROACHES + 1):
        arrived_ms = await _approach(run, program, approach_key(key, take), stage, point)
        approach = Approach.read(program, run.record(), approach_key(key, take), point)
        if approach is None or not is_lost(program, point, approach):
            break
    if arrived_ms is None:
        doubt = approach.doubt if approach else None
    else:
        survey = await measure(run, program, key, point, arrived_ms)
        doubt = survey.stray if survey else None
    if doubt:
        raise Stop(doubt.en)
    _require_good_instruments(run, instruments(program, run.record(), round_))


async def _approach(run: Run, program: ChamberProgram, key: str, stage: str, point: float) -> int | None:
    if not program.is_timed(point):
        run.stage(stage)
        return await go_to(run, program, key, point, program.band(point))
    async with timed(run, f"{key}/timing"):
        run.stage(f"{stage}/base")
        await _hold_base(run, program, f"{key}/base")
        run.stage(stage)
        return await go_to(run, program, key, point, program.band(point))


async def _hold_base(run: Run, program: ChamberProgram, key: str) -> None:
    """Clause 7.3.3.2."""
    arrived_ms = await _go_to_base(run, program, key)
    await wait_until(run, f"{key}/settling", arrived_ms + to_ms(program.method.settling), words.SETTLING)
    await wait_steady(run, f"{key}/steady", program.roles.control, program.steady_at_base, arrived_ms)


async def _go_to_base(run: Run, program: ChamberProgram, key: str) -> int:
    base = program.method.base
    arrived_ms = await go_to(run, program, key, base, BASE_BAND_K)
    if arrived_ms is None:
        raise Stop(f"The chamber did not reach its base temperature, {base:g} °C. If it cannot, set method.base.")
    return arrived_ms


async def _smaller_volume(run: Run, program: ChamberProgram, round_: Round) -> Round | None:
    """Annex 4, 2.9. The question may stand all night, and the door is opened only at the base temperature."""
    run.stage("end")
    if not may_shrink(program, run.record(), round_):
        return None
    await make_safe(run, round_.key("shrink/safe"))
    if not await ask_yes_no(run, round_.key("shrink"), words.SHRINK, "shrink"):
        return None
    possible = (1, round_.volume.room_to_shrink)
    by_mm = await ask_number(run, round_.key("shrink/by"), words.SHRINK_BY, "shrink_by", "mm", possible)
    await _go_to_base(run, program, round_.key("shrink/base"))
    return round_.following(by_mm)


def _shares(program: ChamberProgram, position: tuple[float, ...]) -> list[float]:
    """A position as shares of the chamber's sides, which is all that a simulated operator needs."""
    return [at / side for at, side in zip(position, program.item.size_mm, strict=True)]
