"""What each release stored and handed out, opened by this one."""

import contextlib
import csv
import os
import sqlite3
import subprocess
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from daq.audit import seal_check
from daq.procedures import parse_program
from daq.store.store import Store
from tests.support.blackbody import SOUND_SOURCE
from tests.support.commands import invoke, invoke_json
from tests.support.databases import tamper
from tests.support.documents import pages
from tests.support.files import ROOT
from tests.support.processes import COMMAND, ENVIRONMENT, daq
from tests.support.sheets import fill_file

RELEASES = sorted((ROOT / "tests" / "fixtures").glob("release-*.tar.xz"))


def demos_in(release):
    with tarfile.open(release) as packed:
        return sorted({name.partition("/")[0] for name in packed.getnames()})


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    def into_the_folder(release, demo):
        with tarfile.open(release) as packed:
            packed.extractall(tmp_path, filter="data")
        monkeypatch.chdir(tmp_path / demo)
        return tmp_path / demo

    return into_the_folder


def asked_for(blank):
    with blank.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.reader(file) if row and row[0]]
    return {(row[0], *(cell.rpartition(": ")[2] for cell in row[2:] if cell)) for row in rows}


@pytest.mark.parametrize(("release", "demo"), [(one, demo) for one in RELEASES for demo in demos_in(one)])
def test_a_demos_run_verifies_and_reports_and_its_blank_is_still_understood(unpack, release, demo):
    folder = unpack(release, demo)
    found = invoke_json("verify", "1")
    assert (found["seal_whole"], found["verdict_stands"], found["same_software"]) == (True, True, False)
    assert not [one for one in found["new_doubts"] if one["refused"]]
    invoke("report", "1", "--out", "again.pdf")
    assert found["seal"] in " ".join(pages((folder / "again.pdf").read_bytes()))
    assert {one["seal_check"] for one in invoke_json("runs")} == {"matches"}
    invoke("evaluate", "program.toml", "--blank", "new.csv")
    assert asked_for(folder / "blank.csv") <= asked_for(folder / "new.csv")


def test_a_certificate_that_the_rules_of_evidence_would_not_give_needs_review(unpack):
    """Its drift was read at 50 °C, and filed under 500 °C."""
    unpack(RELEASES[0], "blackbody")
    assert invoke_json("verify", "2")["differences"] == []
    said = invoke("verify", "3", status=3).stdout
    assert "the record is intact" in said and "NEEDS REVIEW" in said
    assert "verdict: pass, now incomplete" in said and "drift at 500: value 0.04, now none" in said
    warned = ["NEEDS REVIEW" in invoke("report", run, "--out", "p.pdf").stderr for run in "23"]
    assert warned == [False, True]


def test_a_table_on_a_released_blank_is_evaluated(unpack):
    folder = unpack(RELEASES[0], "blackbody")
    procedure, program = parse_program((folder / "program.toml").read_text(encoding="utf-8"), "")
    fill_file(folder / "blank.csv", procedure.sheet(program), SOUND_SOURCE | {"date": "15.01.2026"})
    assert invoke_json("evaluate", "program.toml", "blank.csv")["verdict"] == "pass"


def format_of(database):
    with contextlib.closing(sqlite3.connect(database)) as connection:
        return connection.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def checks():
    return [one["seal_check"] for one in invoke_json("runs")]


def test_an_edit_from_before_the_upgrade_is_not_taken_for_sound(unpack):
    bench = unpack(RELEASES[0], "blackbody") / "bench.toml"
    tamper(bench, "UPDATE results SET document = json_set(document, '$.item.serial', '9') WHERE run = 2")
    assert checks() == ["matches", "broken", "matches"]


