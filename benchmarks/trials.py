"""The tests that are too long for every change. They have the mark `trial`."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.release import OURS
from benchmarks.row import Row
from benchmarks.suite import run_tests


def measure(folder: Path) -> Iterator[Row]:
    done = run_tests(OURS, "scripts/test", "-m", "trial")
    yield Row("The long trials", done.summary, "all pass", done.passed, done.details)
