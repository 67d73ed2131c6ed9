"""The demos, each of which is run once however many tests look at it."""

import json
from functools import partial

from tests.support import warm
from tests.support.once import copy_of
from tests.support.processes import ENVIRONMENT

_OUTCOME = "outcome.json"


def demo(name, folder):
    """Leaves `folder` as `daq demo NAME --data-dir FOLDER` does. Returns its exit status and what it printed."""
    outcome = copy_of(f"demo-{name}", partial(_run, name), folder) / _OUTCOME
    status, printed = json.loads(outcome.read_text())
    outcome.unlink()
    return status, printed


def _run(name, folder):
    done = warm.run(["demo", name, "--data-dir", "."], ENVIRONMENT, timeout=500, input="", cwd=folder)
    assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stdout + done.stderr
    (folder / _OUTCOME).write_text(json.dumps([done.returncode, done.stdout]))
