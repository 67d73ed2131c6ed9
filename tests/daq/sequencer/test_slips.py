"""Confirming an answer that would condemn the item, and taking a point again."""

import re

import pytest

from daq.bench.values import epoch_ms
from daq.errors import InputError
from daq.simulation.rehearsal import rehearsing
from tests.support.commands import invoke_json
from tests.support.files import edit, lay_out
from tests.support.outages import finish, outage, pass_time, reach, short_run, start_and_reach
from tests.support.runs import figure
from tests.support.sequences import THREE_POINTS, dry_block, true_error, values

ASKED = (
    THREE_POINTS.replace("[100, 200, 300]", "[100, 200]")
    + """numbers.gap = { ask = "Gap?", unit = "mm" }
figures.size = { formula = "gap", unit = "mm", range = [29, 31] }
"""
)


async def answer(rehearsal, typed, **more):
    await pass_time(rehearsal, until=lambda: rehearsal.daemon.engine.run.open_prompt)
    return await rehearsal.control.call("answer", typed=typed, **more)


def unattended(bench):
    return rehearsing(bench, operator=False)


async def test_only_an_answer_that_fails_the_item_is_held_back_and_only_for_a_person(tmp_path):
    bench, program = short_run(tmp_path)
    async with unattended(bench) as rehearsal:
        await rehearsal.start(program)
        for typed in ("21", "50", "100"):
            assert await answer(rehearsal, typed, careful=True) is None
        assert "the item fails" in (await answer(rehearsal, "no", careful=True))["text"]
        for _ in range(5):
            assert await answer(rehearsal, "yes", careful=True) is None
        question = await answer(rehearsal, "301", careful=True)
        assert "301 mm, and 29 … 31 is allowed" in question["text"]
        assert await answer(rehearsal, "301") is None
        assert figure(await finish(rehearsal), "aperture")["verdict"] == "fail"


async def test_a_reading_by_eye_that_would_fail_its_item_is_held_back(tmp_path):
    bench, program = lay_out(tmp_path, "thermometers")
    edit(program, ("[0, 50, 100, 150]", "[50]"), ("points = [0, 50, 100] ", ""), ('fit = "cvd"', ""))
    async with unattended(bench) as rehearsal:
        await rehearsal.start(program)
        for typed in ("21", "50", "100", "yes"):
            await answer(rehearsal, typed)
        assert "the item fails" in (await answer(rehearsal, "51,2", careful=True))["text"]
        assert "slipped comma" in (await answer(rehearsal, "502", careful=True))["text"]
        assert await answer(rehearsal, "50,2", careful=True) is None


@pytest.mark.parametrize("is_killed", [False, True])
async def test_a_repeat_goes_back_asks_again_and_says_that_the_first_take_failed(tmp_path, is_killed):
    bench, program = dry_block(tmp_path, ASKED)
    async with unattended(bench) as rehearsal:
        await rehearsal.start(program)
        await answer(rehearsal, "35")
        await reach(rehearsal, "step/1/point/200/steady", then_s=200)
        assert (await rehearsal.control.call("repeat"))["stage"] == "Step 1, point 100"
        if is_killed:
            await reach(rehearsal, "step/1/point/100/steady", then_s=30)
            await outage(rehearsal, 20)
        for typed in ("30,1", "30,2"):
            await answer(rehearsal, typed)
        result = await finish(rehearsal)
    assert (result["verdict"], values(result, "size")) == ("pass", [30.1, 30.2])
    assert values(result, "error") == pytest.approx([true_error(100), true_error(200)], abs=0.02)
    assert [one["kind"] for one in result["doubts"]] == ["repeated"]
    assert [one["step"] for one in result["repeated"] if "repeated" in one["reason"]] == ["step/1/point/100/set"]
    assert invoke_json("verify", "--bench", bench)["ok"]


@pytest.mark.parametrize(
    ("name", "key"), [("blackbody", "drift/window"), ("blackbody", "point/150/steady"), ("chamber", "point/100/steady")]
)
@pytest.mark.trial
async def test_a_method_comes_to_the_same_figures_after_a_repeat(tmp_path, name, key):
    results = []
    for folder in ("plain", "repeated"):
        bench, program = short_run(tmp_path / folder) if name == "blackbody" else lay_out(tmp_path / folder, name)
        async with rehearsing(bench) as rehearsal:
            await start_and_reach(rehearsal, program, key, then_s=60)
            if folder == "repeated":
                await rehearsal.control.call("repeat")
            results.append(await finish(rehearsal))
    assert [(one["verdict"], bool(one["repeated"])) for one in results] == [("pass", False), ("pass", True)]
    for before, after in zip(*(one["characteristics"] for one in results), strict=True):
        if before["unit"] == "s" and before["limit"]:  # a timing that was begun half way would be far too short
            assert after["value"] == pytest.approx(before["value"], rel=0.25)


async def test_there_is_nothing_to_repeat_at_first_and_a_held_run_keeps_its_progress(tmp_path):
    bench, program = dry_block(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "step/1/point/100/steady")
        with pytest.raises(InputError, match="nothing to repeat"):
            await rehearsal.control.call("repeat")
        await reach(rehearsal, "step/1/point/300/steady")
        await outage(rehearsal, 2 * 3600)
        await pass_time(rehearsal, until=lambda: rehearsal.daemon.engine.run.standing)
        held = rehearsal.daemon.engine.status()
        assert (held["status"], held["stage"]) == ("paused", "step/1/point/300")
        assert held["progress"] == pytest.approx(2 / 3, abs=0.05)
        with pytest.raises(InputError, match="cannot repeat a point now"):
            await rehearsal.control.call("repeat")


async def test_the_pyrometer_is_aimed_back_at_the_centre_and_the_paper_has_the_time_of_the_command(tmp_path):
    bench, program = short_run(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "point/500/readings/1", then_s=20)
        run = rehearsal.daemon.engine.run
        asked_ms = run.rig.clock.now_ms()
        await rehearsal.control.call("repeat")
        result = await finish(rehearsal)
        later = [one for one in run.rig.store.runs.answers(run.id) if one.time >= asked_ms]
    assert re.search(r"once more\. Aim .* centre", min(later, key=lambda one: one.time).question)
    assert epoch_ms(result["repeated"][0]["time"]) == pytest.approx(asked_ms, abs=10_000)
    assert result["verdict"] == "pass"


async def test_what_was_done_for_one_reading_only_is_not_put_back(tmp_path):
    bench, program = lay_out(tmp_path, "blackbody-8566")
    async with rehearsing(bench) as rehearsal:
        await rehearsal.start(program)
        engine = rehearsal.daemon.engine
        await pass_time(rehearsal, until=lambda: "point/300/readings/0/1/balance" in engine.run.passed)
        store = engine.run.rig.store
        await rehearsal.control.call("repeat")
        await reach(rehearsal, "instability/300", then_s=10)
        again = [one.question for one in store.runs.answers(1) if "taken again" in one.question]
    assert len(again) == 1
    assert "at the centre of its aperture" in again[0]
