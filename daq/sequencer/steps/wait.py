"""Steps that wait. Every wait has an end."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from daq.bench.values import show_duration, to_ms
from daq.metrology.series import Series
from daq.metrology.steady import Criterion, steady_since
from daq.sequencer.prompts import Prompt
from daq.sequencer.run import Result, Run, Stop
from daq.sequencer.settling import Steadiness
from daq.sequencer.text import Text

_STEADYING = Text("waiting until {channels} is steady", "ожидание стационарного режима: {channels}")
_BY_EYE = Text(
    "Watch {channel}, and confirm as soon as it is steady.",
    "Следите за {channel} и подтвердите, как только режим станет стационарным.",
)
_CADENCE = Text("changing the cadence", "изменение периода опроса")


def no_data(run: Run, channel: str) -> Stop:
    latest = run.rig.sampler.latest.get(channel)
    cause = (latest[1].detail or latest[1].quality) if latest else "it was never read"
    return Stop(f"{channel} gave no value for {show_duration(run.program.timeouts.data)}: {cause}")


async def wait_until(run: Run, key: str, time_ms: int, title: Text) -> None:
    """Waits for a time, which should come from an earlier step's result. A disturbance begins the wait anew."""

    async def action(_: int) -> Result:
        clock, until_ms = run.rig.clock, time_ms + (0 if run.catching_up else run.settling.setback_ms)
        run.lasts_until(until_ms)
        await clock.sleep_until(until_ms)
        return {"time_ms": clock.now_ms()}

    await run.step(key, "wait", title, action)
    if not run.catching_up:
        run.settling.waited_until(time_ms)


async def wait_for(
    run: Run,
    key: str,
    channel: str,
    holds: Callable[[float | None], bool],
    title: Text,
    timeout_s: float | None = None,
) -> Result:
    """Waits for a tick whose value (None if it has none) satisfies `holds`.

    The result has `time_ms` and `value`, and `interrupted` if the moment itself may have passed unseen.
    """
    patience_s = timeout_s or run.program.timeouts.steady

    async def action(_: int) -> Result:
        seen_ms = since_ms = read_ms = run.rig.clock.now_ms()
        while (time_ms := await run.tick()) <= since_ms + to_ms(patience_s):
            part = run.series(channel, read_ms, time_ms)  # after a slow commit, several ticks come at once
            values: dict[int, float | None] = dict(zip(part.times_ms.tolist(), part.values.tolist(), strict=True))
            seen_ms, read_ms = max([seen_ms, *values]), max(read_ms, time_ms)
            for at_ms, value in (values | {time_ms: values.get(time_ms)}).items():
                if at_ms > since_ms and holds(value):
                    return {"time_ms": at_ms, "value": value} | _interrupted(
                        bool(run.journal.earlier(key)) or run.settling.setback_ms > 0
                    )
            if time_ms - seen_ms > to_ms(run.program.timeouts.data):
                raise no_data(run, channel)
        raise Stop(f"Gave up after {show_duration(patience_s)}: {title.en}.")

    return await run.step(key, "wait", title, action)


async def wait_steady(
    run: Run,
    key: str,
    channels: str | Sequence[str],
    criterion: Criterion,
    since_ms: int | None = None,
    give_up_ms: int | None = None,
    blind_start: bool = False,
) -> Result:
    """Waits until every channel is steady, going only by samples after `since_ms` (by default, now).

    The result has `start_ms` and `end_ms` for the whole wait, and `steady_from_ms` for the start of the window
    that proved it. At `give_up_ms` that is None and the run goes on; without it, `timeouts.steady` stops the run.
    `blind_start` is for a pyrometer, which has no value until its target is hot enough.
    If the result has `interrupted`, an outage has spoiled it as a measure of time: see `timed`.
    """
    names = [channels] if isinstance(channels, str) else list(channels)
    rig = run.rig
    watched = [name for name in names if not rig.bench.channels[name].port.by_hand]

    async def action(attempt: int) -> Result:
        start_ms = rig.clock.now_ms() if since_ms is None else since_ms
        window = {"start_ms": start_ms, "cadence_ms": rig.sampler.cadence_ms, "by_hand": not watched}
        steady_ms: int | None = start_ms
        setback_ms = max(0, run.settling.calm_ms - start_ms)
        window |= _interrupted(setback_ms > 0 or (since_ms is None and bool(run.journal.earlier(key))))
        if watched:
            rig.live.criteria |= dict.fromkeys(watched, criterion)
            run.left_s = lambda: _all_steady_in_s(run, watched, start_ms + setback_ms + criterion.proof_ms)
            until_ms = give_up_ms and give_up_ms + setback_ms
            steady_ms, end_ms = await _watch(run, watched, criterion, start_ms + setback_ms, until_ms, blind_start)
            rig.live.criteria |= dict.fromkeys(watched, replace(criterion, target=None))
        for name in names:
            if name not in watched and steady_ms is not None:
                data = {"channel": name, "target": criterion.target}
                prompt = Prompt("confirm", _BY_EYE.format(channel=name), "steady", data)
                steady_ms = end_ms = (await run.prompt(f"{key}/{attempt}/{name}", prompt)).time
        return window | {"end_ms": end_ms, "steady_from_ms": steady_ms}

    result = await run.step(key, "wait_steady", _STEADYING.format(channels=", ".join(names)), action)
    if not run.catching_up:
        start_ms, proved = result["start_ms"], result["steady_from_ms"] is not None
        patience_ms = give_up_ms and give_up_ms - start_ms
        steadiness = Steadiness(criterion, start_ms, result["end_ms"], proved, patience_ms, blind_start)
        run.settling.waited_steady(names, steadiness)
    return result


