"""The store beside bare sqlite3."""

import asyncio
import cProfile
import sqlite3
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.row import Row, costliest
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
    """Ticks a second of ours and of sqlite3. They take turns, so that the disk's moods fall on both alike."""
    _new_store(folder / "raw.sqlite").close()
    raw = sqlite3.connect(folder / "raw.sqlite")
    raw.execute("PRAGMA synchronous = FULL")
    size, rounds = TICKS // ROUNDS, []
    with _new_store(folder / "ours.sqlite") as store:
        for ticks in (_ticks(first, size) for first in range(0, TICKS, size)):
            rounds.append((_timed(asyncio.run, _store_ours(store, ticks)), _timed(_store_raw, raw, ticks)))
    raw.close()
    return [size / statistics.median(seconds) for seconds in zip(*rounds, strict=True)]


def _profile(folder: Path) -> str:
    """In one thread, which is all that the profiler sees."""
    with _new_store(folder / "profiled.sqlite") as store, cProfile.Profile() as profile:
        for time_ms, values in _ticks(0, TICKS // ROUNDS):
            store.attempt(store.samples.add, _samples(time_ms, values), [(time_ms, CADENCE_MS)])
    profile.dump_stats(folder / "profile")
    return costliest(folder / "profile")


def measure(folder: Path) -> Iterator[Row]:
    ours, raw = _write_all(folder)
    found = f"{ours:.0f} ticks/s; bare sqlite3 {raw:.0f}: {ours / raw:.2f}×"
    yield Row("Storing 100 channels a tick, durably", found, "≥ 0.8×", ours >= 0.8 * raw, lambda: _profile(folder))
    size = sum(file.stat().st_size for file in folder.glob("ours.*")) / TICKS / CHANNELS
    yield Row("Size on disk", f"{size:.1f} bytes a sample", "≤ 32", size <= 32)

    ids = range(1, CHANNELS + 1)
    with Store(folder / "ours.sqlite") as small, _new_store(folder / "large.sqlite") as large:
        loaded = small.samples.load(ids, 0, 2**62, CADENCE_MS)
        assert sum(map(len, loaded.values())) == TICKS * CHANNELS
        yield Row(
            "Loading a million samples into numpy", f"{_timed(small.samples.load, ids, 0, 2**62, CADENCE_MS):.2f} s"
        )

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
