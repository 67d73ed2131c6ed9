"""Stored samples as rows, one at a time: a row for each sample, or for each moment."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np

from daq.export.selection import Selection
from daq.logs.marks import MARK
from daq.store.columns import Batch
from daq.store.samples import GOOD, Sample, StoredChannel
from daq.store.store import Store

HEADER = ("time", "channel", "value", "unit", "quality", "raw")

Cell = str | float | None
Line = tuple[int, list[Cell]]
"""A time, and the cells that follow it."""


class Export:
    """The selected samples. `count` and `simulated` grow as the lines or the batches are taken."""

    def __init__(self, store: Store, selection: Selection, wide: bool, may_mark: bool) -> None:
        """`may_mark` allows a last column that marks the simulated rows."""
        self.count = self.simulated = 0
        self.selection = selection
        self._store = store
        self._channels = channels = selection.channels
        self._wide = wide
        self.marked = may_mark and any(channel.simulated for channel in channels.values())
        self.header = [*(("time", *_headings(channels)) if wide else HEADER), *[MARK] * self.marked]

    def lines(self) -> Iterator[Line]:
        for time_ms, cells, simulated in self._moments() if self._wide else self._singles():
            yield time_ms, [*cells, MARK if simulated else None] if self.marked else cells

    def batches(self) -> Iterator[Batch]:
        """The same samples as columns, for work that a row at a time would make slow."""
        simulated = [number for number, channel in self._channels.items() if channel.simulated]
        for batch in self._store.columns.read(*self.selection.span, self._channels):
            self.count += len(batch.times_ms)
            self.simulated += int(np.isin(batch.channel_ids, simulated).sum())
            yield batch

    def _singles(self) -> Iterator[tuple[int, list[Cell], bool]]:
        for time_ms, number, value, quality, raw in self._counted():
            channel = self._channels[number]
            yield time_ms, [channel.name, value, channel.unit, quality, raw], channel.simulated

    def _moments(self) -> Iterator[tuple[int, list[Cell], bool]]:
        """Where there is no value, the cell says why."""
        places = {number: place for place, number in enumerate(self._channels)}
        for time_ms, samples in groupby(self._counted(), itemgetter(0)):
            cells: list[Cell] = [None] * len(places)
            simulated = False
            for _, number, value, quality, _ in samples:
                cells[places[number]] = value if quality == GOOD else quality
                simulated |= self._channels[number].simulated
            yield time_ms, cells, simulated

    def _counted(self) -> Iterator[Sample]:
        for sample in self._store.samples.read(*self.selection.span, self._channels):
            self.count += 1
            self.simulated += self._channels[sample.channel_id].simulated
            yield sample


def _headings(channels: dict[int, StoredChannel]) -> list[str]:
    """A name stands more than once if its channel has been simulated and real, or has changed its sensor."""
    seen, headings = Counter[str](), []
    for channel in channels.values():
        heading = f"{channel.name} [{channel.unit}]" if channel.unit else channel.name
        seen[heading] += 1
        headings.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
    return headings
