"""A run outlives its daemon. Where a source has a bias, its run ends at the first point."""

import itertools
import sqlite3
from collections import Counter

import pytest

from daq.audit.verification import verify
from daq.bench.home import Home
from daq.bench.values import epoch_ms
from daq.errors import BenchError
from daq.simulation.rehearsal import rehearsing
from tests.support.files import append, edit, lay_out
from tests.support.outages import (
    alarms,
    crash_everywhere,
    finish,
    outage,
    pass_time,
    reach,
    short_run,
    spacings,
    start_and_reach,
    tick_times,
    writes_to,
)
from tests.support.runs import failed, figure, perform

MINUTE_MS = 60_000


@pytest.fixture
def files(tmp_path):
    return short_run(tmp_path, bias=-3)


def power_cut(rehearsal):
    rehearsal.simulators.scene.furnace.setpoint = 22.0


@pytest.mark.trial
async def test_a_crash_at_every_journal_position_changes_nothing(tmp_path, monkeypatch):
    calm = await perform(*short_run(tmp_path / "calm"))
    bench, program = short_run(tmp_path / "crashing")
    async with rehearsing(bench) as rehearsal:
        writes = writes_to(rehearsal, "controller", "setpoint")
        result, positions = await crash_everywhere(rehearsal, program, monkeypatch, lambda _: rehearsal.restart())
        store = rehearsal.daemon.rig.store
        steps = [step for step in store.runs.steps(1) if step.kind != "interruption" and "resumed/" not in step.key]
        assert verify(store, store.runs.find(1))["ok"]
        times = [time for time in tick_times(store) if time <= epoch_ms(result["ended"])]
        asked = Counter(answer.key for answer in store.runs.answers(1))

    assert (result["verdict"], result["status"]) == ("pass", "finished")
    keys = {step.key for step in steps}
    assert len(keys) > 45
    assert set(positions) == {(key, position) for key in keys for position in ("begun", "acted", "recorded")}
    assert Counter(step.key for step in steps if step.status == "done") == dict.fromkeys(keys, 1)
    assert asked == {step.key: 1 for step in steps if step.kind == "ask"}
    assert spacings(times).keys() == {20_000}
    # The source goes to each point once, and is never sent back to an earlier one.
    route = [value for (_, before), (_, value) in itertools.pairwise(writes) if value != before]
    assert route[-6:] == [50, 150, 300, 400, 500, 20]
    assert set(route[:-6]) == {20, 500}
    for name, point, within in (("warmup_time", 500, 60), ("correction", 50, 0.15), ("correction", 500, 0.15)):
        assert figure(result, name, point)["value"] == pytest.approx(figure(calm, name, point)["value"], abs=within)


@pytest.mark.parametrize("kill", [True, False], ids=["power cut", "SIGTERM"])
async def test_a_window_is_retaken_only_once_the_source_is_back_and_has_settled(files, kill):
    async with rehearsing(files[0]) as rehearsal:
        furnace = rehearsal.simulators.scene.furnace
        await start_and_reach(rehearsal, files[1], "drift/window", 600)
        await outage(rehearsal, 600, kill, lambda: kill and power_cut(rehearsal))
        back_ms = rehearsal.daemon.rig.clock.now_ms()
        assert furnace.cavity < 300
        result = await finish(rehearsal)
    assert failed(result) == {("correction", "5.5")}
    drift = figure(result, "drift")
    assert drift["verdict"] == "pass"
    assert epoch_ms(drift["inputs"][0]["from"]) >= back_ms + 45 * MINUTE_MS - 20_000
    reason = "the daemon was down for 10 min" if kill else "the daemon was stopped"
    assert [(one["step"], one["reason"][: len(reason)]) for one in result["repeated"]] == [("drift/window", reason)]