def _all_steady_in_s(run: Run, names: list[str], earliest_ms: int) -> float:
    """A channel may be steady already, and the step still needs a window of its own."""
    least_s = (earliest_ms - run.rig.clock.now_ms()) / 1000
    return max(least_s, *(run.rig.live.figures(name).eta_s or 0 for name in names))


def _interrupted(so: bool) -> Result:
    return {"interrupted": True} if so else {}


async def _watch(
    run: Run, names: list[str], criterion: Criterion, start_ms: int, give_up_ms: int | None, blind_start: bool
) -> tuple[int | None, int]:
    timeouts, began_ms = run.program.timeouts, run.rig.clock.now_ms()
    outputs = {name: run.rig.bench.channels[name].table.cycles_from for name in names}
    seen: dict[str | None, Series] = {}
    read_ms = start_ms
    while True:
        time_ms = await run.tick()
        for name in {*names, *filter(None, outputs.values())}:
            fresh = run.series(name, read_ms, time_ms)
            seen[name] = seen[name].joined(fresh) if name in seen else fresh
        read_ms = max(read_ms, time_ms)

        proofs = [steady_since(seen[name], time_ms, criterion, seen.get(outputs[name])) for name in names]
        proved = [proof for proof in proofs if proof is not None and proof >= start_ms]
        if len(proved) == len(names):
            return max(proved), time_ms
        for name in names:
            last_ms = max([began_ms, *seen[name].times_ms[-1:].tolist()])
            if (seen[name] or not blind_start) and time_ms - last_ms > to_ms(timeouts.data):
                raise no_data(run, name)
        if give_up_ms is not None and time_ms >= give_up_ms:
            return None, time_ms
        if give_up_ms is None and time_ms - began_ms >= to_ms(timeouts.steady):
            raise _not_steady(run, names[next((i for i, proof in enumerate(proofs) if proof is None), 0)], criterion)


def _not_steady(run: Run, name: str, criterion: Criterion) -> Stop:
    value, drift = run.rig.sampler.latest[name][1].value, run.rig.live.figures(name).drift
    if value is not None and not criterion.near_target(value):
        cause = f"It reads {value:g}, not {criterion.target:g} ± {criterion.band:g}. Check the heater and the sensor."
    else:
        shown = "unknown" if drift is None else f"{drift:.3g}"
        cause = f"Its drift is {shown}. If it only needs longer, raise timeouts.steady."
    return Stop(f"{name} was not steady after {show_duration(run.program.timeouts.steady)}. {cause}")


async def change_cadence(run: Run, key: str, cadence_ms: int) -> None:
    """Changes the cadence of the whole bench until the run ends or changes it again, as far as it can be kept."""

    async def action(_: int) -> Result:
        if (kept_ms := run.rig.sampler.feasible(cadence_ms)) != cadence_ms:
            wanted, kept = (show_duration(one / 1000) for one in (cadence_ms, kept_ms))
            message = f"The run wants a cadence of {wanted}, and the instruments can keep only {kept}."
            run.rig.events.emit("cadence_limited", message, "warning")
        return {"cadence_ms": kept_ms}

    run.rig.sampler.set_cadence((await run.step(key, "cadence", _CADENCE, action))["cadence_ms"])
