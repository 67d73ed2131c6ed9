import asyncio
import shutil

import pytest

from daq.procedures import parse_program
from tests.support.archive import postgres
from tests.support.blackbody import SOUND_SOURCE
from tests.support.commands import invoke
from tests.support.files import append, edit
from tests.support.outages import short_run
from tests.support.runs import perform
from tests.support.sheets import fill_file


@pytest.fixture(scope="session")
def server():
    with postgres("fsync=off", "ssl=on") as running:
        yield running


@pytest.fixture
def url(server):
    """Of an archive that is set up and empty."""
    invoke("archive", "init", "--archive", made := server.new_database())
    return made


@pytest.fixture(scope="session")
def worked(tmp_path_factory):
    """A bench's folder with run 1 on the bench, and run 2 from a table of January 2026, with particulars."""
    bench, program = short_run(folder := tmp_path_factory.mktemp("worked"))
    asyncio.run(perform(bench, program))
    procedure, parsed = parse_program(program.read_text(encoding="utf-8"), "")
    invoke("evaluate", program, "--blank", folder / "table.csv", "--bench", bench)
    fill_file(folder / "table.csv", procedure.sheet(parsed), SOUND_SOURCE | {"date": "15.01.2026"})
    invoke("evaluate", program, folder / "table.csv", "--bench", bench)
    invoke("report", 2, "--out", folder / "2.pdf", "--set", "protocol_number=17-Б", "--bench", bench)
    return folder


@pytest.fixture
def copy_of_worked(worked, tmp_path, monkeypatch):
    """The test itself stands in a folder with no bench file."""
    monkeypatch.chdir(tmp_path)

    def make(url, name="north", folder=None, more=""):
        bench = shutil.copytree(worked, tmp_path / (folder or name)) / "bench.toml"
        return append(edit(bench, ('"blackbody-bench"', f'"{name}"')), f'[archive]\nurl = "{url}"\n{more}')

    return make
