"""The `daq` command in a process of its own, forked from one that has done the imports, which spares a second each."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        *("pytest", "alembic.command", "daq.cli.main", "daq.cli.app", "daq.cli.views.result", "daq.documents.pdf"),
        *("daq.offline.evaluation", "daq.simulation.rehearsal", "daq.audit.verification", __name__),
        *("daq.service.feed", "daq.service.web.routes", "uvicorn", "daq.cli.views.check", "daq.documents.word"),
    ]
)


class Process:
    """As much of `subprocess.Popen` as the tests use. `files` are its input, its output and its errors."""

    def __init__(self, arguments, env, files, cwd=None):
        self._arguments = list(map(str, arguments))
        self._fork = _FORKS.Process(target=_command, args=(self._arguments, env, os.path.abspath(cwd or "."), files))
        self._fork.start()
        self.pid, self.terminate, self.kill = self._fork.pid, self._fork.terminate, self._fork.kill

    def poll(self):
        return self._fork.exitcode

    returncode = property(poll)

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def wait(self, timeout=None):
        self._fork.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self._arguments, timeout)
        return self.returncode


def run(arguments, env, timeout, input, cwd=None):
    """As `subprocess.run` with the output captured as text."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("in", "out", "err")]
        for file, text in zip(files, (input, "", ""), strict=True):
            file.write_text(text, encoding="utf-8")
        process = Process(arguments, env, files, cwd)
        try:
            status = process.wait(timeout)
        finally:
            process.kill()
        return subprocess.CompletedProcess(arguments, status, *(file.read_text(encoding="utf-8") for file in files[1:]))


def _command(arguments, env, cwd, files):
    from daq.cli.main import main

    for number, (name, file) in enumerate(zip(("stdin", "stdout", "stderr"), files, strict=True)):
        os.dup2(os.open(file, os.O_RDWR | os.O_APPEND), number)
        setattr(sys, name, os.fdopen(number, "w" if number else "r", 1, encoding="utf-8", closefd=False))
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["daq", *arguments]
    main()
