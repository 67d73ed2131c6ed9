"""However a run ends or is cut, the simulated lamps record no step."""

import asyncio
import signal

import pytest

from daq.bench.home import Home
from daq.service.client import call
from daq.simulation.rehearsal import rehearsing
from tests.support.files import append, edit, lay_out
from tests.support.processes import background, eventually, status_of

DARK = {"item": 0, "reference": 0}


async def until(rehearsal, holds):
    while not holds():
        assert rehearsal.daemon.engine.run is not None, "the run ended too soon"
        await rehearsal.daemon.until(rehearsal.daemon.rig.sampler.ticked.next())


async def test_an_abort_in_mid_ramp(tmp_path):
    bench, program = lay_out(tmp_path, "lamp")
    async with rehearsing(bench) as rehearsal:
        number, scene = await rehearsal.start(program), rehearsal.simulators.scene
        await until(rehearsal, lambda: scene.settings["reference"] > 8)
        await rehearsal.control.call("abort")
        result = await rehearsal.result(number)
        assert (result["status"], scene.damage, scene.settings) == ("aborted", [], DARK)
    logged_s = {name: 3600 * line["hours"] for name, line in result["conclusions"]["burning"]["run"].items()}
    # A sample is taken each minute, so as much may be missed at either end.
    assert logged_s == pytest.approx({name: lamp.lit_s(scene.time_s) for name, lamp in scene.lamps.items()}, abs=120)


async def test_an_alarm_in_mid_ramp(tmp_path):
    bench, program = lay_out(tmp_path, "lamp")
    edit(bench, ('reference = "shunt"', 'alarm = { high = 5, action = "safe" }\nreference = "shunt"'))
    async with rehearsing(bench) as rehearsal:
        result, scene = await rehearsal.result(await rehearsal.start(program)), rehearsal.simulators.scene
        assert (result["verdict"], result["status"]) == ("incomplete", "stopped")
        assert "current" in result["reason"]
        assert (scene.damage, scene.settings) == ([], DARK)


async def test_a_pause_and_a_stop_with_the_switches_worked_by_the_daemon(tmp_path):
    bench, program = lay_out(tmp_path, "lamp")
    append(bench, '[channels.switch]\ninstrument = "supply"\ninput = "output"\nlimits = [0, 1]\nsafe = 0')
    async with rehearsing(bench) as rehearsal:
        await rehearsal.start(edit(program, ("[roles]", '[roles]\nswitch = "switch"')))
        scene = rehearsal.simulators.scene
        await until(rehearsal, lambda: scene.settings["item"] > 2)
        await rehearsal.control.call("pause")
        await rehearsal.control.call("resume")
        await until(rehearsal, lambda: scene.settings["item"] > 4)
        await rehearsal.stop()
        assert (scene.settings, scene.switches["item"]) == (DARK, 0)
        await rehearsal.boot()
        rehearsal.release()
        await until(rehearsal, lambda: rehearsal.daemon.engine.run.journal.last("circuit"))
        assert scene.lamps["item"].amperes > 11
    assert scene.damage == []


@pytest.mark.trial
async def test_a_crash_costs_one_point_or_one_hour_and_no_more(tmp_path):
    bench, program = lay_out(tmp_path, "lamp")
    edit(
        program, ("on_request =", "# "), ("polynomial_degree =", "# "), ("range = [800, 2000]", "range = [1700, 2000]")
    )
    async with rehearsing(bench) as rehearsal:
        number = await rehearsal.start(program)
        for key in ("graduation/1/curve/1/1/1800", "ageing/3"):
            await until(rehearsal, lambda key=key: rehearsal.daemon.engine.run.journal.last(key))
            await rehearsal.restart(outage_s=300)
        result = await asyncio.wait_for(rehearsal.result(number), 280)
        again = next(step for step in rehearsal.daemon.rig.store.runs.steps(number) if step.attempt == 2)
    assert (result["verdict"], rehearsal.simulators.scene.damage) == ("pass", [])
    assert [one["step"] for one in result["repeated"]] == ["graduation/1/curve/1/1/1800", "ageing/3"]
    assert again.ended - again.started > 30 * 60_000


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=["SIGTERM", "kill"])
def test_a_real_daemon_is_stopped_in_mid_ramp_and_started_again(tmp_path, how):
    bench, program = lay_out(tmp_path, "lamp")
    edit(bench, ("speed = 1 ", "speed = 120 "), ("operator = false", "operator = true"))
    home = Home.of(bench)

    def truth(name):
        return float(call(home.simulator_socket, "reply", kind="number", topic=name, data={}))

    with background("sim", bench):
        with background("serve", bench) as daemon:
            call(home.control_socket, "run", program=program.read_text(encoding="utf-8"), file_name=str(program))
            eventually(lambda: truth("supply") > 2, 120)
            daemon.send_signal(how)
            daemon.wait(120)
        left_a = truth("supply")
        assert left_a == 0 if how == signal.SIGTERM else 2 < left_a < 11.5
        with background("serve", bench):
            eventually(lambda: truth("supply") > min(max(left_a, 2) + 1, 11.4), 120)
            assert status_of(bench)["run"]["id"] == 1
        assert [truth(name) for name in ("supply", "reference_supply", "damage")] == [0, 0, 0]
