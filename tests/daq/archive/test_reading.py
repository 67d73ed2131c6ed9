"""The reading commands give from the archive what they give on the bench, and a lost bench comes back."""

import json
import os
import re
import shutil
import sqlite3
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from daq.bench.examples import config_directory
from daq.bench.home import Home
from daq.errors import BenchError, InputError
from daq.store import schema
from daq.store.runs import StoredRun
from daq.store.store import Store
from tests.support.archive import local, plain_bench, query
from tests.support.commands import invoke, invoke_json
from tests.support.databases import tamper
from tests.support.documents import pages
from tests.support.files import ROOT, edit
from tests.support.processes import ENVIRONMENT, daq


@pytest.fixture
def north(url, copy_of_worked):
    invoke("archive", "push", "--bench", bench := copy_of_worked(url))
    return bench


def test_results_seals_and_exports_are_the_benchs_own(url, north):
    for command in ("result", "verify"):
        for run in (1, 2):
            assert invoke_json(command, f"north/{run}", "--archive", url) == invoke_json(command, run, "--bench", north)
    there, here = invoke_json("verify", "--all", "--archive", url), invoke_json("verify", "--all", "--bench", north)
    assert (there["ok"], there["head"], there["links"]) == (True, here["head"], 3)
    span = "--from", query(url, "SELECT started + interval '10 min' FROM runs WHERE origin = 'bench'")[0][0].isoformat()
    channel = "--channel", local(north, "SELECT name FROM channels")[0][0]
    for theirs, ours in ((["north/1"], [1]), (["north/2"], [2]), (["north"], []), ([*span, *channel],) * 2):
        invoke("export", *theirs, "--out", "there.csv", "--archive", url)
        invoke("export", *ours, "--out", "here.csv", "--bench", north)
        assert Path("there.csv").read_bytes() == Path("here.csv").read_bytes()


def test_a_report_has_the_particulars_and_gives_out_no_number(url, north):
    edit(north, ("[lab]", '[lab]\ncertificate_number = "C-{n}"\n#'))
    invoke("report", 1, "--out", "here.pdf", "--set", "certificate_number=", "--draft", "--bench", north)
    invoke("archive", "push", "--bench", north)
    assert "gives out no numbers" in invoke("report", "north/1", "--out", "1.pdf", "--archive", url).stderr
    assert "C-1" not in " ".join(pages(Path("1.pdf").read_bytes()))
    invoke("report", "north/2", "--out", "2.pdf", "--archive", url)
    assert pages(Path("2.pdf").read_bytes()) == pages(north.with_name("2.pdf").read_bytes())
    with pytest.raises(InputError, match="own bench"):
        invoke("report", "north/2", "--out", "2.pdf", "--set", "verifier=X", "--archive", url)


def test_an_items_history_spans_the_benches_and_follows_an_amendment(url, north, tmp_path):
    south = shutil.copytree(north.parent, tmp_path / "south", ignore=shutil.ignore_patterns("data")) / "bench.toml"
    edit(south, ('"north"', '"south"'))
    edit(south.with_name("table.csv"), ("15.01.2026", "15.03.2025"))
    invoke("evaluate", south.with_name("program.toml"), south.with_name("table.csv"), "--bench", south)
    invoke("amend", 1, "--serial", "0002", "--reason", "Misread", "--bench", north)
    for bench in (north, south):
        invoke("archive", "push", "--bench", bench)
    listed = {one["id"]: (one["seal_check"], one["replaced_by"]) for one in invoke_json("runs", "--archive", url)}
    sound = dict.fromkeys(("north/2", "north/3", "south/1"), ("matches", None))
    assert listed == sound | {"north/1": ("matches", "north/3")}
    assert [one["id"] for one in invoke_json("runs", "--serial", "0002", "--archive", url)] == ["north/3"]
    (item,) = invoke_json("history", "0001", "--archive", url)
    assert [one["run"] for one in item["runs"]] == ["south/1", "north/2", "north/1"]
    assert "south/1" in invoke("history", "0001", "--archive", url).stdout
    there, here = (invoke_json("due", "--within", "9000d", *way) for way in (("--archive", url), ("--bench", north)))
    assert [one["run"] for one in there["items"]] == [f"north/{one['run']}" for one in here["items"]] != []
    assert [one["certificate"] for one in there["references"]] == [one["certificate"] for one in here["references"]]
    assert invoke_json("verify", "--all", "--archive", url)["links"] >= 5
    for typed, complaint in (("1", "several benches"), ("nort/1", "nearest is 'north'"), ("north", "north/last")):
        with pytest.raises(InputError, match=complaint):
            invoke("result", typed, "--archive", url)


def test_an_edit_in_the_archive_is_found(url, north):
    query(url, "UPDATE archive.samples SET value = value + 1e-9 WHERE channel = 1")
    assert not invoke_json("verify", "north/1", "--archive", url, status=3)["seal_whole"]
    query(url, "DELETE FROM archive.endings WHERE run = 2; DELETE FROM archive.runs WHERE id = 2")
    assert invoke_json("verify", "--all", "--archive", url, status=3)["missing"] == ["north/2"]


