"""`daq analyze` beside pandas, each as a whole process."""

import json
import os
import resource
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.row import Row

VALUES, ROUNDS = 1_000_000, 5
FORMS = {"ten columns": (10, False), "one column": (1, False), "a row for each sample": (10, True)}
PANDAS = "import sys, pandas; print(pandas.read_csv(sys.argv[1]).describe())"


def _write(path: Path, values: int, channels: int, is_long: bool) -> Path:
    """Noisy steps of an hour, with a dated row each second."""
    random, names = np.random.default_rng(0), [f"T{number}" for number in range(channels)]
    with path.open("w", encoding="utf-8") as file:
        file.write("time,channel,value,unit\n" if is_long else f"time,{','.join(f'{one} [°C]' for one in names)}\n")
        for seconds in np.array_split(np.arange(values // channels), 100):
            times = np.datetime_as_string(np.datetime64("2025-05-14T00:00:00") + seconds).tolist()
            rows = 20 + 10 * (seconds[:, None] // 3600 % 5) + random.normal(0, 0.02, (len(seconds), channels))
            for time, row in zip(times, rows.tolist(), strict=True):
                if is_long:
                    file.writelines(f"{time},{name},{one:.3f},°C\n" for name, one in zip(names, row, strict=True))
                else:
                    file.write(f"{time},{','.join(f'{one:.3f}' for one in row)}\n")
    return path


def _run(path: Path, *arguments: str) -> tuple[float, bytes]:
    """The CPU time of Python with these arguments and the file, and what it printed.

    Both sides keep their compiled modules, as an installation does.
    """
    cached = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(path.with_name("compiled"))}
    command = [sys.executable, *arguments, str(path)]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.run(command, env=os.environ | cached, check=True, capture_output=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, printed


def _ours(path: Path, values: int) -> float:
    seconds, printed = _run(path, "-m", "daq", "analyze", "--json")
    assert sum(one["n"] for one in json.loads(printed)["channels"].values()) == values
    return seconds


def measure(folder: Path) -> Iterator[Row]:
    for form, shape in FORMS.items():
        path = _write(folder / "log.csv", VALUES, *shape)
        turns = [(_ours(path, VALUES), _run(path, "-c", PANDAS)[0]) for _ in range(1 + ROUNDS)][1:]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        found = f"{ours:.2f} s; pandas {theirs:.2f} s: {ours / theirs:.2f}×"
        yield Row(f"Analysing a million values, {form}", found, "≤ 1.5×", ours <= 1.5 * theirs)

        many = _ours(_write(path, 10 * VALUES, *shape), 10 * VALUES)
        yield Row("The same, of ten million", f"{many:.1f} s: {many / ours:.1f}×", "≤ 12×", many <= 12 * ours)
