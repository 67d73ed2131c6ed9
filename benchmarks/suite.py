"""How long the tests take beside the last release's, each with the options of its own `scripts/test`."""

import signal
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.release import OURS, RELEASE, ROOT, Tree, released
from benchmarks.row import Row


class TestRun(NamedTuple):
    seconds: float
    busy_s: float
    """The processor time of the whole machine, which a busy host changes less."""
    passed: bool
    printed: str

    @property
    def summary(self) -> str:
        counts = self.printed.splitlines()[-1].rpartition(" in ")[0]
        return f"{counts} in {self.seconds:.0f} s ({self.busy_s:.0f} s of CPU)"

    def details(self) -> str:
        """The slowest tests, and whatever failed."""
        return self.printed[self.printed.index("\n=") + 1 :].strip()


def _busy_s() -> float:
    times = psutil.cpu_times()
    return times.user + times.nice + times.system


def run_tests(tree: Tree, *command: object) -> TestRun:
    began, before_s = time.monotonic(), _busy_s()
    done = subprocess.run(
        [*map(str, command), "--durations=20", "--tb=line"],
        cwd=tree.folder,
        env=tree.environment,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        # A shell has a job in the background ignore SIGINT, on which a test of the release would hang.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    return TestRun(time.monotonic() - began, _busy_s() - before_s, done.returncode == 0, done.stdout)


def measure(folder: Path) -> Iterator[Row]:
    release = released(folder)
    (folder / "shared").symlink_to(ROOT.parent / "shared")
    ours = run_tests(OURS, "scripts/test")
    theirs = run_tests(release, *release.python("-m", "pytest", "-q", "-n", "auto"))
    found = f"{ours.summary}; {RELEASE}: {theirs.summary}"
    yield Row("The tests", found, "no longer", ours.passed and ours.seconds <= theirs.seconds, ours.details)
