"""Gathers the columns beside the time. What each one is can be told only when the whole file is in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from daq.logs import roles
from daq.logs.grid import letter, tidy
from daq.logs.kinds import kind
from daq.logs.layout import Layout
from daq.logs.numbers import OVERLOAD, WORD, Numbers, is_number
from daq.logs.packed import Cells, distinct
from daq.metrology.series import Flags, Floats, Times

_EXAMPLES_A_PIECE = 20


@dataclass
class Column:
    at: int
    name: str
    unit: str
    head: list[str]
    """Its first cells that are not empty."""
    values: Floats
    labels: list[str] = field(default_factory=list)
    """Its different cells, if it may hold names or units rather than readings."""
    which: Times = field(default_factory=lambda: np.empty(0, np.int64))
    """Each row's place in `labels`."""
    examples: dict[int, str] = field(default_factory=dict)
    """Some cells that are no numbers, by their place in `values`."""

    @property
    def title(self) -> str:
        return self.name or f"column {letter(self.at)}"

    @cached_property
    def numbers(self) -> Floats:
        if self.labels and not any(map(is_number, self.labels)):
            return np.empty(0)
        known = np.abs(self.values) < OVERLOAD
        return self.values if known.all() else self.values[known]


class Columns:
    def __init__(self, layout: Layout, numbers: Numbers) -> None:
        self._layout, self._numbers, self._count = layout, numbers, 0
        times = {layout.time, layout.date, layout.fraction and layout.fraction[0], *layout.other_times}
        others = [at for at in range(len(layout.names)) if at not in times]
        self._labels: dict[int, dict[str, int]] = {at: {} for at in others if self._may_be_labels(at)}
        self._values: dict[int, list[Floats]] = {at: [] for at in others}
        """For a column of labels, the value of each label."""
        self._which: dict[int, list[np.typing.NDArray[np.int32]]] = {at: [] for at in self._labels}
        self._examples: dict[int, dict[int, str]] = {at: {} for at in others}
        self.values_a_row = sum(at not in self._labels and not roles.is_remark(layout.names[at]) for at in others)

    def _may_be_labels(self, at: int) -> bool:
        name, cells = self._layout.names[at], self._layout.cells(at)
        if roles.is_value(name) and not roles.is_state(name):
            return False
        if roles.names_label(name) and not self._layout.units[at]:
            return not any(re.fullmatch(r"[+-]?\d*[.,]\d+", cell) for cell in cells) or roles.is_channel(name)
        return any(kind(cell) == "text" for cell in cells)

    def add(self, columns: Sequence[Cells]) -> None:
        for at, pieces in self._values.items():
            cells = columns[at]
            if at in self._labels:
                known, (spellings, which) = self._labels[at], distinct(cells)
                pieces.append(self._numbers.column([cell for cell in spellings if cell not in known]))
                places = np.array([known.setdefault(cell, len(known)) for cell in spellings], np.int32)
                self._which[at].append(places[which])
                continue
            pieces.append(values := self._numbers.column(cells))
            words = np.flatnonzero(np.abs(values) >= OVERLOAD)[:_EXAMPLES_A_PIECE].tolist()
            self._examples[at] |= {self._count + row: cells[row] for row in words}
        self._count += len(columns[0])

    def finish(self, timed: Flags) -> list[Column]:
        """Of the rows that have a time."""
        layout, found, places = self._layout, [], np.cumsum(timed) - 1
        kept = slice(None) if timed.all() else timed
        for at in list(self._values):
            values = np.concatenate(self._values.pop(at))
            column = Column(at, layout.names[at], layout.units[at], layout.cells(at), values)
            if at in self._labels:
                cells, which = list(self._labels[at]), np.concatenate(self._which.pop(at))[kept]
                tidied, merged = dict[str, int](), np.zeros(len(cells), np.int64)
                for used in np.flatnonzero(np.bincount(which)).tolist():
                    merged[used] = tidied.setdefault(tidy(cells[used]), len(tidied))
                column.labels, column.which = list(tidied), merged[which]
                is_text = (values == WORD).all()
                column.values = np.broadcast_to(WORD, len(which)) if is_text else values[which]
            else:
                column.values = values[kept]
                column.examples = {int(places[row]): cell for row, cell in self._examples[at].items() if timed[row]}
            found.append(column)
        return found
