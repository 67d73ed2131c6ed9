"""The last release, taken from git and run with the packages of this environment."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import NamedTuple

RELEASE = "7cc2ddc"
ROOT = Path(__file__).resolve().parents[1]


class Tree(NamedTuple):
    """The source of one version."""

    folder: Path

    @property
    def environment(self) -> dict[str, str]:
        return os.environ | {"PYTHONPATH": str(self.folder), "DAQ_LANG": "en"}

    def python(self, *arguments: object) -> list[str]:
        """A command that finds `daq` by the environment, and never in the present folder."""
        return [sys.executable, "-P", *map(str, arguments)]

    def run(self, *arguments: object) -> str:
        return subprocess.check_output(self.python(*arguments), env=self.environment, encoding="utf-8")


OURS = Tree(ROOT)


def released(folder: Path) -> Tree:
    done = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if done.returncode:
        sys.exit(f"This benchmark needs commit {RELEASE}. Run it in a git clone that has the whole history.")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as packed:
        packed.extractall(folder / RELEASE, filter="data")
    tree = Tree(folder / RELEASE)
    tree.run("-m", "compileall", "-q", tree.folder)
    return tree
