"""The demos, each of which is run once however many tests look at it."""

import json
import subprocess
from functools import partial

from tests.support.once import copy_of
from tests.support.processes import COMMAND, ENVIRONMENT

_OUTCOME = "outcome.json"


def demo(name, folder):
    """Leaves `folder` as `daq demo NAME --data-dir FOLDER` does. Returns its exit status and what it printed."""
    outcome = copy_of(f"demo-{name}", partial(_run, name), folder) / _OUTCOME
    status, printed = json.loads(outcome.read_text())
    outcome.unlink()
    return status, printed


def _run(name, folder):
    options = {"cwd": folder, "env": ENVIRONMENT, "capture_output": True, "encoding": "utf-8"}
    done = subprocess.run([*COMMAND, "demo", name, "--data-dir", "."], **options)
    assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stdout + done.stderr
    (folder / _OUTCOME).write_text(json.dumps([done.returncode, done.stdout]))
