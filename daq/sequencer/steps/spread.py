"""The steps in which the operator reads a display now and then, while a long window is being taken."""

from daq.bench.values import to_ms
from daq.sequencer.run import Result, Run
from daq.sequencer.steps.collect import collect
from daq.sequencer.steps.wait import wait_until
from daq.sequencer.text import Text

_NEXT_READING = Text("waiting for the next reading", "ожидание следующего отсчёта")


async def spread(run: Run, key: str, names: list[str], duration_s: float, turns: int) -> int:
    """Readings evenly spread over the window. Returns when the window began."""
    first = last = await collect(run, f"{key}/1", names, readings=1)
    for turn in range(1, turns):
        due_ms = first["start_ms"] + to_ms(duration_s * turn / turns)
        await wait_until(run, f"{key}/{turn + 1}/due", due_ms, _NEXT_READING)
        last = await collect(run, f"{key}/{turn + 1}", names, readings=1)

    async def span(_: int) -> Result:
        cadence_ms = to_ms(duration_s / turns)
        return {"start_ms": first["start_ms"], "end_ms": last["end_ms"], "cadence_ms": cadence_ms, "channels": names}

    return int((await run.step(key, "collect", _NEXT_READING, span))["start_ms"])