async def test_a_restart_that_leaves_no_gap_costs_no_window(files):
    async with rehearsing(files[0]) as rehearsal:
        await start_and_reach(rehearsal, files[1], "drift/window", 1500)
        crashed_ms = rehearsal.daemon.rig.clock.now_ms()
        await outage(rehearsal, 10)
        result = await finish(rehearsal)
    (window,) = figure(result, "drift")["inputs"]
    assert epoch_ms(window["to"]) - crashed_ms == pytest.approx(5 * MINUTE_MS, abs=20_000)
    assert figure(result, "instability")["details"]["n"] >= 89  # a tick may fall in the outage


@pytest.mark.trial
async def test_a_disturbed_warm_up_is_timed_again_from_cold(files, tmp_path):
    calm = await perform(*short_run(tmp_path / "calm", bias=-3))
    async with rehearsing(files[0]) as rehearsal:
        await start_and_reach(rehearsal, files[1], "warmup/steady", 900)
        await outage(rehearsal, 1500, meanwhile=lambda: power_cut(rehearsal))
        result = await finish(rehearsal)
    # It starts from just under 50 °C and not from 22 °C, which at 25 K a minute saves about a minute.
    assert figure(result, "warmup_time")["value"] == pytest.approx(figure(calm, "warmup_time")["value"] - 60, abs=80)
    assert "warmup/steady" in [one["step"] for one in result["repeated"]]


async def test_after_a_long_outage_it_waits_on_a_safe_bench_even_through_another_crash(files):
    async with rehearsing(files[0]) as rehearsal:
        furnace = rehearsal.simulators.scene.furnace
        await start_and_reach(rehearsal, files[1], "point/50/readings/1")
        for seconds in (3700, 0):
            await outage(rehearsal, seconds)
            await pass_time(rehearsal)
            await pass_time(rehearsal, 0.1)
            status = await rehearsal.control.call("status")
            assert (status["run"]["status"], furnace.setpoint) == ("paused", 20)
            assert "resume_within is 1 h" in status["alarms"][0]["message"]
        await rehearsal.control.call("resume")
        result = await finish(rehearsal)
        assert alarms(rehearsal) == []
    assert figure(result, "correction", 50)["value"] == pytest.approx(-3, abs=0.3)
    # Read on a source that had not come back to 50 °C, the second position would differ by many kelvin.
    assert figure(result, "surface_deviation", 50)["value"] < 0.3


def change_the_software(bench):
    with sqlite3.connect(Home.of(bench).database) as connection:
        connection.execute("UPDATE runs SET checksum = 'another'")
    connection.close()


CHANGES = {
    "calculating code has changed": change_the_software,
    r"instruments\.pyrometer\.emissivity": lambda bench: edit(bench, ("emissivity = 1.0", "emissivity = 0.9")),
    r"channels\.mains_voltage\.range": lambda bench: edit(bench, ("range = 750", "range = 100")),
    "has no channel 'mains_voltage'": lambda bench: edit(bench, ("channels.mains_voltage", "channels.mains")),
    "outside the limits": lambda bench: edit(bench, ("[0, 550]", "[0, 450]")),
    r"pyrometer\.correction": lambda bench: edit(bench.with_name("references.toml"), ("# correction", "correction")),
}


@pytest.mark.parametrize("cause", CHANGES)
async def test_a_run_does_not_go_on_with_readings_that_mean_something_else(files, cause):
    bench, program = files
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "warmup/steady")
        await outage(rehearsal, meanwhile=lambda: CHANGES[cause](bench))
        await pass_time(rehearsal, 0.1)
        assert (alarms(rehearsal), rehearsal.simulators.scene.furnace.setpoint) == ([("run_held", None)], 20)
        with pytest.raises(BenchError, match=cause):
            await rehearsal.control.call("resume")
        await rehearsal.control.call("abort")
        assert (await finish(rehearsal))["verdict"] == "incomplete"


async def test_a_harmless_change_of_the_bench_file_is_no_obstacle_and_is_on_record(files):
    bench, program = files
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "warmup/steady")
        await outage(rehearsal, meanwhile=lambda: edit(bench, ('"5s"', '"6s"'), ("[0, 550]", "[0, 520]")))
        await pass_time(rehearsal, 60)
        assert (alarms(rehearsal), rehearsal.simulators.scene.furnace.setpoint) == ([], 500)
        assert any('"6s"' in event.data.get("bench", "") for event in rehearsal.daemon.rig.store.events.read(run=1))


