"""The `daq` command as real processes."""

import contextlib
import json
import os
import subprocess
import sys
import time

from daq.bench.home import Home
from daq.service.client import NotRunning, call
from tests.support import warm
from tests.support.files import ROOT

COMMAND = [sys.executable, "-m", "daq"]
ENVIRONMENT = {**os.environ, "DAQ_LANG": "en", "PYTHONUTF8": "1", "PYTHONPATH": str(ROOT)}


def _can_fork(env):
    """Python reads some of the environment only as it starts. What systemd would start is started as it would be."""
    return env | {"DAQ_LANG": "en"} == ENVIRONMENT and "NOTIFY_SOCKET" not in env


def daq(*arguments, status=0, **options):
    options = {"env": ENVIRONMENT, "timeout": 240, "input": ""} | options
    if _can_fork(options["env"]):
        done = warm.run(arguments, **options)
    else:
        done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def daq_json(*arguments, **options):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(daq(*arguments, "--json", **options).stdout, parse_constant=refuse)


def eventually(probe, timeout_s=60):
    """The first true value that `probe` returns."""
    deadline = time.monotonic() + timeout_s
    while time.monotonic() < deadline:
        with contextlib.suppress(NotRunning):
            if found := probe():
                return found
        time.sleep(0.05)
    raise AssertionError("it did not happen in time")


def status_of(bench):
    return call(Home.of(bench).control_socket, "status")


@contextlib.contextmanager
def background(command, bench, output=None, env=ENVIRONMENT):
    """`daq sim` or `daq serve`, from the moment it answers. Its output is in <command>.log beside the bench.

    `output` is a descriptor to take it instead.
    """
    home, log_file = Home.of(bench), bench.with_name(f"{command}.log")
    socket, question = (home.simulator_socket, "time") if command == "sim" else (home.control_socket, "status")

    def is_up():
        assert process.poll() is None, log_file.read_text()
        call(socket, question)
        return command != "sim" or "Ready" in log_file.read_text()

    with log_file.open("w") as log:
        arguments = [command, "--bench", bench]
        if output is None and _can_fork(env):
            process = warm.Process(arguments, env, (os.devnull, log_file, log_file))
        else:
            process = subprocess.Popen([*COMMAND, *arguments], stdout=output or log, stderr=output or log, env=env)
        try:
            eventually(is_up)
            yield process
        finally:
            process.terminate()
            try:
                process.wait(60)
            finally:
                process.kill()
    assert "Traceback" not in log_file.read_text(), log_file.read_text()
