"""Fits the window and its cadence to the control cycle, and takes it on the bench (7.3.3.4)."""

import itertools
import math

import numpy as np

from daq.bench.values import to_ms
from daq.description.acts import Work
from daq.metrology.oscillation import HORIZON_MS, PERIODS_A_WINDOW, Cycles, find_cycles
from daq.procedures.gost_25051_2.program import LEAST_READINGS, WINDOW_S, ChamberProgram
from daq.procedures.gost_25051_2.survey import Survey
from daq.sequencer.run import Run
from daq.sequencer.steps import change_cadence, collect, spread

_CADENCES_S = (60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2, 1)
_SAMPLES_A_PERIOD = 11
"""One more than the standard's ten, since the shortest cycle may yet prove shorter."""
_MOST_TAKES = 4
_RESTLESS_K = 0.15
_CLOSE_LOOK_MS = 5000


async def measure(program: ChamberProgram, key: str, work: Work) -> None:
    """Reads for 30 minutes or three periods, at ten samples a period or more."""
    run, roles, usual_ms = work.run, program.roles, to_ms(program.cadence)
    by_hand = [name for name in roles.measured if run.rig.bench.channels[name].port.by_hand]
    wired = [name for name in (*roles.measured, roles.heater) if name and name not in by_hand]
    steady = run.result(f"{key}/steady")
    # The proof of steadiness begins at a cycle's edge, which would not be seen without what came before it.
    since_ms = max(steady["start_ms"], steady["steady_from_ms"] - (steady["end_ms"] - steady["steady_from_ms"]) // 3)
    cycles = _cycles(run, program, since_ms, steady["end_ms"], usual_ms)
    cadence_ms, duration_s = _fitting(program, cycles, min(usual_ms, 1000 * _CADENCES_S[0]), WINDOW_S)
    if cycles is None and not program.item.calm:
        settled = run.record().series(roles.control, steady["steady_from_ms"], steady["end_ms"], usual_ms)
        if settled and np.ptp(settled.values) > _RESTLESS_K:  # there may be a cycle too fast for this cadence
            cadence_ms = min(cadence_ms, _CLOSE_LOOK_MS)
    start_ms = None
    for take in range(1, _MOST_TAKES + 1):
        window = f"{key}/window" + f".{take}" * (take > 1)
        await change_cadence(run, f"{window}/cadence", cadence_ms)
        if by_hand and take == 1:
            start_ms = await spread(run, f"{key}/by_hand", by_hand, duration_s, _turns(cycles, duration_s))
        await collect(run, window, wired, duration_s=duration_s, start_ms=start_ms)
        evidence = work.evidence()
        if not by_hand and (examined := evidence.examined(f"{key}/window")) and examined.unsettled:
            start_ms = None
            continue
        survey = Survey.read(program, evidence, key)
        if survey is None or roles.control in by_hand:
            break
        # A cycle too slow for this window shows once the settling is counted in.
        cycles = survey.cycles or _cycles(run, program, since_ms, survey.end_ms, usual_ms)
        wanted = _fitting(program, cycles, cadence_ms, duration_s)
        if survey.period_s is not None and not (survey.flaw or survey.cycle_flaw):
            break
        if cycles is None and survey.flaw is None and survey.cycle_flaw:  # too fast to be seen, or too slow
            wanted = _cadence_ms(cadence_ms / 3), min(2 * duration_s, HORIZON_MS / 1000)
        if wanted == (cadence_ms, duration_s):
            break
        start_ms = survey.start_ms if wanted[0] == cadence_ms else None
        cadence_ms, duration_s = wanted
    await change_cadence(run, f"{key}/cadence", usual_ms)


def _cycles(run: Run, program: ChamberProgram, start_ms: int, end_ms: int, cadence_ms: int) -> Cycles | None:
    read, heater = run.record().series, program.roles.heater
    output = read(heater, start_ms, end_ms, cadence_ms) if heater else None
    return find_cycles(read(program.roles.control, start_ms, end_ms, cadence_ms), output)


def _fitting(program: ChamberProgram, cycles: Cycles | None, cadence_ms: int, duration_s: float) -> tuple[int, float]:
    """A cadence no slower, and a window no shorter. It lasts whole periods, since part of one would bias the means."""
    lengths_s = np.diff(cycles.edges_ms) / 1000 if cycles else np.array([program.item.period or 0.0])
    shortest_ms, usual_s = to_ms(lengths_s.min()), float(lengths_s.mean())
    wanted_s = duration_s
    if shortest_ms:
        wanted_s = max(PERIODS_A_WINDOW, math.ceil(duration_s / usual_s - 0.05)) * usual_s
        if shortest_ms < _SAMPLES_A_PERIOD * cadence_ms and not program.item.calm:
            cadence_ms = min(cadence_ms, _cadence_ms(shortest_ms / _SAMPLES_A_PERIOD))
    ticks = max(round(to_ms(wanted_s) / cadence_ms), math.ceil(to_ms(duration_s) / cadence_ms))
    return cadence_ms, ticks * cadence_ms / 1000


def _cadence_ms(most_ms: float) -> int:
    return 1000 * next((seconds for seconds in _CADENCES_S if 1000 * seconds <= most_ms), _CADENCES_S[-1])


def _turns(cycles: Cycles | None, duration_s: float) -> int:
    """A count with no factor in common with the periods': ten could all fall on one or two phases of the cycle."""
    periods = round(to_ms(duration_s) / float(np.diff(cycles.edges_ms).mean())) if cycles else 1
    return next(turns for turns in itertools.count(LEAST_READINGS + 1) if math.gcd(turns, periods) == 1)
