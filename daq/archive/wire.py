"""Samples to and from the archive in COPY's binary form, which keeps every bit of a number."""

from collections.abc import Collection, Iterator
from datetime import UTC, datetime, timedelta

import numpy as np

from daq.archive.shelf import Shelf
from daq.metrology.series import Floats
from daq.store.pieces import CHANNEL, QUALITY, RAW, TIME, VALUE

COPY_IN = "COPY archive.samples (time, bench, channel, quality, value, raw) FROM STDIN (FORMAT BINARY)"
_SELECT = """
SELECT time, bench, channel, quality, coalesce(value, 'NaN'), coalesce(raw, 'NaN') FROM archive.samples
WHERE bench = %s AND time > %s AND time <= %s AND channel = ANY(%s::integer[])
"""
_HEAD, _TAIL = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_FIELDS = {"time": ">i8", "bench": ">i4", "channel": ">i4", "quality": ">i2", "value": ">f8", "raw": ">f8"}
_ROW = np.dtype(
    [("fields", ">i2"), *(one for name, kind in _FIELDS.items() for one in ((f"{name}_size", ">i4"), (name, kind)))]
)
_BYTES_AT_ONCE = 50_000 * _ROW.itemsize
_YEAR_2000_MS = 946_684_800_000
_YEAR_1_MS, _YEAR_9999_MS = -62_135_596_800_000, 253_402_214_400_000


def moment(time_ms: int) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=min(max(time_ms, _YEAR_1_MS), _YEAR_9999_MS))


def encoded(bench: int, piece: Floats) -> bytes:
    rows = np.empty(len(piece), _ROW)
    rows["fields"], rows["bench"] = len(_FIELDS), bench
    rows["time"] = (piece[:, TIME].astype(np.int64) - _YEAR_2000_MS) * 1000
    for name, kind in _FIELDS.items():
        rows[f"{name}_size"] = np.dtype(kind).itemsize
    rows["channel"], rows["quality"] = piece[:, CHANNEL], piece[:, QUALITY]
    # A null has the size -1 and no bytes.
    sent = np.ones((len(piece), _ROW.itemsize), bool)
    for name, column, place in (("value", VALUE, slice(-20, -12)), ("raw", RAW, slice(-8, None))):
        rows[name], null = piece[:, column], np.isnan(piece[:, column])
        rows[f"{name}_size"][null], sent[null, place] = -1, False
    return _HEAD + rows.view(np.uint8)[sent.ravel()].tobytes() + _TAIL


def archived(shelf: Shelf, span: tuple[int, int], channel_ids: Collection[int], order: str = "") -> Iterator[Floats]:
    """Pieces of the samples with start < time ≤ end. The connection is busy until the last has been taken."""
    values = shelf.id, moment(span[0]), moment(span[1]), list(channel_ids)
    held, skip = bytearray(), len(_HEAD)
    with shelf.server.cursor().copy(f"COPY ({_SELECT} {order}) TO STDOUT (FORMAT BINARY)", values) as copy:
        for row in copy:
            held += row
            if len(held) >= _BYTES_AT_ONCE:
                yield _decoded(held, skip)
                held, skip = bytearray(), 0
    if len(held) - skip >= _ROW.itemsize:
        yield _decoded(held, skip)


def _decoded(data: bytearray, skip: int) -> Floats:
    rows = np.frombuffer(data, _ROW, (len(data) - skip) // _ROW.itemsize, skip)
    times_ms = rows["time"] // 1000 + _YEAR_2000_MS
    return np.column_stack((times_ms, rows["channel"], rows["quality"], rows["value"], rows["raw"])).astype(np.float64)