def test_a_lost_bench_comes_back_row_for_row_and_goes_on(url, north):
    with Store(Home.of(north).database) as store:
        store.runs.start(StoredRun("sequence", True, store.latest_ms(), "me", "", "", "", "", "", {}, {}))
    invoke("archive", "push", "--bench", north)
    with pytest.raises(BenchError, match="has not reached the archive"):
        invoke("result", "north/3", "--archive", url)
    with pytest.raises(InputError, match="may hold what the archive does not"):
        invoke("archive", "restore", "--bench", north)
    assert invoke_json("archive", "restore", "north", "--archive", url)["stopped"] == 1
    restored = Path("bench.toml")
    for table in (*schema.metadata.tables.keys() - {"runs"}, "runs WHERE id < 3"):
        assert local(restored, f"SELECT * FROM {table}") == local(north, f"SELECT * FROM {table}"), table
    shutil.copy(north.with_name("references.toml"), ".")
    assert invoke_json("evaluate", north.with_name("program.toml"), north.with_name("table.csv"))["run"] == 4
    assert invoke_json("archive", "push")["runs"] == 2
    assert invoke_json("verify", "--all", "--archive", url)["unsealed"] == ["north/3"]


@pytest.mark.parametrize("in_use", [False, True])
def test_a_database_of_the_first_release_is_archived_migrated_or_not(url, tmp_path, in_use):
    def chain_of_whole_runs(*where):
        found = invoke_json("verify", "--all", *where, status=3)  # the verdict of run 3 needs review
        assert [(one["seal_whole"], one["chain_faults"]) for one in found["runs"]] == [(True, [])] * 3
        return found["chained"]

    with tarfile.open(ROOT / "tests" / "fixtures" / "release-7cc2ddc.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    bench = tmp_path / "blackbody" / "bench.toml"
    with closing(sqlite3.connect(Home.of(bench).database)) as earlier_daemon:
        if in_use:
            earlier_daemon.executescript("PRAGMA journal_mode = WAL; SELECT * FROM runs")
        invoke("archive", "push", "--archive", url, "--bench", bench)
    assert {one["seal_check"] for one in invoke_json("runs", "--archive", url)} == {"matches"}
    assert chain_of_whole_runs("--archive", url) == (not in_use)
    invoke("archive", "restore", "--bench", again := plain_bench(tmp_path / "again", url, "blackbody-bench"))
    assert chain_of_whole_runs("--bench", again)
    invoke("archive", "push", "--archive", url, "--bench", bench)
    assert chain_of_whole_runs("--archive", url)


def test_reading_needs_nothing_of_posix_and_a_missing_driver_is_named(url, north, tmp_path):
    def without(*modules):
        (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.modules.update(dict.fromkeys({modules}))")
        return {"env": ENVIRONMENT | {"PYTHONPATH": os.pathsep.join((str(ROOT), str(tmp_path)))}}

    daq("verify", "north/1", "--archive", url, **without("fcntl", "pwd", "grp", "termios", "resource"))
    assert "pip install 'thermodaq[archive]'" in daq("runs", "--archive", url, status=2, **without("psycopg")).stderr


def test_every_query_of_the_dashboard_gives_a_reader_rows(url, north, tmp_path):
    tamper(north, "UPDATE events SET id = id + 1000, level = 'warning' WHERE kind = 'daemon_started'")
    tamper(north, "UPDATE samples SET quality = 9, value = NULL WHERE time = (SELECT max(time) FROM samples)")
    invoke("archive", "push", "--bench", edit(north, ('"north"', '"west"')))
    invoke("archive", "init", "--archive", url, "--reader", "grafana", "--password-file", tmp_path / "secret")
    reader = url.replace("postgres@", f"grafana:{(tmp_path / 'secret').read_text().strip()}@")
    board = json.loads((config_directory() / "dashboards" / "grafana-archive.json").read_text(encoding="utf-8"))

    def rows(statement):
        statement = re.sub(r"\$__timeFilter\((\w+)\)", r"\1 BETWEEN '2000-01-01' AND '2100-01-01'", statement)
        for name, value in chosen.items():
            statement = statement.replace(f"${{{name}:sqlstring}}", value)
        return query(reader, statement.replace("$__interval_ms", "60000"))

    chosen = {}
    for variable in board["templating"]["list"][1:]:
        chosen[variable["name"]] = ",".join(f"'{one}'" for (one,) in rows(variable["query"]))
    found = {panel["title"]: rows(target["rawSql"]) for panel in board["panels"] for target in panel["targets"]}
    assert all(found.values()), found
    assert {row[0] for row in found["Runs"]} == {"north/1", "north/2", "west/1", "west/2"}
    assert all("SIMULATION" in row[1] for row in found["Readings"])
