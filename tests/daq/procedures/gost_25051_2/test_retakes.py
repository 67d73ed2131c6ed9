"""Runs that find something wrong with the bench on their way."""

import pytest

from daq.bench.values import epoch_ms
from tests.support.chamber import short
from tests.support.files import append, edit
from tests.support.runs import failed, figure, perform, until_step


async def test_an_arrival_in_a_gap_is_timed_again_from_the_base(tmp_path):
    bench, program = short(tmp_path, ("[limits]", '[limits]\ntime_to_hot = "25min"'))
    mended = []

    async def break_probe(rehearsal):
        scene, clock = rehearsal.simulators.scene, rehearsal.daemon.rig.clock
        await until_step(rehearsal, "point/70/arrival")
        await clock.sleep(420)
        scene.air_at = lambda probe: 1e4
        await clock.sleep(360)
        del scene.air_at
        mended.append(clock.now_ms())

    result = await perform(bench, program, break_probe)
    time = figure(result, "time_to_reach")
    assert (result["verdict"], time["value"]) == ("pass", pytest.approx(48 / 5 * 60 + 25, abs=40))
    assert epoch_ms(time["inputs"][0]["from"]) > mended[0] + 20 * 60_000


async def test_walls_that_spoil_the_probes_stop_the_run_at_the_first_temperature(tmp_path):
    bench, program = short(tmp_path, point="70, 90")
    wall = 'wall_door = { instrument = "scanner", input = "resistance_4w", channel = 204, sensor = "100П" }'
    append(edit(bench, ("[channels]\n", f"[channels]\n{wall}\n")), "[simulation.parameters]\nwall_loss = 25")
    result = await perform(bench, edit(program, ("[roles]", '[roles]\nwalls = ["wall_door"]')))
    assert (result["verdict"], result["status"], failed(result)) == ("incomplete", "stopped", set())
    assert "at 70 °C does not meet clause 3.2" in result["reason"]
    assert figure(result, "temperature", 90)["value"] is None
