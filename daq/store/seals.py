"""The hash of a seal, over everything that a run's result stands on, and its digest, which leaves out the samples."""

import hashlib
import json
import struct
from collections.abc import Iterable, Iterator
from itertools import islice, starmap
from typing import Any

import numpy as np

from daq.store import schema
from daq.store.columns import among
from daq.store.pieces import bare
from daq.store.runs import StoredRun
from daq.store.store import Store
from daq.store.tables import has_table

# What a seal covers. Stored seals depend on these lists and on the functions below: a change needs a new scheme.
_SAMPLES_A_LINE = 4096
_PACKED = struct.Struct("<qqqdd")
# Infinity stands for NULL. The product stores none, and a row that has one of its own is told by its quality.
_PACKED_COLUMNS = (
    "time, channel, CASE WHEN value = 1e999 OR raw = 1e999 THEN -1 - quality ELSE quality END, "
    "ifnull(value, 1e999), ifnull(raw, 1e999)"
)
_RUN = (
    *("id", "procedure", "origin", "simulated", "status", "reason", "started", "ended", "who", "software"),
    *("checksum", "bench", "program", "program_name", "channels", "instruments", "standards", "override"),
)
_CHANNEL = ("name", "unit", "raw_unit", "simulated", "source")
_STEP = ("key", "attempt", "kind", "status", "started", "ended", "result")
_ANSWER = ("key", "time", "who", "question", "typed", "value")
_EVENT = ("id", "time", "kind", "level", "message", "who", "data")


def scheme_for(store: Store) -> int:
    """The first release may still open a database of format 0001, and knows only scheme 1."""
    with store.engine.connect() as connection:
        return 2 if has_table(connection, schema.links) else 1


class Hashes:
    """Both come from one reading of the record, so a digest never vouches for what the hash did not see."""

    def __init__(self, store: Store, run: StoredRun, result: dict[str, Any], seal: dict[str, Any]) -> None:
        self._store, self._run, self._seal = store, run, seal
        self._record = hashlib.sha256(b"".join(_lines(_record(store, run, result, seal))))

    def with_samples(self) -> str:
        return self._continued(_SAMPLES[self._seal["scheme"]](self._store, self._run, self._seal))

    def digest(self, seal_hash: str) -> str:
        """The seal's hash stands in for the samples."""
        return self._continued(_lines([seal_hash]))

    def _continued(self, pieces: Iterable[bytes]) -> str:
        state = self._record.copy()
        for piece in pieces:
            state.update(piece)
        return state.hexdigest()


def _lines(parts: Iterable[object]) -> Iterator[bytes]:
    return (json.dumps(part, sort_keys=True, default=repr).encode() + b"\n" for part in parts)


def _record(store: Store, run: StoredRun, result: dict[str, Any], seal: dict[str, Any]) -> Iterator[object]:
    def fields(thing: object, names: tuple[str, ...]) -> list[object]:
        return [getattr(thing, name, None) for name in names]

    channels = store.samples.channels(run.channels.values())
    yield {key: value for key, value in seal.items() if key != "hash"}
    yield fields(run, _RUN)
    yield result
    yield [fields(channels.get(number), _CHANNEL) for number in sorted(run.channels.values())]
    yield [fields(step, _STEP) for step in store.runs.steps(run.id)]
    yield [fields(answer, _ANSWER) for answer in store.runs.answers(run.id)]
    yield [fields(event, _EVENT) for event in store.events.read(run=run.id) if event.id <= seal["last_event"]]


def _samples_as_json(store: Store, run: StoredRun, seal: dict[str, Any]) -> Iterator[bytes]:
    samples = store.samples.read(seal["from_ms"], seal["to_ms"], run.channels.values())
    while some := list(islice(samples, _SAMPLES_A_LINE)):
        yield from _lines([some])


def _samples_packed(store: Store, run: StoredRun, seal: dict[str, Any]) -> Iterator[bytes]:
    """40 bytes a sample, and then the names of the qualities that they have."""
    query = f"SELECT {_PACKED_COLUMNS} {among({*map(int, run.channels.values())})} ORDER BY time, channel"
    used: set[int] = set()
    with bare(store.engine) as database:
        rows = starmap(_PACKED.pack, database.execute(query, (seal["from_ms"], seal["to_ms"])))
        try:
            while some := b"".join(islice(rows, _SAMPLES_A_LINE)):
                used.update(np.unique(np.frombuffer(some, "<i8")[2::5]).tolist())
                yield some
        except struct.error:
            raise ValueError("a sample holds something other than numbers") from None
        names = dict(database.execute("SELECT id, name FROM qualities"))
    yield from _lines([[(number, names.get(number)) for number in sorted(used)]])


_SAMPLES = {1: _samples_as_json, 2: _samples_packed}