def test_among_many_samples_an_old_seal_is_unchecked_until_the_first_verify(unpack, monkeypatch):
    bench = unpack(RELEASES[0], "blackbody") / "bench.toml"
    monkeypatch.setattr(seal_check, "_FEW_SAMPLES", 10)
    tamper(bench, "UPDATE results SET document = json_set(document, '$.item.serial', '9') WHERE run = 2")
    assert checks() == ["unchecked"] * 3
    assert invoke("result", "1").stdout.startswith("Run 1: SEAL NOT CHECKED")
    assert "`daq verify --all`" in invoke("runs").stdout.splitlines()[0]
    invoke("verify", "--all", status=3)
    assert checks() == ["matches", "broken", "matches"]


def test_a_database_in_use_keeps_its_format_and_what_it_gains_is_linked_later(unpack):
    database = unpack(RELEASES[0], "chamber") / "data" / "daq.sqlite"
    with contextlib.closing(sqlite3.connect(database)) as daemon:
        daemon.execute("PRAGMA journal_mode = WAL")
        daemon.execute("SELECT * FROM runs").fetchall()
        invoke("report", "1", "--out", "1.pdf", "--set", "protocol_number=17")
        assert checks() == ["matches"]
        assert "PARTICULARS ARE NOT CHECKED" in invoke("verify", "--all").stdout
        assert format_of(database) == "0001"
        stored = daemon.execute("SELECT count(*) FROM events WHERE kind = 'particulars'").fetchone()[0]
    assert invoke_json("verify", "--all")["links"] == 1 + stored


def test_a_run_is_sealed_so_that_the_release_can_check_it_while_the_format_is_its_own(unpack):
    folder = unpack(RELEASES[0], "blackbody")
    procedure, program = parse_program((folder / "program.toml").read_text(encoding="utf-8"), "")
    fill_file(folder / "blank.csv", procedure.sheet(program), SOUND_SOURCE | {"date": "15.01.2026"})
    with contextlib.closing(sqlite3.connect(folder / "data" / "daq.sqlite")) as daemon:
        daemon.execute("PRAGMA journal_mode = WAL")
        daemon.execute("SELECT * FROM runs").fetchall()
        invoke("evaluate", "program.toml", "blank.csv")
    invoke("evaluate", "program.toml", "blank.csv")
    with Store(folder / "data" / "daq.sqlite") as store:
        assert [store.runs.seal(run)["scheme"] for run in (1, 4, 5)] == [1, 1, 2]
    assert all(invoke_json("verify", run)["ok"] for run in (1, 4, 5))


def test_a_database_with_no_room_for_its_copy_is_read_as_it_is(unpack):
    database = unpack(RELEASES[0], "chamber") / "data" / "daq.sqlite"
    database.with_name("daq.sqlite.format-0001.backup").mkdir()
    assert checks() == ["matches"]
    assert format_of(database) == "0001"


def test_commands_that_open_it_at_once_leave_a_copy_in_the_released_format(unpack):
    data = unpack(RELEASES[0], "chamber") / "data"
    with ThreadPoolExecutor(3) as pool:
        assert all("pass" in done.stdout for done in pool.map(daq, ["runs"] * 3))
    assert format_of(data / "daq.sqlite.format-0001.backup") == "0001"
    assert invoke_json("verify", "--all")["chained"]


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_a_read_only_database_is_read_and_not_changed(unpack, journal):
    data = unpack(RELEASES[0], "chamber") / "data"
    with contextlib.closing(sqlite3.connect(data / "daq.sqlite")) as connection:
        connection.execute(f"PRAGMA journal_mode = {journal}")
    before = (data / "daq.sqlite").read_bytes()
    (data / "daq.sqlite").chmod(0o444)
    data.chmod(0o555)
    heeding_permissions = ["setpriv", "--bounding-set=-dac_override"] * (os.getuid() == 0)
    for command, words in (
        ("runs", "pass"),
        ("result 1", "Verdict: PASS"),
        ("verify --all", "no chain yet"),
        ("report 1 --out 1.pdf", "is in 1.pdf"),
    ):
        arguments = [*heeding_permissions, *COMMAND, *command.split()]
        assert words in subprocess.check_output(arguments, env=ENVIRONMENT, encoding="utf-8")
    assert {one.name: one.read_bytes() for one in data.iterdir()} == {"daq.sqlite": before}
