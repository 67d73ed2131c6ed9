"""Making sure that a source is cold before its warm-up is timed."""

from daq.sequencer.run import Run
from daq.sequencer.steps import confirm, make_safe, wait_for
from daq.sequencer.text import Text

_COOLING = Text(
    "waiting for the source to cool below {limit} °C, so that its warm-up can be timed",
    "ожидание остывания излучателя ниже {limit} °C для определения времени выхода на режим",
)
_CONFIRM = Text("Let the source cool below {limit} °C.", "Дайте излучателю остыть ниже {limit} °C.")


async def wait_until_cold(run: Run, key: str, channel: str, limit: float) -> None:
    """A source that is still warm would show a warm-up time that is too good."""
    await make_safe(run, f"{key}/off")
    if run.rig.bench.channels[channel].port.by_hand:
        await confirm(run, key, _CONFIRM.format(limit=limit), "cool", limit=limit)
        return

    def is_cold(value: float | None) -> bool:
        if value is None:  # below its range a pyrometer has no value, though it answers
            return run.rig.sampler.latest[channel][1].quality in ("overload", "out_of_range")
        return value < limit

    await wait_for(run, key, channel, is_cold, _COOLING.format(limit=limit))
