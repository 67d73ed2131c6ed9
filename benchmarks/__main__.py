import os
import platform
import sqlite3
import sys
import tempfile
from importlib import import_module
from pathlib import Path

PARTS = (
    "storage",
    "daemon",
    "steadiness",
    "forecast",
    "seal",
    "size",
    "logs",
    "export",
    "archive",
    "suite",
    "doubts",
    "trials",
)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    parts = sys.argv[1:] or PARTS
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. There are: {', '.join(PARTS)}.")
    versions = f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    print(f"{os.cpu_count()} cores, {platform.machine()}, {versions}\n")
    print("| What | Found | Target | Met |\n|---|---|---|---|")
    profiles = []
    for part in parts:
        # Here and not in /tmp, which may be memory: a commit must reach a disk.
        with tempfile.TemporaryDirectory(dir=".", prefix=".benchmark-") as folder:
            for row in import_module(f"benchmarks.{part}").measure(Path(folder).resolve()):
                print(row, flush=True)
                if row.met is not None and not row.met and row.profile:
                    profiles.append(f"\nThe profile of “{row.what}”:\n\n```text\n{row.profile()}\n```")
    print(*profiles, sep="\n")


if __name__ == "__main__":
    main()
