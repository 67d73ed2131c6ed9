"""The operations of table 1. Those of sections 9 to 11 are done point by point, and a rejection ends the run."""

from daq.bench.values import to_ms
from daq.procedures.cold_start import wait_for_room_temperature
from daq.procedures.conditions import check_conditions
from daq.procedures.gost_r_8_566 import words
from daq.procedures.gost_r_8_566.comparison import point_key, readings_key
from daq.procedures.gost_r_8_566.evaluate import SURROUNDINGS_KEY, evaluate, is_extended
from daq.procedures.gost_r_8_566.holding import holding_key, needs_repair
from daq.procedures.gost_r_8_566.plan import other_points, route
from daq.procedures.gost_r_8_566.program import CONDITIONS, DRIFT_WINDOW_S, INSTABILITY_WINDOW_S, SourceProgram, Timing
from daq.procedures.gost_r_8_566.timing import TAKES, Trial, delays_s, take_key, trials
from daq.sequencer.result import overall
from daq.sequencer.run import Run, Stop
from daq.sequencer.steps import (
    ask_number,
    ask_yes_no,
    collect,
    confirm,
    make_safe,
    set_output,
    timed,
    wait_steady,
    wait_until,
)


async def sequence(run: Run, program: SourceProgram) -> None:
    def rejected() -> bool:
        return overall(evaluate(program, run.record()).characteristics) == "fail"

    await check_conditions(run, CONDITIONS, program.roles)
    if not await ask_yes_no(run, SURROUNDINGS_KEY, words.SURROUNDINGS, "surroundings") and run.stored.override is None:
        raise Stop(words.BAD_SURROUNDINGS)
    if not await _inspect(run, program):
        return
    timings = {timing.point: timing for timing in program.timings}
    for point in route(program):
        if point in timings:
            await _time(run, program, timings[point])
        else:
            run.stage(f"{point_key(point)}/settling")
            await _settle(run, program, point_key(point), point)
        if point in program.held_points and not rejected():
            await _hold(run, program, point)
        if point in program.compared_points and not rejected():
            run.stage(point_key(point))
            await _compare(run, program, point)
        if rejected():
            return
    for point in other_points(program) if is_extended(program, run.record()) else ():
        run.stage("extension")
        await _settle(run, program, f"extension/{point:.10g}", point)
        await _compare(run, program, point)
        if rejected():
            return


async def _inspect(run: Run, program: SourceProgram) -> bool:
    """Sections 6 to 8."""
    run.stage("inspection")
    questions = {f"inspection/{name}": text for name, text in words.INSPECTION.items()} | {"trial": words.TRIAL}
    for key, text in questions.items():
        if not await ask_yes_no(run, key, text, key.partition("/")[0]):
            return False
    for name, text in words.CAVITY.items() if program.cavity_is_measured else ():
        await ask_number(run, name, text, name, "mm", (1, 3000))
    return True


async def _settle(run: Run, program: SourceProgram, key: str, point: float, look_back_s: float = 0) -> None:
    set_ms = (await set_output(run, f"{key}/set", program.roles.setpoint, point))["time_ms"]
    since_ms, criterion = set_ms - to_ms(look_back_s), program.steady_at(point)
    await wait_steady(run, f"{key}/steady", program.roles.thermometer, criterion, since_ms, blind_start=True)


async def _time(run: Run, program: SourceProgram, timing: Timing) -> None:
    """Section 9. A later window would prove nothing about the stated time, so a spoiled timing begins anew."""
    thermometer, point = program.roles.thermometer, timing.point
    for take in range(1, TAKES + 1):
        key = take_key(timing, take)
        async with timed(run, key):
            await _go_to_origin(run, program, timing, key)
            last = await _take(run, program, timing, key)
        if last.outcome == "elsewhere":
            raise Stop(words.ELSEWHERE.format(read=round(last.means[-1], 1), point=point).en)
        if last.outcome == "steady":  # proved already, but this is the wait that is repeated after an outage
            since_ms = run.record().inputs(last.key, thermometer)[0].start_ms
            await wait_steady(run, f"{key}/steady", thermometer, program.steady_at(point), since_ms, blind_start=True)
        if last.outcome != "spoiled":
            return
    raise Stop(
        f"The timing to {point:g} °C was spoiled {TAKES} times: {thermometer} lost readings, or the run was paused."
    )


async def _go_to_origin(run: Run, program: SourceProgram, timing: Timing, key: str) -> None:
    run.stage("cooling" if timing.point == program.points[-1] else timing.key)
    if timing.origin is None:
        blind = program.item.thermometer.kind == "non-contact"
        await wait_for_room_temperature(run, f"{key}/cold", program.roles.thermometer, program.method.cold, blind)
    else:  # it is there already, unless the timing is begun anew
        await _settle(run, program, f"{key}/origin", timing.origin, look_back_s=DRIFT_WINDOW_S)
    run.stage(timing.key)


async def _take(run: Run, program: SourceProgram, timing: Timing, key: str) -> Trial:
    on_ms = (await set_output(run, f"{key}/set", program.roles.setpoint, timing.point))["time_ms"]
    await wait_until(run, f"{key}/stated_time", on_ms + to_ms(timing.stated_s), words.STATED_TIME)
    for number, after_s in enumerate(delays_s(program, timing)):
        start_ms = on_ms + to_ms(after_s)
        await collect(
            run, f"{key}/drift/{number}", program.roles.thermometer, duration_s=DRIFT_WINDOW_S, start_ms=start_ms
        )
        trial = trials(program, run.record(), timing, key)[number]
        if trial.outcome != "drifting":
            break
    return trial


async def _hold(run: Run, program: SourceProgram, point: float) -> None:
    """Section 10."""
    key, thermometer = holding_key(point), program.roles.thermometer
    run.stage(key)
    await collect(run, key, thermometer, duration_s=INSTABILITY_WINDOW_S)
    if needs_repair(program, run.record(), point):
        await make_safe(run, f"{key}/off")
        await confirm(run, f"{key}/repair", words.REPAIR, "repair")
        await _settle(run, program, key, point)
        await collect(run, holding_key(point, repaired=True), thermometer, duration_s=INSTABILITY_WINDOW_S)


async def _compare(run: Run, program: SourceProgram, point: float) -> None:
    """Section 11. A comparator is balanced anew for each reading (11.1.3, 11.1.4)."""
    for index, sighting in enumerate(program.sightings(point)):
        key, channels = readings_key(point, index), (program.roles.thermometer, sighting.reference)
        where = {"microns": sighting.microns, "angle": sighting.angle, "place": sighting.position}
        await confirm(run, f"{point_key(point)}/aim/{index}", words.aim(program, sighting), "sight", **where)
        if program.method.comparison == "pyrometer":
            await collect(run, key, channels, readings=program.readings)
            continue
        for number in range(1, program.readings + 1):
            ask = words.NUMBERED.format(number=number, count=program.readings, ask=words.BALANCE)
            async with timed(run, f"{key}/{number}/balanced"):  # a balance does not outlast an outage
                await confirm(run, f"{key}/{number}/balance", ask, "balance")
                await collect(run, f"{key}/{number}", channels, readings=1)
