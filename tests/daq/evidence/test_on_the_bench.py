"""A reference that sticks or is knocked, and a set point that is changed at the panel, while a run goes on."""

import tomllib

import pytest

from daq.bench.values import epoch_ms
from daq.simulation.rehearsal import rehearsing
from sims.scene import Signal
from tests.support.files import ROOT, lay_out
from tests.support.outages import alarms, finish, outage, pass_time, reach, short_run, start_and_reach
from tests.support.runs import figure


class Pyrometer:
    """Spoils what the simulated pyrometer sees, until the operator has been asked so many times to put it right."""

    def __init__(self, rehearsal, spoil, mended_after=1, reply=None):
        inputs, scene = rehearsal.simulators.devices["pyrometer"].inputs, rehearsal.simulators.scene
        true, usual_reply, self.asked = inputs["temperature"], scene.reply, 0
        first = true.read()
        inputs["temperature"] = Signal(lambda: spoil(true.read(), first) if self.asked < mended_after else true.read())

        def answer(kind, topic, data):
            self.asked += topic == "retake"
            return reply if reply and topic == "retake" else usual_reply(kind, topic, data)

        scene.reply = answer


def stuck(value, first):
    return first


def knocked(value, first):
    return value - 60


def kinds(result):
    return [one["kind"] for one in result["doubts"]]


@pytest.mark.parametrize("spoil", [stuck, knocked])
@pytest.mark.parametrize(("amplitude", "verdict"), [(0.12, "pass"), (0.4, "fail")])
async def test_the_window_is_taken_again_once_the_operator_has_put_it_right(tmp_path, spoil, amplitude, verdict):
    bench, program = short_run(tmp_path, cycle_amplitude=amplitude)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "drift/window")
        pyrometer = Pyrometer(rehearsal, spoil)
        result = await finish(rehearsal)
        told = [one.message for one in rehearsal.daemon.rig.store.events.read() if one.kind == "evidence_refused"]
    assert (result["verdict"], pyrometer.asked, kinds(result)) == (verdict, 1, ["retaken"])
    assert len(told) == 1
    assert "reference" in told[0]
    assert figure(result, "drift")["value"] == pytest.approx(0, abs=0.15)


@pytest.mark.parametrize("spoil", [stuck, knocked])
@pytest.mark.parametrize("step", ["drift/window", "point/500/readings/0"])
@pytest.mark.trial
async def test_a_reference_that_nobody_mends_gives_no_verdict(tmp_path, spoil, step):
    bench, program = lay_out(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, step)
        Pyrometer(rehearsal, spoil, mended_after=99)
        result = await finish(rehearsal)
        assert rehearsal.simulators.scene.furnace.setpoint == 20
    assert result["verdict"] == "incomplete"
    assert "reference" in result["reason"]
    assert "fail" not in {one["verdict"] for one in result["characteristics"]}
    assert any(one["refused"] for one in result["doubts"])


async def test_a_person_may_vouch_for_a_reading_that_stands_still(tmp_path):
    bench, program = short_run(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "drift/window")
        Pyrometer(rehearsal, stuck, mended_after=1, reply="ручаюсь проверено вторым пирометром")
        result = await finish(rehearsal)
    assert (result["verdict"], kinds(result), result["repeated"]) == ("pass", ["vouched"], [])
    assert "проверено вторым пирометром" in str(result["doubts"][0])
    assert "simulated operator" in str(result["doubts"][0])


async def test_nobody_can_vouch_for_a_window_at_another_temperature(tmp_path):
    bench, program = short_run(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "drift/window")
        Pyrometer(rehearsal, knocked, mended_after=99, reply="vouch it is so")
        result = await finish(rehearsal)
    assert result["verdict"] == "incomplete"
    assert "vouched" not in kinds(result)


@pytest.mark.trial
async def test_a_crash_while_readings_are_taken_again_loses_neither_them_nor_the_doubt(tmp_path):
    bench, program = short_run(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "drift/window")
        pyrometer = Pyrometer(rehearsal, stuck)
        await pass_time(rehearsal, until=lambda: pyrometer.asked)
        await pass_time(rehearsal, 600)
        await outage(rehearsal, 30)
        result = await finish(rehearsal)
    assert (result["verdict"], pyrometer.asked, kinds(result)) == ("pass", 1, ["retaken"])
    assert figure(result, "instability")["value"] > 0.05


@pytest.mark.parametrize("step", ["warmup/steady", "drift/window", "point/300/steady", "point/300/readings/1"])
async def test_a_set_point_changed_at_the_panel_is_put_back_and_costs_the_item_nothing(tmp_path, step):
    bench, program = short_run(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, step, 10)
        scene, rig = rehearsal.simulators.scene, rehearsal.daemon.rig
        wanted, changed_ms = scene.furnace.setpoint, rig.clock.now_ms()
        scene.signals["setpoint"].write(wanted - 30)
        await pass_time(rehearsal, 30)
        assert scene.furnace.setpoint in (wanted, 20)  # a warm-up begins again from cold
        result = await finish(rehearsal)
        (alarm,) = (one for one in rig.store.events.read() if one.kind == "output_changed")
    assert "setpoint" in alarm.message
    assert alarm.time - changed_ms <= 30_000
    assert result["verdict"] == "pass"
    assert result["repeated"]
    if step == "drift/window":
        assert epoch_ms(figure(result, "drift")["inputs"][0]["from"]) > changed_ms


@pytest.mark.trial
async def test_a_set_point_that_keeps_being_changed_holds_the_run(tmp_path):
    bench, program = short_run(tmp_path)
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "drift/window", 10)
        scene = rehearsal.simulators.scene
        for _ in range(4):
            await pass_time(rehearsal, 120)
            assert scene.furnace.setpoint == 500
            scene.signals["setpoint"].write(499)
        await pass_time(rehearsal, until=lambda: rehearsal.daemon.engine.run.standing)
        assert scene.furnace.setpoint == 20
        assert ("run_held", None) in alarms(rehearsal)
        await rehearsal.control.call("resume")
        await reach(rehearsal, "point/50/steady")
        assert (await finish(rehearsal))["verdict"] == "pass"


@pytest.mark.parametrize("path", sorted(ROOT.glob("config/*/bench.toml")), ids=lambda path: path.parent.name)
def test_every_example_bench_has_alarms(path):
    tables = tomllib.loads(path.read_text(encoding="utf-8"))["channels"].values()
    assert {"high", "stale", "frozen"} <= {kind for table in tables for kind in table.get("alarm", ())}
