"""The plain CSV, made a column at a time. Its bytes are those that `csv.writer` would give row by row."""

import csv
import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np
from pydantic_core import to_json

from daq.export.samples import Export
from daq.export.writing import as_text
from daq.metrology.series import Times


def write_plain_csv(export: Export, out: Path) -> None:
    channels = export.selection.channels
    width = max(channels, default=0) + 1
    names = np.empty(width, object)
    for number, channel in channels.items():
        names[number] = _cells(("", channel.name, ""))

    @cache
    def after_value(unit: str, quality: str) -> bytes:
        return _cells(("", unit, quality, ""))

    with out.open("wb") as file:
        file.write(_cells(export.header) + b"\n")
        for batch in export.batches():
            kinds, kind_of = np.unique(batch.quality_ids * width + batch.channel_ids, return_inverse=True)
            middles = [after_value(channels[one % width].unit, batch.qualities[one // width]) for one in kinds.tolist()]
            pieces = [b"\n"] * (6 * len(kind_of))
            pieces[0::6] = _times(batch.times_ms)
            pieces[1::6] = names[batch.channel_ids].tolist()
            pieces[2::6] = _numbers(batch.values)
            pieces[3::6] = np.array(middles, object)[kind_of].tolist()
            pieces[4::6] = _numbers(batch.raws)
            file.write(b"".join(pieces))


def _cells(cells: Iterable[str]) -> bytes:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(as_text, cells))
    return line.getvalue()[:-1].encode()


def _times(times_ms: Times) -> list[bytes]:
    """As `iso_time` writes them. Each moment is spelt once, however many channels share it."""
    firsts = np.flatnonzero(np.diff(times_ms, prepend=times_ms[0] - 1))
    spelt = b"+00:00 ".join([*times_ms[firsts].astype("datetime64[ms]").astype("S23").tolist(), b""])
    moments = np.array(spelt.replace(b".000+", b"+").split(), object)
    texts: list[bytes] = moments.repeat(np.diff(firsts, append=len(times_ms))).tolist()
    return texts


def _numbers(numbers: list[float | None]) -> list[bytes]:
    """As `repr` writes them. The JSON encoder finds the same shortest digits in a fraction of the time."""
    if numbers[0] is None and numbers.count(None) == len(numbers):
        return [b""] * len(numbers)
    spelt = to_json(numbers, inf_nan_mode="constants")[1:-1]
    texts = spelt.replace(b"null", b"").split(b",")
    # The two differ in how they write an exponent or an infinity, and in where they begin to use an exponent.
    if b"e" in spelt or b"0.0000" in spelt or b"I" in spelt:
        sizes = np.abs(np.array(numbers, np.float64))
        for at in np.flatnonzero((sizes < 1e-4) | (sizes >= 1e15)).tolist():
            texts[at] = repr(numbers[at]).encode()
    return texts
