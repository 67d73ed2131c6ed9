"""The one place through which an output moves, and so the one place where its limits are enforced."""

import asyncio
from collections.abc import Iterable

from daq.acquisition.alarms import Alarms
from daq.acquisition.backlog import Tick
from daq.acquisition.events import Events, log
from daq.acquisition.instrument import Instrument
from daq.acquisition.mover import RETRY_S, Mover, same
from daq.bench.clock import Clock
from daq.bench.load import Bench
from daq.errors import BenchError, InputError
from daq.store.store import Store

_PATIENCE_S = 10.0
_RAMP_PATIENCE_S = 300.0


class Halted(BenchError):
    """A move was ended where it stood, by a pause or by a later command."""


class Outputs:
    """Values are in the channel's unit. What moves an output must run in a task spawned by the clock."""

    def __init__(
        self, bench: Bench, clock: Clock, instruments: dict[str, Instrument], events: Events, alarms: Alarms
    ) -> None:
        self.owners: dict[str, int] = {}
        """The run that holds each output."""
        self.wanted: dict[str, float] = {}
        """Where that run has put them, in the order in which it did."""
        self.paused = False
        self.interlocks: dict[object, str] = {}
        """Reasons why no output may leave its safe value."""
        self.movers = {
            name: Mover(channel, instruments[channel.table.instrument], clock)
            for name, channel in bench.channels.items()
            if channel.table.limits is not None
        }
        self.with_safe_value = [name for name, channel in bench.channels.items() if channel.table.safe is not None]
        self._bench, self._clock, self._instruments = bench, clock, instruments
        self._events, self._alarms = events, alarms
        self._run_patience_s = 0.0
        self._moves: dict[str, object] = {}
        self._going_safe: dict[str, asyncio.Task[None]] = {}
        self._closed = False

    @property
    def moving(self) -> bool:
        return bool(self._moves or self._going_safe)

    def claim(self, names: Iterable[str], run: int, patience_s: float) -> None:
        """Gives outputs to a run, which waits so long for a dead link. An operator's ramp of one of them ends."""
        self.owners, self.wanted, self._run_patience_s = dict.fromkeys(names, run), {}, patience_s
        for name in self.owners:
            self._moves.pop(name, None)

    def release(self) -> None:
        self.owners, self.wanted, self.paused = {}, {}, False

    def observe(self, tick: Tick) -> None:
        for name, mover in self.movers.items():
            if name in tick.values:
                mover.observe(tick.values[name].value)

    def check(self, name: str, value: float, run: int | None = None) -> None:
        channel = self._bench.channels[name]
        if refusal := channel.refusal(value):
            raise InputError(f"Refused: {refusal}.")
        if self.owners.get(name, run) != run:
            raise InputError(f"Refused: run {self.owners[name]} is using '{name}'. Wait for it, or `daq abort`.")
        if self._closed:
            raise InputError("Refused: the daemon is stopping.")
        if self.interlocks and channel.table.safe not in (None, value):
            raise InputError(f"Refused while this alarm is active: {next(iter(self.interlocks.values()))}")

    async def set(self, name: str, value: float, who: str, run: int | None = None) -> float:
        """Returns the value as the instrument holds it. A later `set` of the channel ends a ramp in progress."""
        self.check(name, value, run)
        mover, move, called_off = self.movers[name], object(), []

        def go_on() -> None:
            if self._moves.get(name) is not move:
                raise Halted(f"The move of {name} to {value:g} gave way to a later command.")
            if run is not None and self.paused and not mover.channel.port.by_hand:
                raise Halted("the run was paused")

        self._moves[name] = move
        try:
            go_on()
            called_off = self._call_off_safe(name, who)
            patience_s = self._run_patience_s if run is not None else _RAMP_PATIENCE_S * mover.ramped
            held = await mover.move(value, patience_s, go_on)
        except BenchError:
            if self._moves.get(name) is move:
                self.begin_safe(called_off)
            raise
        finally:
            if self._moves.get(name) is move:
                del self._moves[name]
        self._arrived(name, held, who)
        if run is not None:
            self.want(name, held)
        return held

    async def enter(self, name: str, reading: float, who: str) -> None:
        """Takes a reading that the operator made, in the instrument's unit, for the next tick."""
        channel = self._bench.channels[name]
        assert channel.port.by_hand
        await self._instruments[channel.table.instrument].write(name, reading)
        self._events.emit("entered", f"{name} reads {reading:g}", who=who, channel=name, value=reading)

    async def holds(self, name: str, value: float) -> bool:
        """Whether the instrument says that it stands at this value."""
        return name not in self._going_safe and same(await self.movers[name].read(), value)

    def begin_safe(self, names: Iterable[str]) -> None:
        """Sends them to their safe values, all at once. One that fails is an alarm, and is tried until it is there."""
        for name in dict.fromkeys(one for asked in names for one in (*self._before(asked), asked)):
            if name not in self.with_safe_value or name in self._going_safe:
                continue
            mover = self.movers[name]
            if mover.channel.port.by_hand and same(mover.known, mover.channel.table.safe):
                continue
            self._moves.pop(name, None)
            self._events.emit("making_safe", f"{name} is going to its safe value", channel=name)
            if mover.channel.port.by_hand:
                self._not_safe(mover, "The daemon cannot move it. Tell it with `daq set` when that is done.")
            else:
                self._going_safe[name] = self._clock.spawn(self._go_safe(mover))

    async def make_safe(self, names: list[str], run: int | None = None) -> bool:
        """As `begin_safe`, and waits for as long as they make headway. With `run`, that run wants them to stay so."""
        self.begin_safe(names)
        began_ms, reached = self._clock.now_ms(), True
        for name in sorted((name for name in names if name in self.with_safe_value), key=self._before):
            mover = self.movers[name]
            if before := self._before(name):
                if not await self.make_safe(before):
                    reached = False
                    continue
                began_ms = self._clock.now_ms()
            patience_ms = round(1000 * (_RAMP_PATIENCE_S if mover.ramped else _PATIENCE_S))
            while (task := self._going_safe.get(name)) and not task.done():
                until_ms = max(began_ms, mover.written_ms) + patience_ms
                if self._clock.now_ms() >= until_ms:
                    self._not_safe(mover, f"{mover.instrument.name} does not take it. The daemon keeps trying.")
                    break
                await self._clock.wait(task, until_ms)
            reached &= all(alarm["channel"] != name for alarm in self._alarms.active("not_safe"))
            if run is not None and (safe := mover.channel.table.safe) is not None:
                self.want(name, safe)
        return reached

    def recall(self, store: Store) -> None:
        """Goes on with any move to a safe value that the last daemon did not see to its end."""
        for name in self.with_safe_value:
            last = store.events.newest(name, ("making_safe", "not_making_safe", "set"))
            if last is not None and last.kind == "making_safe":
                self.begin_safe([name])

    async def close(self) -> None:
        """Takes no more commands, and makes safe each output that is known to be elsewhere."""
        self._closed = True
        self._moves.clear()
        for name in self.with_safe_value:
            mover = self.movers[name]
            if not mover.channel.port.by_hand and mover.instrument.problem is None:
                await mover.read()
            if mover.known is not None and not same(mover.known, mover.channel.table.safe):
                self.begin_safe([name])
        await self.make_safe(list(self._going_safe))

    def tasks(self) -> list[asyncio.Task[None]]:
        return list(self._going_safe.values())

    async def _go_safe(self, mover: Mover) -> None:
        name, safe = mover.channel.name, mover.channel.table.safe
        assert safe is not None
        while earlier := [self._going_safe[one] for one in self._before(name) if one in self._going_safe]:
            await self._clock.wait(earlier[0])
        while True:
            try:
                held = await mover.move(safe, 0, lambda: None)
                break
            except Exception as error:
                if self._not_safe(mover, f"{error} The daemon keeps trying.") and not isinstance(error, BenchError):
                    log.exception("%s could not be made safe", name)
            await self._clock.sleep(RETRY_S)
        del self._going_safe[name]
        self._arrived(name, held, "daemon")

    def _before(self, name: str) -> list[str]:
        """The outputs that must be safe first: a supply is switched off only once its current is down."""
        channels = self._bench.channels
        if name not in channels or not channels[name].port.last_to_safe:
            return []
        others = (channels[one] for one in self.with_safe_value)
        instrument = channels[name].table.instrument
        return [one.name for one in others if one.table.instrument == instrument and not one.port.last_to_safe]

    def _call_off_safe(self, name: str, who: str) -> list[str]:
        names = [one for one in self._going_safe if one == name or name in self._before(one)]
        for one in names:
            self._going_safe.pop(one).cancel()
            self._events.emit("not_making_safe", f"{one} is no longer being made safe", who=who, channel=one)
        return names

    def _not_safe(self, mover: Mover, cause: str) -> bool:
        channel = mover.channel
        pace = f", by no more than {rate:g} a minute" if (rate := channel.table.rate_per_min) else ""
        message = f"Set {channel.name} to {channel.table.safe:g} {channel.unit} by hand now{pace}. {cause}"
        return self._alarms.sound("not_safe", message, channel.name)

    def _arrived(self, name: str, held: float, who: str) -> None:
        message = f"{name} is set to {held:g} {self._bench.channels[name].unit}"
        self._events.emit("set", message, who=who, channel=name, value=held)
        self._alarms.clear("not_safe", message, name)

    def want(self, name: str, value: float) -> None:
        self.wanted.pop(name, None)
        self.wanted[name] = value
