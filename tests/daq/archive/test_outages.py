"""The daemon and the server as real processes, which die or hang in mid-transfer."""

import asyncio
import contextlib
import shutil
import socket
import time
from itertools import pairwise

import psycopg
import pytest

from daq.cli.views.bench import status_view
from daq.cli.views.style import console
from daq.simulation.rehearsal import rehearsing
from daq.store.pieces import DAY_MS
from tests.support.archive import fill, local, plain_bench, query, readings_here, readings_there
from tests.support.commands import invoke, invoke_json
from tests.support.files import lay_out
from tests.support.outages import pass_time
from tests.support.processes import background, daq, eventually, status_of

MAY_2020 = 1_588_291_200_000
_WAITING = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'COPY archive.samples%'"


@contextlib.contextmanager
def held_at(url, time_ms):
    """A sample that is not committed stops a transfer half-way through, where that one comes."""
    query(url, "SELECT archive.make_room(archive.moment(%s))", time_ms)
    with contextlib.closing(psycopg.connect(url)) as holder:
        holder.execute("INSERT INTO archive.samples VALUES (archive.moment(%s), 1, 1, 0, 0, 0)", [time_ms])
        yield lambda: eventually(lambda: query(url, _WAITING))


@pytest.mark.trial
def test_the_daemon_and_the_server_are_killed_in_mid_transfer(server, url, tmp_path):
    bench = fill(plain_bench(tmp_path, url), range(MAY_2020, MAY_2020 + 4 * DAY_MS, 60_000))
    with held_at(url, MAY_2020 + 3 * DAY_MS // 2) as until_it_waits, background("serve", bench) as daemon:
        until_it_waits()
        daemon.kill()
    assert query(url, "SELECT count(*) FROM readings") == [(2 * 1440,)]
    eventually(lambda: not query(url, _WAITING))

    with held_at(url, MAY_2020 + 5 * DAY_MS // 2) as until_it_waits, background("serve", bench):
        until_it_waits()
        server.crash()
        try:
            eventually(lambda: status_of(bench)["archive"]["problem"])
            assert status_of(bench)["archive"]["behind_s"] > 365 * 86400
            assert "behind the bench" in daq("status", "--bench", bench).stdout
        finally:
            server.start()
        eventually(lambda: not status_of(bench)["archive"]["problem"])
        now = status_of(bench)["time"]
        eventually(lambda: query(url, "SELECT 1 FROM readings WHERE time > %s", now))
    invoke("archive", "push", "--bench", bench)
    assert readings_there(url, "plain") == readings_here(bench)
    assert query(url, "SELECT id, kind FROM archive.events ORDER BY id") == local(bench, "SELECT id, kind FROM events")
    assert local(bench, "SELECT kind FROM events WHERE kind LIKE 'archive%'") == [
        ("archive_failed",),
        ("archive_level",),
    ]


def test_a_server_that_hangs_delays_no_tick_and_no_exit(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        bench = plain_bench(tmp_path, f"postgresql://me@127.0.0.1:{silent.getsockname()[1]}/lab")
        with background("serve", bench) as daemon, silent.accept()[0]:
            eventually(lambda: len(local(bench, "SELECT time FROM ticks")) >= 5)
            assert status_of(bench)["archive"]["behind_s"] is None
            began = time.monotonic()
            daemon.terminate()
            assert daemon.wait() == 0
            assert time.monotonic() - began < 4  # the connection would be given up after 10 s
    assert {b - a for (a,), (b,) in pairwise(local(bench, "SELECT time FROM ticks"))} == {500}


async def test_the_daemon_sends_its_own_run_and_a_table_from_the_desk(url, copy_of_worked, monkeypatch):
    monkeypatch.setattr("daq.service.archiver.EVERY_S", 0.2)
    bench = copy_of_worked(url)
    async with rehearsing(bench) as rehearsal:
        run = await rehearsal.start(bench.with_name("program.toml"))
        await pass_time(rehearsal, 300)
        await asyncio.to_thread(eventually, lambda: len(query(url, "SELECT 1 FROM runs")) == 3)
        rehearsal.release()
        await rehearsal.daemon.control.abort("me")
        await rehearsal.result(run)
        rehearsal.freeze()
        await asyncio.to_thread(eventually, lambda: len(query(url, "SELECT 1 FROM archive.endings")) == 3)
        await asyncio.to_thread(daq, "evaluate", "program.toml", "table.csv", cwd=bench.parent)
        await asyncio.to_thread(eventually, lambda: len(query(url, "SELECT 1 FROM archive.endings")) == 4)
    assert [one["ok"] for one in invoke_json("verify", "--all", "--archive", url)["runs"]] == [True] * 4


async def test_status_warns_before_the_disk_is_full(tmp_path, monkeypatch):

    usage = shutil.disk_usage(".")
    async with rehearsing(lay_out(tmp_path)[0]) as rehearsal:
        for free, is_low in ((10**11, False), (10**7, True)):
            monkeypatch.setattr(shutil, "disk_usage", lambda _, free=free: usage._replace(free=free))
            with (out := console()).capture() as shown:
                out.print(status_view(await rehearsal.daemon.control.status("me"), 120))
            assert ("NEARLY FULL: 10 MB" in shown.get()) == is_low
