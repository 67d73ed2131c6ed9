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
    ]
)


def run(arguments, env, timeout, input, cwd=None):
    """As `subprocess.run` with the output captured as text."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("in", "out", "err")]
        for file, text in zip(files, (input, "", ""), strict=True):
            file.write_text(text, encoding="utf-8")
        process = _FORKS.Process(target=_command, args=(arguments, env, os.path.abspath(cwd or "."), files))
        process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        said = [file.read_text(encoding="utf-8") for file in files[1:]]
        return subprocess.CompletedProcess(arguments, process.exitcode, *said)


def _command(arguments, env, cwd, files):
    from daq.cli.main import main

    for number, (name, file) in enumerate(zip(("stdin", "stdout", "stderr"), files, strict=True)):
        os.dup2(os.open(file, os.O_RDWR), number)
        setattr(sys, name, os.fdopen(number, "w" if number else "r", encoding="utf-8", closefd=False))
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["daq", *arguments]
    main()
