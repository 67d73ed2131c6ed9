"""Databases of past and future releases, and copies of the present one."""

import contextlib
import shutil
import sqlite3
import threading

import pytest

from daq.errors import BenchError
from daq.store import database
from daq.store.backup import back_up
from daq.store.samples import Sample
from daq.store.store import Store
from tests.support.commands import invoke, invoke_json
from tests.support.files import ROOT
from tests.support.outages import full_disk
from tests.support.processes import daq, daq_json

FORMATS = database.revisions()


def released(folder, revision=FORMATS[-1]):
    """A bench file, and beside it a copy of that format's database."""
    (folder / "data").mkdir()
    (folder / "bench.toml").write_text('name = "old"')
    fixture = ROOT / "tests" / "fixtures" / f"format-{revision}.sqlite"
    return folder / "bench.toml", shutil.copyfile(fixture, folder / "data" / "daq.sqlite")


def query(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()


def counts(path):
    tables = query(path, "SELECT name FROM sqlite_master WHERE type = 'table'")
    return {name: query(path, f"SELECT count(*) FROM {name}")[0][0] for (name,) in tables}


@pytest.mark.parametrize("revision", FORMATS)
def test_each_released_format_opens_whole_and_its_run_verifies(tmp_path, revision):
    bench, path = released(tmp_path, revision)
    before = counts(path)
    assert daq_json("verify", "1", "--bench", bench)["ok"]
    with Store(path) as store:
        assert (store.runs.find(1).status, store.runs.result(1)["verdict"]) == ("finished", "pass")
        assert sum(1 for _ in store.samples.read()) == before["samples"] > 1000
        assert len(store.events.read()) == before["events"]


@pytest.mark.parametrize("revision", FORMATS)
def test_each_format_gains_the_view_and_keeps_its_chain_and_a_backup_has_both(tmp_path, revision):
    bench, path = released(tmp_path, revision)
    kept = {name: query(path, f"SELECT * FROM {name}") for name in counts(path) if name != "alembic_version"}
    Store(path).close()
    assert {name: query(path, f"SELECT * FROM {name}") for name in kept if name != "sqlite_sequence"} == {
        name: rows for name, rows in kept.items() if name != "sqlite_sequence"
    }
    for _ in range(2):  # the second is held against the first
        invoke("backup", tmp_path / "copy.sqlite", "--bench", bench)
    (tmp_path / "copy.sqlite").replace(path)
    assert query(path, "SELECT count(*), min(simulated) FROM readings") == [(len(kept["samples"]), 1)]
    found = invoke_json("verify", "--all", "--bench", bench)
    assert (found["ok"], found["chained"], found["links"]) == (True, True, 1)
    with Store(path) as store:
        store.require_whole()


def test_a_database_that_lacks_only_the_view_is_read_as_it_is_while_another_program_has_it(tmp_path):
    bench, path = released(tmp_path, "0002")
    with contextlib.closing(sqlite3.connect(path)) as daemon:
        daemon.execute("PRAGMA journal_mode = WAL")
        daemon.execute("SELECT * FROM runs").fetchall()
        invoke("export", "--channel", "reference", "--out", tmp_path / "a.csv", "--bench", bench)
        assert query(path, "SELECT * FROM alembic_version") == [("0002",)]


@pytest.fixture
def next_release(tmp_path, monkeypatch):
    """Gives the program one more migration, with this body."""

    def add(body):
        folder = shutil.copytree(database._MIGRATIONS, tmp_path / "migrations")
        head = f'from alembic import op\nrevision, down_revision = "9000", "{FORMATS[-1]}"\n'
        (folder / "versions" / "r9000_next.py").write_text(f"{head}def upgrade():\n    {body}\n")
        monkeypatch.setattr(database, "_MIGRATIONS", folder)

    return add


def test_a_migration_first_leaves_a_copy(tmp_path, next_release):
    _, path = released(tmp_path)
    before = counts(path)
    next_release('op.execute("DELETE FROM events")')
    Store(path).close()
    assert counts(path) == before | {"events": 0}
    assert counts(path.with_name(f"daq.sqlite.format-{FORMATS[-1]}.backup")) == before


def test_a_migration_that_fails_or_has_no_room_for_its_copy_changes_nothing(tmp_path, next_release):
    _, path = released(tmp_path)
    before = path.read_bytes()
    next_release('op.execute("DROP TABLE events"); op.execute("DROP TABLE nothing")')
    with full_disk(), pytest.raises(BenchError, match="could not be copied"):
        Store(path)
    assert [one.name for one in path.parent.iterdir()] == ["daq.sqlite"]
    with pytest.raises(BenchError, match="cannot be opened"):
        Store(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("crashed", [False, True])
def test_a_newer_releases_database_is_refused_untouched(tmp_path, crashed):
    _, path = released(tmp_path)
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as newer:
        newer.execute("PRAGMA journal_mode = WAL")
        newer.execute("UPDATE alembic_version SET version_num = '9000'")
        if crashed:
            path = shutil.copytree(path.parent, tmp_path / "crashed") / path.name
    before = {one: one.read_bytes() for one in path.parent.iterdir() if not one.name.endswith("-shm")}
    with pytest.raises(BenchError, match=r"a newer thermodaq wrote this database \(format 9000\)"):
        Store(path)
    assert {one: one.read_bytes() for one in path.parent.iterdir() if not one.name.endswith("-shm")} == before


def test_a_backup_taken_amid_commits_holds_whole_ticks_and_all_that_came_before(tmp_path):
    bench, path = released(tmp_path)
    copy, stop, first = tmp_path / "copy.sqlite", threading.Event(), threading.Event()
    with Store(path) as store:
        start_ms = store.samples.last_tick_ms()

        def keep_committing():
            time_ms = start_ms
            while not stop.wait(0.005):
                time_ms += 1
                store.samples.add([Sample(time_ms, n, 1.0, "good", None) for n in range(1, 6)], [(time_ms, 1)])
                first.set()

        writer = threading.Thread(target=keep_committing)
        writer.start()
        try:
            assert first.wait(60)
            back_up(path, copy)
            assert daq_json("backup", copy, "--bench", bench)["bytes"] == copy.stat().st_size
        finally:
            stop.set()
            writer.join()
    assert [one.name for one in tmp_path.glob("*copy*")] == ["copy.sqlite"]
    assert query(copy, "SELECT max(time) FROM ticks")[0][0] > start_ms
    assert counts(copy)["samples"] == 5 * counts(copy)["ticks"]
    copy.replace(path)
    assert daq_json("verify", "1", "--bench", bench)["ok"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("data/daq.sqlite", "own database"), ("bench.toml", "not an earlier backup"), ("no/copy", "no such folder")],
)
def test_a_backup_overwrites_only_an_earlier_backup(tmp_path, name, cause):
    bench, path = released(tmp_path)
    before = bench.read_bytes(), path.read_bytes()
    assert cause in daq("backup", tmp_path / name, "--bench", bench, status=2).stderr
    assert (bench.read_bytes(), path.read_bytes()) == before
