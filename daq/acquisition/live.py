"""Keeps each channel's live figures up to date."""

import itertools
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from daq.acquisition.events import Events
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
        sampler.listeners.append(self._on_tick)

    def recall(self, store: Store, now_ms: int) -> None:
        """Reads the recent past, so that a restart does not begin the wait for steady again."""
        names = {number: name for name, number in self._sampler.channel_ids.items()}
        for sample in store.samples.read(now_ms - HORIZON_MS, now_ms, names):
            if sample.value is not None:
                self._histories[names[sample.channel_id]].add(sample.time_ms, sample.value)

    def criterion(self, channel: str) -> Criterion:
        return self.criteria.get(channel) or self._bench.channels[channel].criterion

    def figures(self, channel: str) -> Figures:
        return self._figures[channel][1]

    def report(self, channel: str) -> dict[str, Any]:
        time_ms, found = self._figures[channel]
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
        share = min(len(self._histories), _ANALYSES_A_SECOND * tick.cadence_ms // 1000)
        for name in itertools.islice(self._turns, share):
            self._analyse(name, tick.time_ms)

    def _analyse(self, name: str, time_ms: int) -> None:
        table, before = self._bench.channels[name].table, self.figures(name)
        output = self.series(table.cycles_from) if table.cycles_from else None
        found = figures(self.series(name), time_ms, self.criterion(name), table.time_constant, output)
        self._figures[name] = (time_ms, found)
        if found.state != before.state:
            message = f"{name}: {found.state.replace('_', ' ')}"
            self._events.emit("state", message, channel=name, state=found.state)
        for listener in self.listeners:
            listener(name)
