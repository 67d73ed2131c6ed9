"""The store beside QCoDeS and bare sqlite3."""

import asyncio
import contextlib
import io
import sqlite3
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from qcodes.dataset import Measurement, connect, load_by_id, new_experiment

from benchmarks.row import Row
from daq.store import samples
from daq.store.history import trace
from daq.store.samples import StoredChannel
from daq.store.store import Store

CHANNELS, TICKS, ROUNDS = 100, 10_000, 10
START_MS, CADENCE_MS = 1_800_000_000_000, 10_000
NAMES = [f"c{number}" for number in range(CHANNELS)]

Ticks = list[tuple[int, list[float]]]


def _ticks(first: int, count: int) -> Ticks:
    values = np.random.default_rng(first).normal(20, 1, (count, CHANNELS)).tolist()
    return [(START_MS + (first + index) * CADENCE_MS, row) for index, row in enumerate(values)]


def _samples(time_ms: int, values: list[float]) -> list[samples.Row]:
    return [(time_ms, channel, value, "good", None) for channel, value in enumerate(values, 1)]


def _timed(action: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - began


def _new_store(path: Path) -> Store:
    store = Store(path, create=True)
    store.samples.register(StoredChannel(name, "°C") for name in NAMES)
    return store


async def _store_ours(store: Store, ticks: Ticks) -> None:
    """As the daemon does: from the event loop, through the writer thread."""
    for time_ms, values in ticks:
        await store.write(store.samples.add, _samples(time_ms, values), [(time_ms, CADENCE_MS)])


def _store_raw(connection: sqlite3.Connection, ticks: Ticks) -> None:
    for time_ms, values in ticks:
        with connection:
            connection.execute("INSERT INTO ticks VALUES (?, ?)", (time_ms, CADENCE_MS))
            rows = [(time_ms, channel, value, 0, None) for channel, value in enumerate(values, 1)]
            connection.executemany("INSERT INTO samples VALUES (?, ?, ?, ?, ?)", rows)


def _write_all(folder: Path) -> list[float]:
    """Ticks a second of ours, sqlite3 and QCoDeS. They take turns, so that the disk's moods fall on all alike."""
    _new_store(folder / "raw.sqlite").close()
    raw, theirs = sqlite3.connect(folder / "raw.sqlite"), connect(folder / "qcodes.sqlite")
    for connection in (raw, theirs):
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
    measurement = Measurement(new_experiment("benchmark", "none", conn=theirs))
    measurement.register_custom_parameter("time")
    for name in NAMES:
        measurement.register_custom_parameter(name, setpoints=("time",))

    def store_theirs(ticks: Ticks) -> None:
        for time_ms, values in ticks:
            saver.add_result(("time", time_ms), *zip(NAMES, values, strict=True))
            saver.flush_data_to_database(block=True)

    size, rounds = TICKS // ROUNDS, []
    with _new_store(folder / "ours.sqlite") as store, measurement.run(in_memory_cache=False) as saver:
        for ticks in (_ticks(first, size) for first in range(0, TICKS, size)):
            ours_s = _timed(asyncio.run, _store_ours(store, ticks))
            rounds.append((ours_s, _timed(_store_raw, raw, ticks), _timed(store_theirs, ticks)))
    raw.close()
    theirs.close()
    return [size / statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


def measure(folder: Path) -> Iterator[Row]:
    with contextlib.redirect_stdout(io.StringIO()):
        ours, raw, theirs = _write_all(folder)
    what = "Storing 100 channels a tick, durably"
    yield Row(what, f"{ours:.0f} ticks/s; QCoDeS {theirs:.0f}: {ours / theirs:.1f}×", "≥ 15×", ours >= 15 * theirs)
    yield Row("The same, beside bare sqlite3", f"{raw:.0f} ticks/s: {ours / raw:.2f}×", "≥ 0.6×", ours >= 0.6 * raw)

    ours, theirs = (
        sum(f.stat().st_size for f in folder.glob(f"{name}.*")) / TICKS / CHANNELS for name in ("ours", "qcodes")
    )
    yield Row("Size on disk", f"{ours:.1f} bytes a sample; QCoDeS {theirs:.0f}", "≤ 32", ours <= 32)

    ids = range(1, CHANNELS + 1)
    with Store(folder / "ours.sqlite") as small, _new_store(folder / "large.sqlite") as large:
        loaded = small.samples.load(ids, 0, 2**62, CADENCE_MS)
        assert sum(map(len, loaded.values())) == TICKS * CHANNELS
        ours = _timed(small.samples.load, ids, 0, 2**62, CADENCE_MS)
        with contextlib.closing(connect(folder / "qcodes.sqlite")) as connection:
            theirs = _timed(load_by_id(1, connection).get_parameter_data)
        found = f"{ours:.2f} s; QCoDeS {theirs:.1f} s: {theirs / ours:.1f}×"
        yield Row("Loading a million samples into numpy", found, "≥ 20×", theirs >= 20 * ours)

        for first in range(0, 10 * TICKS, 1000):
            ticks = _ticks(first, 1000)
            large.samples.add([row for tick in ticks for row in _samples(*tick)], [(at, CADENCE_MS) for at, _ in ticks])
        turns = [(_an_hour(small, TICKS, turn), _an_hour(large, 10 * TICKS, turn)) for turn in range(40)]
        few, many = map(statistics.median, zip(*turns, strict=True))
        found = f"{many * 1000:.1f} ms; from 1 million {few * 1000:.1f} ms: {many / few:.2f}×"
        yield Row("Reading an hour from 10 million samples", found, "≤ 1.3×", many <= 1.3 * few)

        began = time.perf_counter()
        for number, name in enumerate(NAMES[:12], 1):
            assert trace(large.engine, number, name, START_MS, START_MS + 86_400_000, 600).values
        seconds = time.perf_counter() - began
        yield Row("Thinning a day for the page's 12 charts", f"{seconds:.2f} s", "< 1 s", seconds < 1)


def _an_hour(store: Store, ticks: int, turn: int) -> float:
    start_ms = START_MS + ticks * turn // 50 * CADENCE_MS
    return _timed(store.samples.load, range(1, CHANNELS + 1), start_ms, start_ms + 3_600_000, CADENCE_MS)
