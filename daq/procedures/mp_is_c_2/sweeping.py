"""One sweep on the bench, whatever its source and its readers are."""

from daq.bench.values import to_ms
from daq.metrology.characteristic import OutOfRange
from daq.metrology.series import Floats
from daq.metrology.statistics import mean
from daq.procedures.mp_is_c_2 import words
from daq.procedures.mp_is_c_2.reading_step import is_wired, read_channels
from daq.procedures.mp_is_c_2.tasks import Sweep
from daq.sequencer.run import Result, Run, Stop
from daq.sequencer.steps import collect, confirm, set_output, wait_until

_FOLLOWS = 0.5
"""Of the change that was applied: a channel that moves less is probably not connected."""


async def run_sweep(run: Run, sweep: Sweep) -> None:
    offset = await _offset(run, sweep)
    await _exercise(run, sweep, offset)
    holding: dict[str, float] = {}
    read_ms = 0

    async def read(key: str) -> Result:
        return await read_channels(run, key, sweep.channels, list(sweep.helpers), sweep.readings, holding)

    for visit in sweep.visits():
        signal = sweep.scale.signal(visit.point, offset)
        if visit.moves:
            holding = await _apply(run, visit.set_key, sweep, signal, sweep.settle_s)
        elif sweep.hold_at_top_s and not visit.up:
            await wait_until(run, f"{visit.key}/hold", read_ms + to_ms(sweep.hold_at_top_s), words.SETTLING)
        window = await read(visit.key)
        if not window["held"]:  # it was switched off and on, or someone touched its panel
            await _apply(run, f"{visit.retry_key}/set", sweep, signal, sweep.settle_s)
            window = await read(visit.retry_key)
        read_ms = window["end_ms"]
    for name in filter(None, (sweep.switch, sweep.source)):  # before the operator moves any wire or hose
        if (safe := run.rig.bench.channels[name].table.safe) is not None:
            await set_output(run, f"{sweep.key}/off/{name}", name, safe)


async def _apply(run: Run, key: str, sweep: Sweep, signal: float, settle_s: float) -> dict[str, float]:
    """Returns what those of the source's channels that have an interface should now read."""
    settings = [await set_output(run, key, sweep.source, signal)]
    if sweep.switch is not None:  # after the value: a calibrator drops to standby when its quantity changes
        settings.append(await set_output(run, f"{key}/on", sweep.switch, 1))
    since_ms = max(setting["time_ms"] for setting in settings)
    await wait_until(run, f"{key}/settle", since_ms + to_ms(settle_s), words.SETTLING)
    return {one["channel"]: one["value"] for one in settings if is_wired(run, one["channel"])}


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
    wired = [name for name in sweep.channels if is_wired(run, name)]
    seen = []
    for turn, (point, hold_s) in enumerate(sweep.exercise, 1):
        key, signal = f"{sweep.key}/exercise/{turn}", sweep.scale.signal(point, offset)
        await _apply(run, f"{key}/set", sweep, signal, max(hold_s, sweep.settle_s))
        window = await read_channels(run, key, wired, [], 1, {})
        shown = {name: run.series(name, window["start_ms"], window["end_ms"]).values for name in wired}
        seen.append((signal if sweep.reads_signal else point, shown))
    if len(seen) < 2:
        return
    (low, at_low), (high, at_high) = seen[-2:]

    def follows(before: Floats, after: Floats) -> bool:
        return bool(len(before) and len(after) and (after[-1] - before[-1]) / (high - low) >= _FOLLOWS)

    still = [name for name in wired if not follows(at_low[name], at_high[name])]
    if still:
        text = words.DID_NOT_FOLLOW.format(channels=", ".join(still), source=sweep.source)
        await confirm(run, f"{sweep.key}/exercise/wiring", text, "wiring", channels=still)
