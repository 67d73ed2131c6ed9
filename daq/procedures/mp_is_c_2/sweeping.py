"""One sweep on the bench, whatever its source and its readers are."""

from collections.abc import Sequence

from daq.bench.values import to_ms
from daq.metrology.characteristic import OutOfRange
from daq.metrology.statistics import mean
from daq.procedures.mp_is_c_2 import words
from daq.procedures.mp_is_c_2.readings import holds
from daq.procedures.mp_is_c_2.tasks import Comparison, Sweep
from daq.sequencer.run import Result, Run, Stop
from daq.sequencer.steps import collect, confirm, set_output

_CHANNEL_FAULTS = ("overload", "out_of_range", "sensor_fault")
"""Qualities for which the instrument answered, so that waiting would not bring a value."""
_FOLLOWS = 0.5
"""Of the change that was applied: a channel that moves less is probably not connected."""


async def run_sweep(run: Run, sweep: Sweep) -> None:
    offset = await _offset(run, sweep)
    await _exercise(run, sweep, offset)
    held: dict[str, float] = {}
    for visit in sweep.visits():
        signal, wait_s = sweep.scale.signal(visit.point, offset), 0.0 if visit.up else sweep.hold_at_top_s
        if visit.moves:
            held, wait_s = await _apply(run, visit.set_key, sweep, signal), sweep.settle_s
        seen = await _settle(run, f"{visit.key}/settle", [*sweep.channels, *held], wait_s)
        if not all(holds(seen["values"][name], wanted) for name, wanted in held.items()):
            # It was switched off and on, or someone touched its panel.
            await _apply(run, f"{visit.key}/again", sweep, signal)
            seen = await _settle(run, f"{visit.key}/again/settle", sweep.channels, sweep.settle_s)
        await collect(run, visit.key, [*_sound(sweep.channels, seen), *sweep.helpers, *held], readings=sweep.readings)
    for name in filter(None, (sweep.switch, sweep.source)):  # before the operator moves any wire or hose
        if (safe := run.rig.bench.channels[name].table.safe) is not None:
            await set_output(run, f"{sweep.key}/off/{name}", name, safe)


async def compare(run: Run, task: Comparison) -> None:
    seen = await _settle(run, f"{task.key}/settle", task.channels, task.settle_s)
    await collect(run, task.key, [*_sound(task.channels, seen), task.reference], readings=task.readings)


def _sound(channels: Sequence[str], seen: Result) -> list[str]:
    """A channel under test that shows a fault is left without a reading, so that it holds up no other."""
    return [name for name in channels if name not in seen["faulty"]]


async def _apply(run: Run, key: str, sweep: Sweep, signal: float) -> dict[str, float]:
    """Returns what those of the source's channels that have an interface should now read."""
    setting = await set_output(run, key, sweep.source, signal)
    if sweep.switch is not None:  # after the value: a calibrator drops to standby when its quantity changes
        await set_output(run, f"{key}/on", sweep.switch, 1)
    channels = run.rig.bench.channels
    return {name: value for name, value in sweep.holding(setting["value"]).items() if not channels[name].port.by_hand}


async def _settle(run: Run, key: str, channels: Sequence[str], wait_s: float) -> Result:
    """Waits, and then takes a first look at those of the channels that an instrument reads."""
    wired = [name for name in channels if not run.rig.bench.channels[name].port.by_hand]

    async def action(_: int) -> Result:
        clock, sampler = run.rig.clock, run.rig.sampler
        until_ms = clock.now_ms() + to_ms(wait_s)
        run.left_s = lambda: (until_ms - clock.now_ms()) / 1000
        while (wait_s and sampler.last_tick_ms < until_ms) or not sampler.latest:
            await run.tick()
        latest = {name: sampler.latest[name][1] for name in wired}
        return {
            "values": {name: one.value for name, one in latest.items()},
            "faulty": [name for name, one in latest.items() if one.quality in _CHANNEL_FAULTS],
        }

    return await run.step(key, "wait", words.SETTLING, action)


async def _offset(run: Run, sweep: Sweep) -> float:
    """Good enough for choosing what to apply. The true values use the offset that is read at each point."""
    if not isinstance(sweep.offset, str):
        return sweep.offset
    window = await collect(run, f"{sweep.key}/offset", sweep.offset, readings=1)
    offset = mean(run.series(sweep.offset, window["start_ms"], window["end_ms"]).values)
    try:
        sweep.scale.signal(sweep.points[0], offset)
    except OutOfRange as error:
        raise Stop(f"{sweep.offset} cannot be right: {error}. Check that channel and start again.") from None
    return offset


async def _exercise(run: Run, sweep: Sweep, offset: float) -> None:
    """Applies the ends of the range first. A loose wire found now does not condemn a sound channel."""
    seen = []
    for turn, (point, hold_s) in enumerate(sweep.exercise, 1):
        key, signal = f"{sweep.key}/exercise/{turn}", sweep.scale.signal(point, offset)
        await _apply(run, f"{key}/set", sweep, signal)
        values = (await _settle(run, f"{key}/settle", sweep.channels, max(hold_s, sweep.settle_s)))["values"]
        seen.append((signal if sweep.reads_signal else point, values))
    if len(seen) < 2:
        return
    (low, at_low), (high, at_high) = seen[-2:]
    still = [
        name
        for name in at_low
        if None in (at_low[name], at_high[name]) or (at_high[name] - at_low[name]) / (high - low) < _FOLLOWS
    ]
    if still:
        text = words.DID_NOT_FOLLOW.format(channels=", ".join(still), source=sweep.source)
        await confirm(run, f"{sweep.key}/exercise/wiring", text, "wiring", channels=still)
