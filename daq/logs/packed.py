"""A block of plain rows as columns that stay in its bytes. Making a string of each cell costs more than reading it."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from daq.metrology.series import Times

Bytes = NDArray[np.uint8]

_WIDEST = 256
_NEWLINE, _SPACE, _QUOTE = b'\n "'


class Cells(Protocol):
    """A column of a piece of the file."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[str]: ...
    def __getitem__(self, at: int, /) -> str: ...


class Packed:
    def __init__(self, data: Bytes, starts: Times, lengths: Times) -> None:
        self._data, self._starts, self.lengths = data, starts, lengths

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, at: int) -> str:
        return self._data[self._starts[at] :][: self.lengths[at]].tobytes().decode()

    def __iter__(self) -> Iterator[str]:
        ended = np.column_stack((self.codes, np.full(len(self), _NEWLINE, np.uint8)))
        text: str = ended[ended != 0].tobytes().decode()
        return iter(text.split("\n")[:-1])

    def taken(self, rows: Times) -> "Packed":
        return Packed(self._data, self._starts[rows], self.lengths[rows])

    def run_starts(self) -> Times:
        """The rows whose cell is not the same as the one above."""
        whole = self.codes.view(f"S{self.codes.shape[1]}")[:, 0]
        return np.flatnonzero(np.concatenate(([True], whole[1:] != whole[:-1])))

    @cached_property
    def codes(self) -> Bytes:
        """A row of bytes for each cell, filled up with zeros."""
        width = int(self.lengths.max(initial=1))
        windows = np.ndarray(len(self._data) - width + 1, f"V{width}", self._data, strides=(1,))
        codes: Bytes = windows[self._starts].view(np.uint8).reshape(-1, width)
        if self.lengths.min(initial=width) < width:
            codes *= np.tri(width + 1, width, -1, np.uint8).take(self.lengths, axis=0)
        return codes


def pack(text: str, separator: str, width: int) -> list[Packed] | None:
    """None unless each line has `width` cells, not all empty, and quotation marks only stand around whole cells."""
    if not separator.isascii() or "\0" in text or "\ufeff" in text or not text.endswith("\n"):
        return None
    data = np.frombuffer(text.encode() + bytes(_WIDEST), np.uint8)
    breaks = data == _NEWLINE
    ends = np.flatnonzero(breaks | (data == ord(separator)))
    if len(ends) != width * np.count_nonzero(breaks) or not breaks[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate(([0], ends[:-1] + 1))
    spaced = np.flatnonzero(data[starts] == _SPACE)
    while len(spaced):
        starts[spaced] += 1
        spaced = spaced[data[starts[spaced]] == _SPACE]
    if '"' in text:
        quoted = (data[starts] == _QUOTE) & (data[ends - 1] == _QUOTE) & (ends - starts > 1)
        if 2 * np.count_nonzero(quoted) != text.count('"'):
            return None
        starts, ends = starts + quoted, ends - quoted
    starts, lengths = (np.ascontiguousarray(one.reshape(-1, width).T) for one in (starts, ends - starts))
    if lengths.max() > _WIDEST or not lengths.any(axis=0).all():
        return None
    return [Packed(data, *column) for column in zip(starts, lengths, strict=True)]


def distinct(cells: Cells) -> tuple[Sequence[str], Times]:
    """The different cells in the order in which they appear, and which of them each cell is."""
    if isinstance(cells, Packed):
        firsts, which = distinct_rows(cells.codes)
        return list(cells.taken(firsts)), which
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    return list(numbers), np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells))


def distinct_rows(codes: Bytes) -> tuple[Times, Times]:
    """Where each different row first stands, in order, and which of them each row is."""
    which = np.zeros(len(codes), np.int64)
    if codes.tobytes() == codes[:1].tobytes() * len(codes):
        return which[:1], which
    places = np.ascontiguousarray(codes.T)
    for place in places[(places != places[:, :1]).any(axis=1)]:
        if which.max() >= 2**54:
            which = np.unique(which, return_inverse=True)[1]
        which = which * 256 + place
    return in_order_of_appearance(which)


def in_order_of_appearance(keys: Times) -> tuple[Times, Times]:
    """Where each different key first stands, and the keys numbered from 0 in that order."""
    if keys.min() >= 0 and keys.max() < 2**16:  # these need no sorting
        places = np.full(keys.max() + 1, len(keys))
        np.minimum.at(places, keys, np.arange(len(keys)))
        firsts = np.sort(places[places < len(keys)])
        places[keys[firsts]] = np.arange(len(firsts))
        return firsts, places[keys]
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return np.sort(firsts), np.argsort(np.argsort(firsts))[which]
