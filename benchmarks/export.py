"""`daq export` beside pandas. Each is a process of its own, timed in CPU time with its start-up."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.row import Row
from daq.store.samples import GOOD, StoredChannel
from daq.store.store import Store

CHANNELS, SAMPLES, ROUNDS = 10, 1_000_000, 3
START_MS, CADENCE_MS = 1_800_000_000_000, 10_000

_PANDAS = """
import sqlite3, sys, pandas
pandas.read_sql(sys.argv[1], sqlite3.connect(sys.argv[2])).to_csv(sys.argv[3], index=False)
"""
_VIEW = "SELECT time, channel, value, unit, quality, raw FROM readings"
_TABLES = """
SELECT time, channels.name, value, unit, qualities.name, raw FROM samples
JOIN channels ON channels.id = channel JOIN qualities ON qualities.id = quality
"""
# A child's peak memory starts from its parent's, so a small parent stands between.
_METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


def _bench(folder: Path, samples: int) -> Path:
    """Every value has all its digits, and half of the channels have a raw one too."""
    folder.mkdir()
    (folder / "bench.toml").write_text('data_dir = "."')
    dice = np.random.default_rng(0)
    with Store(folder / "daq.sqlite", create=True) as store:
        store.samples.register(StoredChannel(f"c{number}", "°C") for number in range(CHANNELS))
        for first in range(0, samples // CHANNELS, 10_000):
            store.samples.add(
                (START_MS + tick * CADENCE_MS, channel, value, GOOD, 100 + 0.39 * value if channel % 2 else None)
                for tick, values in enumerate(dice.normal(20, 1, (10_000, CHANNELS)).tolist(), first)
                for channel, value in enumerate(values, 1)
            )
    return folder


def _cost(folder: Path, samples: int, query: str | None = None) -> tuple[float, float]:
    """Seconds and megabytes: those of pandas with this query, or else ours."""
    out = folder / "out.csv"
    ours = "-m", "daq", "export", "--bench", folder / "bench.toml", "--out", out
    arguments = ("-c", _PANDAS, query, folder / "daq.sqlite", out) if query else ours
    said = subprocess.check_output([sys.executable, "-c", _METER, sys.executable, *arguments])
    with out.open("rb") as file:
        assert sum(1 for _ in file) == samples + 1
    out.unlink()
    seconds, megabytes = map(float, said.split())
    return seconds, megabytes


def measure(folder: Path) -> Iterator[Row]:
    small = _bench(folder / "small", SAMPLES)
    rounds = [[_cost(small, SAMPLES, query) for query in (None, _VIEW, _TABLES)] for _ in range(ROUNDS)]
    (ours, memory), (view, _), (tables, _) = (
        map(statistics.median, zip(*costs, strict=True)) for costs in zip(*rounds, strict=True)
    )
    for what, theirs in (
        ("Exporting a million samples as CSV, beside pandas on the view `readings`", view),
        ("The same, beside pandas on the tables, with times left as numbers", tables),
    ):
        yield Row(what, f"{ours:.2f} s; pandas {theirs:.2f} s: {ours / theirs:.2f}×", "≤ 0.4×", ours <= 0.4 * theirs)

    many, most = _cost(_bench(folder / "large", 10 * SAMPLES), 10 * SAMPLES)
    yield Row("Exporting ten million samples", f"{many:.1f} s: {many / ours:.1f}×", "≤ 12×", many <= 12 * ours)
    found = f"{most:.0f} MB; for one million {memory:.0f} MB: {most / memory:.2f}×"
    yield Row("Memory for exporting ten million samples", found, "≤ 1.2×", most <= 1.2 * memory)
