"""The commands of the desk, on a Python that lacks what only POSIX has."""

import subprocess
import sys

from tests.support.comparisons import fill, item, lists, program
from tests.support.processes import ENVIRONMENT

CRIPPLED = """
import asyncio, getpass, os, pathlib, signal, socket, subprocess, sys
for name in "pwd grp fcntl termios tty pty resource syslog readline".split():
    sys.modules[name] = None
for module, names in (
    (os, "getuid geteuid getgid fork chown fchmod statvfs O_NONBLOCK O_DIRECTORY pread sched_getaffinity"),
    (socket, "AF_UNIX SO_PEERCRED"),
    (signal, "SIGHUP SIGKILL SIGALRM SIGPIPE"),
):
    for name in names.split():
        delattr(module, name)
from daq.cli.main import main
main()
"""


def test_the_desks_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program(item(1))
    fill(lists(probe1=0.1))
    for command in (
        "evaluate program.toml table.csv",
        "runs",
        "result",
        "verify --all",
        "report --set place=here --out a.pdf",
        "report --out a.docx",
        "export last --wide --out a.csv",
        "export --out a.xlsx",
        "analyze a.csv --plot a.png",
        "history 1",
        "due",
        "amend 1 --serial 2 --reason slip",
        "--help",
    ):
        done = subprocess.run(
            [sys.executable, "-c", CRIPPLED, *command.split()],
            capture_output=True,
            text=True,
            env=ENVIRONMENT,
            check=False,
        )
        assert done.returncode == 0, f"{command}: {done.stderr}"
