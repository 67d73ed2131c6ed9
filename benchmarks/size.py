"""The room that an installation takes, with no extras."""

import subprocess
import venv
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from benchmarks.release import ROOT
from benchmarks.row import Row


def measure(folder: Path) -> Iterator[Row]:
    venv.create(folder, with_pip=True, symlinks=True)
    subprocess.run([folder / "bin" / "pip", "install", "--quiet", "--disable-pip-version-check", ROOT], check=True)
    subprocess.run([folder / "bin" / "daq", "selftest"], check=True, stdout=subprocess.DEVNULL, cwd=folder)
    sizes: Counter[str] = Counter()
    for path in folder.rglob("*"):
        parts = path.relative_to(folder).parts
        sizes[parts[3] if "site-packages" in parts[:-1] else "the rest"] += path.lstat().st_blocks * 512 / 1e6
    yield Row(
        "The installed size, with no extras",
        f"{sizes.total():.0f} MB",
        "≤ 450 MB",
        sizes.total() <= 450,
        lambda: "\n".join(f"{megabytes:5.0f} MB  {name}" for name, megabytes in sizes.most_common(15)),
    )
