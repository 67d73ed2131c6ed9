"""What a fair timing needs: a source that is cold at first, and no ramp of the bench's own."""

from daq.bench.load import Channel
from daq.bench.schema import problem
from daq.sequencer.run import Run
from daq.sequencer.steps import confirm, make_safe, wait_for
from daq.sequencer.text import Text

_COOLING = Text(
    "waiting for the source to cool below {limit} °C, so that its warm-up can be timed",
    "ожидание остывания излучателя ниже {limit} °C для определения времени выхода на режим",
)
_CONFIRM = Text("Let the source cool below {limit} °C.", "Дайте излучателю остыть ниже {limit} °C.")
_RETURNING = Text(
    "waiting for the source to come to room temperature, {low} to {high} °C",
    "ожидание комнатной температуры излучателя, от {low} до {high} °C",
)
AT_ROOM_TEMPERATURE = Text(
    "Let the source come to room temperature, {low} to {high} °C.",
    "Дождитесь, пока излучатель примет комнатную температуру, от {low} до {high} °C.",
)


def refuse_ramp(setpoint: Channel, origin: object, clause: str) -> None:
    """A time counts from when the set value is in place, so an item that had followed a ramp would seem instant."""
    if setpoint.table.rate_per_min is not None:
        cause = f"has a rate_per_min, and clause {clause} times the item from one step. Let its own controller ramp"
        raise problem(origin, "roles.setpoint", f"channel '{setpoint.name}' {cause}")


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


async def wait_for_room_temperature(run: Run, key: str, channel: str, span: tuple[float, float], blind: bool) -> None:
    """For a source that may be chilled as well as hot. `blind`: the channel cannot see so low, so the operator says."""
    low, high = span
    await make_safe(run, f"{key}/off")
    if blind or run.rig.bench.channels[channel].port.by_hand:
        await confirm(run, key, AT_ROOM_TEMPERATURE.format(low=low, high=high), "room", low=low, high=high)
    else:
        title = _RETURNING.format(low=low, high=high)
        await wait_for(run, key, channel, lambda value: value is not None and low <= value <= high, title)
