"""The step that takes a measuring window."""

from collections.abc import Sequence

from daq.bench.values import show_duration, to_ms
from daq.metrology.stability import is_whole
from daq.sequencer.prompts import SKIPPED, Prompt
from daq.sequencer.run import Cut, Result, Run, Stop
from daq.sequencer.steps.batch import Batch
from daq.sequencer.steps.wait import no_data
from daq.sequencer.text import Text

_MEASURING = Text("measuring", "измерение")
_READ = Text("Read {channel} and type what it shows.", "Снимите показание {channel} и введите его.")
_READ_OR_SKIP = Text(
    "Read {channel} and type what it shows. If it shows nothing, answer: none.",
    "Снимите показание {channel} и введите его. Если показания нет, ответьте «нет».",
)
_MOST_GAPS = 5


async def collect(
    run: Run,
    key: str,
    channels: str | Sequence[str],
    readings: int | None = None,
    duration_s: float | None = None,
    start_ms: int | None = None,
    batch: Sequence[str] = (),
) -> Result:
    """Takes so many good `readings` of each channel, or a window of `duration_s` that counts.

    A window with a gap is taken again; a timed one goes on through a restart that left no gap and disturbed nothing.
    `start_ms` places the first attempt, which may begin in the past. Those of the `batch` may be left without readings.
    The result has `start_ms`, `end_ms` and `cadence_ms`, which `Record.samples` reads, and `by_eye` for typed channels.
    """
    assert (readings is None) != (duration_s is None)
    names = [channels] if isinstance(channels, str) else list(channels)
    by_hand = [name for name in names if run.rig.bench.channels[name].port.by_hand]
    wired = [name for name in names if name not in by_hand and name not in batch]
    clock, gaps = run.rig.clock, 0

    async def action(attempt: int) -> Result:
        nonlocal gaps
        earlier, began_ms = run.journal.earlier(key), None
        if duration_s is not None and not by_hand:
            while earlier and earlier[-1].result.get("interrupted") and not run.journal.disturbances(earlier[-1]):
                began_ms = earlier.pop().started
        if earlier and began_ms is None:
            await _wait_for_values(run, wired)
        cadence_ms = run.rig.sampler.cadence_ms
        first_ms = max(began_ms or clock.now_ms(), start_ms or 0)
        if not earlier and start_ms is not None and not run.settling.setback_ms:
            first_ms = start_ms
        first_ms -= first_ms % cadence_ms
        planned_ms = first_ms + (to_ms(duration_s) if duration_s else (readings or 0) * cadence_ms)
        run.lasts_until(planned_ms)
        try:
            items = Batch(run, batch, readings or 0)
            end_ms = await _fill(run, f"{key}/{attempt}", wired, by_hand, items, first_ms, planned_ms, readings)
        except _Gap as gap:
            gaps += 1
            if gaps >= _MOST_GAPS:
                raise Stop(f"A measuring window was spoiled {gaps} times: {gap}. Check that instrument.") from None
            raise
        window: Result = {"start_ms": first_ms, "end_ms": end_ms, "cadence_ms": cadence_ms, "channels": names}
        return window | {"by_eye": by_hand} if by_hand else window

    amount = f"{readings}×" if duration_s is None else show_duration(duration_s)
    return await run.step(key, "collect", Text(*(f"{words} ({amount})" for words in _MEASURING)), action)


class _Gap(Cut):
    pass


async def _fill(
    run: Run,
    key: str,
    wired: list[str],
    by_hand: list[str],
    batch: Batch,
    start_ms: int,
    planned_ms: int,
    readings: int | None,
) -> int:
    """Returns the end of the window."""
    time_ms, turn = max(start_ms, run.rig.sampler.last_tick_ms), 0
    while True:
        end_ms = time_ms if readings else min(time_ms, planned_ms)
        seen = {name: run.series(name, start_ms, end_ms) for name in (*wired, *by_hand, *batch.items)}
        # Counted readings may come at the operator's own pace; a timed window may not.
        for name in wired if readings else seen:
            if seen[name].has_gap(start_ms, end_ms):
                raise _Gap(f"{name} has a gap")
        if readings is not None:
            is_read = all(len(series) >= readings for name, series in seen.items() if name not in batch.items)
            if not batch.awaited(seen, end_ms, is_read):
                return end_ms
        if readings is None and end_ms == planned_ms:
            for name, series in seen.items():
                if not is_whole(series, start_ms, end_ms):
                    raise _Gap(f"{name} lost more than a tenth of its samples")
            return end_ms
        turn += 1
        for name in by_hand:
            if (readings is None or len(seen[name]) < readings) and name not in batch.given_up:
                await _read_by_hand(run, f"{key}.{turn}/{name}", name, batch)
        entered_ms = run.rig.clock.now_ms()
        while (time_ms := await run.tick()) <= entered_ms and by_hand:
            pass


async def _read_by_hand(run: Run, key: str, name: str, batch: Batch) -> None:
    conversion, may_skip = run.rig.bench.channels[name].conversion, name in batch.items
    prompt = Prompt(
        "number",
        (_READ_OR_SKIP if may_skip else _READ).format(channel=name),
        "read",
        {"channel": name},
        conversion.raw_unit or conversion.unit,
        may_skip=may_skip,
    )
    answer = await run.prompt(key, prompt)
    if answer.value == SKIPPED:
        batch.given_up.add(name)
    else:
        await run.rig.outputs.enter(name, float(answer.value), answer.who)


async def _wait_for_values(run: Run, names: list[str]) -> None:
    until_ms = run.rig.clock.now_ms() + to_ms(run.program.timeouts.data)
    while True:
        time_ms = await run.tick()
        silent = [name for name in names if not run.series(name, time_ms - 1, time_ms)]
        if not silent:
            return
        if time_ms > until_ms:
            raise no_data(run, silent[0])