async def test_nothing_is_written_to_another_instrument_at_the_same_address(files):
    def swap():
        with sqlite3.connect(Home.of(files[0]).database) as connection:
            connection.execute("UPDATE runs SET instruments = json_set(instruments, '$.controller', 'the first one')")
        connection.close()

    async with rehearsing(files[0]) as rehearsal:
        await start_and_reach(rehearsal, files[1], "warmup/steady")
        writes = writes_to(rehearsal, "controller", "setpoint")
        await outage(rehearsal, meanwhile=swap)
        await pass_time(rehearsal, 0.1)
        with pytest.raises(BenchError, match="the first one"):
            await rehearsal.control.call("resume")
        assert set(alarms(rehearsal)) == {("run_held", None), ("not_safe", "setpoint")}
    assert len(writes) == 1


async def test_an_instrument_that_starts_later_than_the_pc_is_waited_for(files):
    async with rehearsing(files[0]) as rehearsal:
        await start_and_reach(rehearsal, files[1], "drift/window")
        port, address = rehearsal.simulators.ports["controller"], rehearsal.daemon.rig.bench.drivers["controller"]
        await port.close()
        await outage(rehearsal, 30, meanwhile=lambda: power_cut(rehearsal))
        await pass_time(rehearsal, 120)
        await port.listen(*address.wiring.link.address.endpoint)
        await pass_time(rehearsal, 10)
        assert (alarms(rehearsal), rehearsal.simulators.scene.furnace.setpoint) == ([], 500)


async def test_a_program_that_can_no_longer_be_read_leaves_a_safe_bench_and_a_working_daemon(files):
    def spoil():
        with sqlite3.connect(Home.of(files[0]).database) as connection:
            connection.execute("UPDATE runs SET program = 'procedure = \"gone\"'")
        connection.close()

    async with rehearsing(files[0]) as rehearsal:
        await start_and_reach(rehearsal, files[1], "warmup/steady")
        await outage(rehearsal, meanwhile=spoil)
        await pass_time(rehearsal, 1)
        assert (alarms(rehearsal), rehearsal.simulators.scene.furnace.setpoint) == ([("run_lost", None)], 20)
        assert await rehearsal.start(files[1]) == 2


async def test_a_set_point_worked_by_hand_is_asked_for_again_after_a_stop(files):
    bench, program = files
    edit(bench, ('instrument = "controller"\ninput = "setpoint"', 'instrument = "me"\nunit = "°C"'))
    append(bench, '[instruments.me]\ndriver = "manual"')
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "drift/window")
        await rehearsal.stop()
        assert alarms(rehearsal) == [("not_safe", "setpoint")]
        power_cut(rehearsal)
        await rehearsal.boot(60)
        await reach(rehearsal, "drift/window")
        await pass_time(rehearsal, 60)
        assert (alarms(rehearsal), rehearsal.simulators.scene.furnace.setpoint) == ([], 500)


async def test_a_calibrator_gets_back_the_quantity_in_use_and_no_other(tmp_path):
    bench, program = lay_out(tmp_path, "channels")
    async with rehearsing(bench) as rehearsal:
        await start_and_reach(rehearsal, program, "group/air/1/up/2")
        wanted = dict(rehearsal.daemon.rig.outputs.wanted)
        for kill, restored in ((True, set()), (False, {"ohms", "calibrator_on"})):
            await outage(rehearsal, kill=kill)
            if not kill:  # the point is 100 Ω, which is also the safe value: that must not pass for being in place
                await rehearsal.daemon.rig.sampler.instruments["calibrator"].write("emf", 0)
            await pass_time(rehearsal, 1)
            steps = rehearsal.daemon.rig.store.runs.steps(1)
            assert {one.result["channel"] for one in steps if one.kind == "set" and "resumed" in one.key} == restored
            outputs = rehearsal.daemon.rig.outputs
            assert [await outputs.movers[name].read() for name in ("ohms", "calibrator_on")] == [wanted["ohms"], 1]
