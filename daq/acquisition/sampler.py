"""Reads every channel on a fixed grid, and commits each tick before anything else sees it."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from daq.acquisition.convert import Value, convert
from daq.acquisition.events import Events
from daq.acquisition.instrument import Instrument
from daq.bench.clock import Clock, Pulse
from daq.bench.load import Bench
from daq.bench.values import show_duration, to_ms
from daq.store.samples import Sample, StoredChannel
from daq.store.store import Store
from drivers.base import Reading
from drivers.errors import Quality

_READING_SHARE = 0.9
"""How much of a cadence the instruments get. The rest is for the commit."""

_OVERDUE = Reading(None, Quality.TIMEOUT, "no reading came within the cadence. Is the cadence too short for it?")


@dataclass(frozen=True)
class Tick:
    time_ms: int
    cadence_ms: int
    values: dict[str, Value]


class Sampler:
    def __init__(
        self,
        bench: Bench,
        clock: Clock,
        store: Store,
        events: Events,
        simulator_is_up: Callable[[], Awaitable[bool]],
    ) -> None:
        self.instruments = {name: Instrument(bench, name, self._instrument_changed) for name in bench.drivers}
        self.bench_cadence_ms = self.cadence_ms = to_ms(bench.file.cadence)
        self.latest: dict[str, tuple[int, Value]] = {}
        self.last_tick_ms = store.samples.last_tick_ms() or 0
        self.listeners: list[Callable[[Tick], None]] = []
        self.ticked = Pulse()
        self._bench, self._clock, self._store, self._events = bench, clock, store, events
        self._simulator_is_up = simulator_is_up
        self._reads: dict[str, asyncio.Task[dict[str, Reading]]] = {}
        self._cadence_changed = Pulse()
        self.channel_ids = self._register()

    def set_cadence(self, cadence_ms: int | None) -> None:
        """None goes back to the bench's own."""
        self.cadence_ms = cadence_ms or self.bench_cadence_ms
        self._cadence_changed.fire()

    async def run(self) -> None:
        try:
            await self._first_contact()
            while True:
                cadence_ms, now_ms = self.cadence_ms, self._clock.now_ms()
                due_ms = (max(now_ms, self.last_tick_ms) // cadence_ms + 1) * cadence_ms
                await self._clock.wait(self._cadence_changed.next(), due_ms)
                while cadence_ms == self.cadence_ms and self._clock.now_ms() >= due_ms:
                    due_ms = self._skip_missed(due_ms, cadence_ms)
                    if self._clock.now_ms() >= due_ms:
                        await self._tick(due_ms, cadence_ms)
                        due_ms += cadence_ms
        finally:
            for read in self._reads.values():
                read.cancel()
            await asyncio.gather(*self._reads.values(), return_exceptions=True)

    async def _first_contact(self) -> None:
        """Connects at once, so that `daq status` need not wait a cadence to show who answers."""
        self._start_reads()
        await self._clock.finish(self._reads.values(), self._clock.now_ms() + min(self.cadence_ms // 2, 1000))

    def _skip_missed(self, due_ms: int, cadence_ms: int) -> int:
        """A tick more than half a cadence late is left out: its samples would bear a false time."""
        late_ms = self._clock.now_ms() - due_ms
        missed = (late_ms + cadence_ms // 2) // cadence_ms
        if missed:
            message = f"{missed} tick(s) were missed: the PC was busy or asleep for {show_duration(late_ms / 1000)}."
            self._events.emit("ticks_missed", message, "warning", count=missed)
        return due_ms + missed * cadence_ms

    def _start_reads(self) -> dict[str, asyncio.Task[dict[str, Reading]]]:
        """An instrument still busy with an earlier tick sits this one out, and that late result is dropped."""
        fresh = {
            name: asyncio.create_task(instrument.read())
            for name, instrument in self.instruments.items()
            if name not in self._reads or self._reads[name].done()
        }
        self._reads |= fresh
        return fresh

    async def _tick(self, time_ms: int, cadence_ms: int) -> None:
        fresh = self._start_reads()
        await self._clock.finish(fresh.values(), time_ms + int(cadence_ms * _READING_SHARE))
        readings: dict[str, Reading] = {}
        for name, instrument in self.instruments.items():
            if name in fresh and fresh[name].done():
                readings |= fresh[name].result()
            else:
                readings |= dict.fromkeys(instrument.channels, _OVERDUE)
        tick = Tick(time_ms, cadence_ms, convert(self._bench.channels, readings))
        await self._commit(tick)
        self.last_tick_ms = time_ms
        for name, value in tick.values.items():
            self._note_fault(name, value)
            self.latest[name] = (time_ms, value)
        for listener in self.listeners:
            listener(tick)
        self.ticked.fire()

    async def _commit(self, tick: Tick) -> None:
        ids = self.channel_ids
        rows = [Sample(tick.time_ms, ids[name], v.value, v.quality, v.raw) for name, v in tick.values.items()]
        await self._store.write(self._store.samples.add, rows, [(tick.time_ms, tick.cadence_ms)])

    def _note_fault(self, name: str, value: Value) -> None:
        """A fault of the channel alone; one of its whole instrument is reported there."""
        if value.quality == "good" or (name in self.latest and self.latest[name][1].quality == value.quality):
            return
        if self.instruments[self._bench.channels[name].table.instrument].quality == Quality.GOOD:
            message = f"{name} has no value: {value.detail or value.quality}"
            self._events.emit("channel_fault", message, "warning", channel=name, quality=value.quality)

    async def _instrument_changed(self, instrument: Instrument) -> None:
        name = instrument.name
        if instrument.problem is not None:
            self._events.emit("instrument_lost", f"{name}: {instrument.problem}", "warning", instrument=name)
            return
        # `daq sim` may start after the daemon. From then on nothing may pass for a real sample.
        if not self._events.simulated and await self._simulator_is_up():
            self._events.simulated = True
            self.channel_ids = await self._store.write(self._register)
        message = f"{name} is connected: {instrument.identity}"
        self._events.emit("instrument_connected", message, instrument=name, identity=instrument.identity)

    def _register(self) -> dict[str, int]:
        return self._store.samples.register(
            StoredChannel(channel.name, channel.unit, channel.conversion.raw_unit or "", self._events.simulated)
            for channel in self._bench.channels.values()
        )
