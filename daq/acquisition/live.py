"""Keeps each channel's live figures up to date."""

import itertools
import zlib
from collections.abc import Callable, Collection
from dataclasses import asdict
from functools import partial
from typing import Any

from daq.acquisition.events import Events
from daq.acquisition.forecasts import Forecasts
from daq.acquisition.history import History
from daq.acquisition.sampler import Sampler, Tick
from daq.bench.load import Bench
from daq.bench.values import iso_time
from daq.metrology.figures import Figures, figures
from daq.metrology.oscillation import HORIZON_MS
from daq.metrology.series import Series
from daq.metrology.stability import DRIFT_WINDOW_MS
from daq.metrology.steady import Criterion
from daq.store.store import Store

_ANALYSES_A_SECOND = 100
"""On a larger or faster bench the channels take turns, so that analysis never costs a tick."""
_CYCLE_SEARCH_MS = 180_000
"""How often a channel that shows no cycles is searched for them, which costs more than all the rest."""
_HURRIED_SPEED, _HURRIED_EVERY_MS = 1000, 300_000
"""A simulation too fast to follow is analysed only this often, and on request. Only a request gets a forecast."""


class Live:
    def __init__(self, bench: Bench, sampler: Sampler, events: Events) -> None:
        self.criteria: dict[str, Criterion] = {}
        """A run's criteria, which stand in for the channels' own while it lasts."""
        self.listeners: list[Callable[[str], None]] = []
        self._bench, self._sampler, self._events = bench, sampler, events
        self._histories = {name: History() for name in bench.channels}
        self._figures: dict[str, tuple[int | None, Figures]] = dict.fromkeys(bench.channels, (None, Figures()))
        self._turns = itertools.cycle(bench.channels)
        self._cadences_last_used: dict[int, int] = {}
        self._searched_ms: dict[str, int] = {}
        self._hurried = bench.file.simulation is not None and bench.file.simulation.speed > _HURRIED_SPEED
        self._forecasts = Forecasts(_HURRIED_EVERY_MS) if self._hurried else Forecasts()
        self._turns_due = 0.0
        sampler.listeners.append(self._on_tick)

    def recall(self, store: Store, now_ms: int) -> None:
        """Reads the recent past, so that a restart does not begin the wait for steady again."""
        ids = self._sampler.channel_ids
        # In slices: memory taken for one large query would stay with the process.
        for start_ms in range(now_ms - HORIZON_MS, now_ms, DRIFT_WINDOW_MS):
            loaded = store.samples.load(ids.values(), start_ms, start_ms + DRIFT_WINDOW_MS, self._sampler.cadence_ms)
            for name, number in ids.items():
                self._histories[name].extend(loaded[number])

    def take_up(self, bench: Bench, same_meaning: Collection[str]) -> None:
        """The other channels begin anew: a window must not mix values of two meanings."""
        for name in self._histories.keys() - same_meaning:
            del self._histories[name]
            self._searched_ms.pop(name, None)
            self._forecasts.forget(name)
            if self._figures.pop(name)[1].state != Figures().state:
                self._tell_state(name, Figures())
        for name in bench.channels.keys() - same_meaning:
            self._histories[name], self._figures[name] = History(), (None, Figures())
            for listener in self.listeners:
                listener(name)
        self._bench, self._turns = bench, itertools.cycle(bench.channels)

    def criterion(self, channel: str) -> Criterion:
        return self.criteria.get(channel) or self._bench.channels[channel].criterion

    def figures(self, channel: str) -> Figures:
        return self._latest(channel)[1]

    def report(self, channel: str) -> dict[str, Any]:
        time_ms, found = self._latest(channel)
        return {"time": None if time_ms is None else iso_time(time_ms), **vars(found)}

    def limits(self, channel: str) -> dict[str, Any]:
        return asdict(self.criterion(channel))

    def series(self, channel: str) -> Series:
        """Just after a change of cadence a window holds samples of both, and is judged by the slower."""
        return self._histories[channel].series(max(self._cadences_last_used, default=self._sampler.cadence_ms))

    def _on_tick(self, tick: Tick) -> None:
        used = self._cadences_last_used | {tick.cadence_ms: tick.time_ms}
        self._cadences_last_used = {ms: at for ms, at in used.items() if at > tick.time_ms - DRIFT_WINDOW_MS}
        for name, value in tick.values.items():
            if value.value is not None:
                self._histories[name].add(tick.time_ms, value.value)
        share: float = min(len(self._histories), _ANALYSES_A_SECOND * tick.cadence_ms // 1000)
        if self._hurried:
            share = min(share, len(self._histories) * tick.cadence_ms / _HURRIED_EVERY_MS)
        turns, self._turns_due = divmod(self._turns_due + share, 1)
        for name in itertools.islice(self._turns, int(turns)):
            self._analyse(name, tick.time_ms)

    def _latest(self, name: str) -> tuple[int | None, Figures]:
        time_ms = self._sampler.last_tick_ms
        if self._hurried and self._cadences_last_used:
            return time_ms, self._compute(name, time_ms, seek_cycles=True, foresees=True)
        return self._figures[name]

    def _compute(self, name: str, time_ms: int, seek_cycles: bool, foresees: bool) -> Figures:
        table = self._bench.channels[name].table
        output = self.series(table.cycles_from) if table.cycles_from else None
        series, foresee = self.series(name), partial(self._forecasts.of, name) if foresees else lambda *_: None
        found = figures(series, time_ms, self.criterion(name), table.time_constant, output, seek_cycles, foresee)
        if found.state != "settling":
            self._forecasts.forget(name)
        return found

    def _analyse(self, name: str, time_ms: int) -> None:
        before = self._figures[name][1]
        # The channels' first searches are spread out, so that the later ones do not fall on one tick.
        searched_ms = self._searched_ms.setdefault(name, time_ms - zlib.crc32(name.encode()) % _CYCLE_SEARCH_MS)
        if is_due := time_ms - searched_ms >= _CYCLE_SEARCH_MS:
            self._searched_ms[name] = time_ms
        seek_cycles = is_due or before.period_s is not None or before.state == "no_data"
        found = self._compute(name, time_ms, seek_cycles, foresees=not self._hurried)
        self._figures[name] = (time_ms, found)
        if found.state != before.state:
            self._tell_state(name, found)
        for listener in self.listeners:
            listener(name)

    def _tell_state(self, name: str, found: Figures) -> None:
        self._events.emit("state", f"{name}: {found.state.replace('_', ' ')}", channel=name, state=found.state)
