"""The step that reads many channels at once, in which one that shows a fault holds up no other."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from daq.bench.values import to_ms
from daq.sequencer.run import Result, Run
from daq.sequencer.steps.batch import CHANNEL_FAULTS, MOST_FAULTS
from daq.sequencer.steps.collect import collect
from daq.sequencer.steps.wait import no_data
from daq.sequencer.text import Text

_READING = Text("reading the channels", "отсчёт показаний")


def by_hand_key(key: str) -> str:
    """What the operator reads has a window of its own."""
    return f"{key}/by_hand"


async def scan(
    run: Run, key: str, tested: Sequence[str], needed: Sequence[str], readings: int, holding: Mapping[str, float]
) -> Result:
    """As `collect`, but a channel under test may be left without a reading. What the operator reads comes first.

    `holding` is what the source's channels should read. The result has `held` for whether they did.
    """
    if by_hand := [name for name in (*needed, *tested) if run.rig.bench.channels[name].port.by_hand]:
        await collect(run, by_hand_key(key), by_hand, readings=readings)
    wired = [name for name in (*needed, *tested) if name not in by_hand]

    async def action(_: int) -> Result:
        sampler, now_ms = run.rig.sampler, run.rig.clock.now_ms()
        cadence_ms, faults = sampler.cadence_ms, Counter[str]()
        start_ms = end_ms = now_ms - now_ms % cadence_ms
        waiting, held = [*wired, *holding], True
        while waiting and held:
            end_ms = max(start_ms, await run.tick())
            seen = {name: run.series(name, start_ms, end_ms).values for name in (*wired, *holding)}
            qualities = {name: sampler.latest[name][1].quality for name in seen}
            faults.update(name for name in tested if qualities.get(name) in CHANNEL_FAULTS)
            waiting = [name for name in seen if len(seen[name]) < readings and faults[name] < MOST_FAULTS]
            held = all(_stands(seen[name].tolist(), qualities[name], value) for name, value in holding.items())
            if waiting and end_ms - start_ms > to_ms(run.program.timeouts.data) + readings * cadence_ms:
                raise no_data(run, waiting[0])
        return {"start_ms": start_ms, "end_ms": end_ms, "cadence_ms": cadence_ms, "channels": wired, "held": held}

    return await run.step(key, "collect", _READING, action)


def _stands(values: list[float], quality: str, wanted: float) -> bool:
    """A calibrator that has gone over to another quantity is "idle"."""
    return quality != "idle" and all(math.isclose(one, wanted, rel_tol=1e-6, abs_tol=1e-9) for one in values)
