"""What reaches the archive, what is refused, and what `keep` drops."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from daq.bench.home import Home
from daq.errors import BenchError
from daq.store.events import Event
from daq.store.pieces import DAY_MS
from daq.store.runs import StoredRun
from daq.store.samples import StoredChannel
from daq.store.store import Store
from tests.support.archive import fill, local, plain_bench, query, readings_here, readings_there
from tests.support.commands import invoke, invoke_json
from tests.support.databases import tamper
from tests.support.files import edit
from tests.support.processes import daq_json

MAY_2020 = 1_588_291_200_000


def push(bench):
    return invoke_json("archive", "push", "--bench", bench)


def evaluate(bench):
    invoke("evaluate", bench.with_name("program.toml"), bench.with_name("table.csv"), "--bench", bench)


def test_every_bit_arrives_once_whatever_the_order_of_time(url, tmp_path):
    bench = fill(plain_bench(tmp_path, url), range(MAY_2020, MAY_2020 + 70 * DAY_MS, DAY_MS // 3))
    odd = [5e-324, 1.7976931348623157e308, 0.1 + 0.2, float("inf"), None]
    with Store(Home.of(bench).database) as store:
        store.samples.add((-1 - n, 1, value, "good" if value else "timeout", value) for n, value in enumerate(odd))
        store.events.add(Event(MAY_2020, "garbled", "warning", "It said \0\uffff0\\N\t\r\n.", False, data={"a": "\0"}))
    assert (push(bench)["samples"], push(bench)["samples"]) == (425, 0)
    fill(bench, [MAY_2020 + 1, MAY_2020 - 400 * DAY_MS])
    fill(bench, [MAY_2020, MAY_2020 + 9000 * DAY_MS], simulated=True)
    assert push(bench)["samples"] == 8
    assert readings_there(url, "plain") == readings_here(bench)
    assert query(url, "SELECT count(*) FROM readings WHERE simulated") == [(4,)]
    assert query(url, "SELECT count(*) FROM archive.samples_2020_06") == [(30 * 3 * 2,)]

    invoke("archive", "restore", "--bench", again := plain_bench(tmp_path / "again", url))
    for table in ("samples", "events", "ticks", "qualities"):
        assert local(again, f"SELECT * FROM {table}") == local(bench, f"SELECT * FROM {table}")


def test_two_pushes_at_once_send_each_sample_once(url, tmp_path):
    bench = fill(plain_bench(tmp_path, url), range(MAY_2020, MAY_2020 + 40_000_000, 1000), channels=3)
    with ThreadPoolExecutor() as pool:
        sent = pool.map(lambda _: daq_json("archive", "push", "--bench", bench)["samples"], range(2))
    assert sum(sent) == query(url, "SELECT count(*) FROM readings")[0][0] == 120_000


def test_the_samples_of_a_run_that_is_not_stored_yet_wait_for_it(url, copy_of_worked):
    bench = copy_of_worked(url)
    with Store(Home.of(bench).database) as store:
        (number,) = store.samples.register([StoredChannel("probe", "K", source="log 1")]).values()
        store.samples.add([(MAY_2020, number, 1.0, "good", None)])
    push(bench)
    tamper(bench, f"DELETE FROM samples WHERE channel = {number}", f"DELETE FROM channels WHERE id = {number}")
    evaluate(bench)
    assert local(bench, f"SELECT count(*) FROM channels WHERE id = {number}") == [(1,)]
    assert push(bench)["runs"] == 1
    assert query(url, "SELECT count(*) FROM archive.samples") == local(bench, "SELECT count(*) FROM samples")
    assert readings_there(url, "north") == readings_here(bench)


def test_a_namesake_and_an_older_backup_change_nothing(url, copy_of_worked, tmp_path):
    bench, older = copy_of_worked(url), copy_of_worked(url, folder="older")
    evaluate(bench)
    push(bench)
    before = readings_there(url, "north"), query(url, "SELECT * FROM archive.endings")
    namesake = fill(plain_bench(tmp_path / "namesake", url, "north", 'keep = "1d"'), [MAY_2020, MAY_2020 + 1])
    for other, prepare in ((namesake, str), (older, str), (older, evaluate)):
        prepare(other)
        with pytest.raises(BenchError, match=r"does not continue.*another.*daq archive restore"):
            push(other)
    assert (readings_there(url, "north"), query(url, "SELECT * FROM archive.endings")) == before
    assert len(readings_here(namesake)) == 4

    assert push(edit(older, ('"north"', '"north-2"')))["runs"] == 3
    (item,) = invoke_json("history", "0001", "--archive", url)
    assert {one["run"] for one in item["runs"]} == {"north-2/1", "north-2/2", "north-2/3", "north/3"}


def test_keep_drops_only_old_samples_under_no_run(url, copy_of_worked, tmp_path):
    bench, now_ms = copy_of_worked(url, more='keep = "90d"'), time.time_ns() // 10**6
    sealed = readings_here(bench)
    fill(bench, [now_ms - days * DAY_MS for days in (300, 200, 91, 89)])
    invoke("backup", tmp_path / "copy.sqlite", "--bench", bench)
    everything = readings_here(bench)
    assert push(bench)["dropped"] == 6
    assert len(readings_here(bench)) == len(sealed) + 2
    assert set(sealed) < set(readings_here(bench))
    assert readings_there(url, "north") == everything
    assert push(bench)["samples"] == 0
    assert invoke_json("verify", "--all", "--bench", bench)["ok"]
    assert "--archive URL" in invoke("export", "--out", "all.csv", "--bench", bench).stderr

    shutil.copy(tmp_path / "copy.sqlite", tmp_path / "second.sqlite")
    invoke("backup", tmp_path / "copy.sqlite", "--bench", bench)
    tamper(bench, "DELETE FROM samples WHERE time = (SELECT min(time) FROM samples)")
    with pytest.raises(BenchError, match="is left as it is"):
        invoke("backup", tmp_path / "second.sqlite", "--bench", bench)


def test_keep_spares_sealed_and_open_runs_however_old(url, copy_of_worked, monkeypatch):
    bench = copy_of_worked(url, more='keep = "1d"')
    ((ended,),) = local(bench, "SELECT ended FROM runs WHERE id = 1")
    fill(bench, [ended + days * DAY_MS for days in (2, 10, 11, 12)])
    with Store(Home.of(bench).database) as store:
        store.runs.start(StoredRun("sequence", False, ended + 10 * DAY_MS, "me", "", "", "", "", "", {}, {}))
    monkeypatch.setattr(time, "time_ns", lambda: (ended + 1000 * DAY_MS) * 10**6)
    assert push(bench)["dropped"] >= 2
    left = local(bench, f"SELECT DISTINCT (time - {ended}) / {DAY_MS} FROM samples WHERE time > {ended + DAY_MS}")
    assert left == [(10,), (11,), (12,)]
    assert [one["seal_whole"] for one in invoke_json("verify", "--all", "--bench", bench)["runs"]] == [True, True]


def test_keep_believes_only_the_samples_themselves(url, tmp_path):
    bench = fill(plain_bench(tmp_path, url), range(MAY_2020, MAY_2020 + 10))
    whole = readings_here(bench)
    assert push(bench)["dropped"] == 0
    edit(bench, ("[archive]", '[archive]\nkeep = "1d"'))
    query(url, "UPDATE archive.samples SET value = value + 1e-13 WHERE channel = 1")
    with pytest.raises(BenchError, match="differs from the archive's"):
        push(bench)
    assert readings_here(bench) == whole
    query(url, "DELETE FROM archive.samples WHERE channel = 1")
    assert push(bench)["dropped"] == 18
    assert readings_there(url, "plain") == whole


def test_a_hole_is_filled_again_and_a_differing_sample_holds_up_nothing_else(url, tmp_path):
    bench = fill(plain_bench(tmp_path, url), range(MAY_2020, MAY_2020 + 10))
    push(bench)
    query(url, "DELETE FROM archive.samples WHERE channel = 1")
    assert push(bench)["samples"] == 10
    query(url, "UPDATE archive.samples SET value = 77.5 WHERE channel = 1")
    fill(bench, [MAY_2020 + 20, MAY_2020 + 5 * DAY_MS])
    with pytest.raises(BenchError, match=r"the archive has 77\.5"):
        push(bench)
    assert len(readings_there(url, "plain")) == len(readings_here(bench))


def test_an_archive_that_lacks_dropped_samples_is_named_and_their_last_backup_is_kept(url, tmp_path):
    bench = fill(plain_bench(tmp_path, url), range(MAY_2020, MAY_2020 + 10))
    invoke("backup", tmp_path / "copy.sqlite", "--bench", bench)
    assert push(edit(bench, ("[archive]", '[archive]\nkeep = "1d"')))["dropped"] == 18
    assert "lacks" not in invoke("archive", "push", "--bench", bench).stderr
    query(url, "DELETE FROM archive.samples")
    assert "lacks samples that the bench has dropped" in invoke("archive", "push", "--bench", bench).stderr
    with pytest.raises(BenchError, match="is left as it is"):
        invoke("backup", tmp_path / "copy.sqlite", "--bench", bench)
    for _ in range(2):
        invoke("backup", tmp_path / "other.sqlite", "--bench", bench)


def test_a_missing_password_file_renews_the_password_and_a_shared_role_is_pointed_out(url, tmp_path):
    def init(bench, file):
        more = "--role", "renewed", "--password-file", tmp_path / file
        return invoke("archive", "init", "--archive", url, "--for-bench", bench, *more)

    def runs(file):
        address = url.replace("postgres@", "renewed@")
        return invoke("archive", "push", "--archive", f"{address}?password_file={tmp_path / file}", "--bench", bench)

    bench = fill(plain_bench(tmp_path, url), [MAY_2020])
    init("plain", "first.txt")
    assert "other benches too: plain" in init("second", "second.txt").stderr
    assert "2 samples" in runs("second.txt").stdout
    with pytest.raises(BenchError, match="password authentication failed"):
        runs("first.txt")
