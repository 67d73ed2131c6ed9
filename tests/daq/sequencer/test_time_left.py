"""A run's time left, from the earlier runs of its type."""

import asyncio
import shutil
import tomllib

import pytest
import tomli_w

from benchmarks.forecast import time_left_errors
from daq.simulation.rehearsal import rehearsing
from tests.support.commands import invoke, invoke_json
from tests.support.files import append, edit, lay_out
from tests.support.outages import pass_time
from tests.support.sequences import dry_block

ITEM = '[item]\nname = "Термометр"\ntype = "ТС-1"\nserial = "1"'


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    """A slow block that has been run once, and by how much that run was misjudged."""
    bench, program = dry_block(tmp_path_factory.mktemp("known"), heating_k_per_min=2)
    append(edit(program, ("[100, 200, 300]", "[60, 100]")), ITEM)
    return bench.parent, asyncio.run(time_left_errors(bench, seed=1))


@pytest.fixture
def lab(known, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(known[0], tmp_path / "lab"))
    return tmp_path / "lab"


def planned(status=0):
    report = invoke_json("check", "program.toml", status=status)
    return report["earlier_runs"], sum(stage["duration_s"] for stage in report["plan"])


async def test_the_next_item_is_timed_within_15_percent_all_the_way(known, lab):
    assert abs(known[1][0]) > 0.15
    edit(lab / "program.toml", ('serial = "1"', 'serial = "2"'), ("ТС-1", "тс-1 "))
    assert max(map(abs, await time_left_errors(lab / "bench.toml", seed=2))) <= 0.15


async def test_a_slower_day_is_noticed_while_it_settles(lab):
    edit(lab / "program.toml", ("[60, 100]", "[60]"))
    edit(lab / "bench.toml", ("heating_k_per_min = 2", "heating_k_per_min = 0.8"))
    errors = await time_left_errors(lab / "bench.toml", seed=2)
    assert errors[0] < -0.3
    assert abs(errors[len(errors) * 2 // 3]) < 0.3


def test_the_check_times_its_plan_by_runs_of_the_same_type_and_sequence(lab):
    runs, before_s = planned()
    assert runs == 1
    assert "that the times are from: 1" in invoke("check", "program.toml").stdout
    edit(lab / "program.toml", ("readings = 10", 'hold = "30min"\nreadings = 10'))
    assert planned() == (1, pytest.approx(before_s + 3600))
    edit(lab / "program.toml", ("ТС-1", "ТС-2"))
    assert planned()[0] == 0
    edit(lab / "program.toml", ("ТС-2", "ТС-1"), ("[[steps]]", 'title = "Another"\n[[steps]]'))
    assert planned()[0] == 0


def test_simulated_runs_say_nothing_of_a_real_bench(lab):
    table = tomllib.loads((lab / "bench.toml").read_text(encoding="utf-8"))
    del table["simulation"]
    (lab / "bench.toml").write_text(tomli_w.dumps(table), encoding="utf-8")
    assert planned(status=3)[0] == 0


async def test_a_run_that_was_paused_or_given_up_teaches_nothing(lab):
    before = await asyncio.to_thread(planned)
    async with rehearsing(lab / "bench.toml") as rehearsal:
        for command, then in (("pause", "resume"), ("abort", None)):
            run = await rehearsal.start(lab / "program.toml")
            await pass_time(rehearsal, 600)
            await rehearsal.control.call(command)
            if then:
                await pass_time(rehearsal, until=lambda: rehearsal.daemon.engine.run.standing)
                await rehearsal.control.call(then)
            rehearsal.release()
            await rehearsal.result(run)
    assert await asyncio.to_thread(planned) == before


@pytest.mark.trial
async def test_steps_that_are_not_named_after_their_stage(tmp_path):
    bench, _ = lay_out(tmp_path, "blackbody-8566")
    await time_left_errors(bench, seed=1)
    assert max(map(abs, await time_left_errors(bench, seed=2))) <= 0.15
