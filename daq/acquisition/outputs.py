"""The one place through which an output moves, and so the one place where its limits are enforced."""

import asyncio
import math

from daq.acquisition.events import Events
from daq.acquisition.instrument import Instrument
from daq.bench.clock import Clock
from daq.bench.load import Bench, Channel
from daq.errors import BenchError, InputError
from drivers.errors import InstrumentError

_TRIES = 3
_RAMP_STEP_S = 1.0


class Outputs:
    """Values are in the channel's unit. `set` and `make_safe` must run in a task spawned by the clock."""

    def __init__(self, bench: Bench, clock: Clock, instruments: dict[str, Instrument], events: Events) -> None:
        self.owners: dict[str, int] = {}
        """The run that holds each output."""
        self._bench, self._clock, self._instruments, self._events = bench, clock, instruments, events
        self._moves: dict[str, object] = {}

    def check(self, name: str, value: float, run: int | None = None) -> None:
        if refusal := self._bench.channels[name].refusal(value):
            raise InputError(f"Refused: {refusal}.")
        if self.owners.get(name, run) != run:
            raise InputError(f"Refused: run {self.owners[name]} is using '{name}'. Wait for it, or `daq abort`.")

    async def set(self, name: str, value: float, who: str, run: int | None = None) -> float:
        """Returns the value as the instrument holds it. A later `set` of the channel ends a ramp in progress."""
        self.check(name, value, run)
        channel = self._bench.channels[name]
        move = self._moves[name] = object()
        if channel.table.rate_per_min is not None and not channel.port.by_hand:
            await self._ramp_near(channel, value, channel.table.rate_per_min / 60 * _RAMP_STEP_S, move)
        held = await self._write(channel, value)
        self._events.emit("set", f"{name} is set to {held:g} {channel.unit}", who=who, channel=name, value=held)
        return held

    async def make_safe(self, names: list[str], run: int | None = None) -> bool:
        """Brings all of them to their safe values at once. What it cannot do becomes an alarm."""
        moves = [self._clock.spawn(self._make_safe(self._bench.channels[name], run)) for name in names]
        for move in moves:
            await self._clock.wait(move)
        return all(move.result() for move in moves)

    async def enter(self, name: str, reading: float, who: str) -> None:
        """Takes a reading that the operator made, in the instrument's unit, for the next tick."""
        channel = self._bench.channels[name]
        assert channel.port.by_hand
        await self._instruments[channel.table.instrument].write(name, reading)
        self._events.emit("entered", f"{name} reads {reading:g}", who=who, channel=name, value=reading)

    async def _make_safe(self, channel: Channel, run: int | None) -> bool:
        safe = channel.table.safe
        if safe is None:
            return True
        cause = "The daemon cannot move it."
        if not channel.port.by_hand:
            try:
                await self.set(channel.name, safe, "daemon", run)
                return True
            except BenchError as error:
                cause = str(error)
        message = f"Set {channel.name} to {safe:g} {channel.unit} by hand now. {cause}"
        self._events.emit("not_safe", message, "alarm", channel=channel.name)
        return False

    async def _ramp_near(self, channel: Channel, target: float, step: float, move: object) -> None:
        """Starts from what the instrument holds. Time lost is never made up with a larger step."""
        instrument = self._instruments[channel.table.instrument]
        raw = (await instrument.read())[channel.name].value
        if raw is None:
            raise BenchError(f"{channel.name} cannot be ramped without its present value: {instrument.problem}")
        position = channel.conversion.apply(raw)
        while position != target:
            await self._clock.sleep(_RAMP_STEP_S)
            if self._moves[channel.name] is not move:
                raise BenchError(f"The ramp of {channel.name} to {target:g} gave way to a later command.")
            if abs(target - position) <= step:
                return
            position += math.copysign(step, target - position)
            await self._write(channel, position)

    async def _write(self, channel: Channel, value: float) -> float:
        instrument = self._instruments[channel.table.instrument]
        for _ in range(_TRIES):
            try:
                # Shielded: an abort must not leave half an exchange on a shared line.
                held = await asyncio.shield(instrument.write(channel.name, channel.conversion.backward(value, 0)))
                return channel.conversion.apply(held)
            except InstrumentError as error:
                cause = str(error)
        raise BenchError(f"{channel.name} could not be set to {value:g}. {instrument.name}: {cause}")
