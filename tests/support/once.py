"""Folders that take long to make, and are made once for all the workers of a test run."""

import fcntl
import os
import shutil
from pathlib import Path

SHARED = "DAQ_TESTS_SHARED"


def copy_of(name, make, folder):
    """Fills `folder` with what `make(folder)` left, in whichever test first asked for this name."""
    kept = Path(os.environ[SHARED], name)
    with Path(f"{kept}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (done := Path(f"{kept}.done")).exists():
            shutil.rmtree(kept, ignore_errors=True)
            kept.mkdir()
            make(kept)
            done.touch()
    shutil.copytree(kept, folder, dirs_exist_ok=True)
    return folder
