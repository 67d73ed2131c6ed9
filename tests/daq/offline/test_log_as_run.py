"""Logs of sources that obey plain formulas, so that every figure is known beforehand."""

import math
from datetime import timedelta
from pathlib import Path

import pytest

from daq.errors import InputError
from tests.support.commands import invoke, invoke_json
from tests.support.logs import START, answer, evaluate, lay_out, write_log
from tests.support.runs import failed, figure


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def clock(minutes):
    return f"{START + timedelta(minutes=minutes):%H:%M:%S}"


SETPOINT = {"setpoint": lambda true, value, second: value}

# Set to 500 °C at minute 5, then 40 minutes at each point from minute 85. A position is sighted for 2 minutes.
SOURCE = [(20, 5), (500, 80), *((point, 40) for point in (50, 150, 300, 400, 500))]
AIMED = {
    f"point/{point}/readings/{at}/from": clock(85 + 40 * turn + 28 + 2 * at)
    for turn, (point, _) in enumerate(SOURCE[2:])
    for at in range(5)
}


def pyrometer(true, value, second):
    """The worked example's readings: five at the centre, then four other positions."""
    reading = (second - 85 * 60 - 1) % 2400 // 20 - 28 * 3
    if second <= 85 * 60 or not 0 <= reading < 30:
        return true + 0.3 + 0.01 * (second // 20 % 3 - 1)
    return true + ((0.3, 0.1, 0.4, 0.2, 0.5, 0.3)[reading] if reading < 6 else (0.1, 0.6, 0.2, 0.4)[reading // 6 - 1])


@pytest.mark.parametrize(("columns", "typed", "cadence_s"), [(SETPOINT, {}, 20), ({}, {"warmup/set_at": "5min"}, 5)])
def test_a_blackbody_by_rt_mp_6934(columns, typed, cadence_s):
    lay_out("blackbody", ('reference = "reference"', 'reference = "Пирометр"'))
    write_log(SOURCE, {"ПИРОМЕТР, °C": pyrometer} | columns, cadence_s)
    result = evaluate(*answer(AIMED | typed | {"aperture": 30}))
    assert [result[key] for key in ("verdict", "origin", "started")] == ["pass", "log", "2026-01-15T06:00:00+00:00"]
    assert figure(result, "warmup_time")["value"] == 580  # the first window without a sample of the ramp
    assert figure(result, "drift")["inputs"][0]["from"] == "2026-01-15T06:50:00+00:00"
    assert figure(result, "confidence_bound", 500)["value"] == pytest.approx(1.553731, abs=1e-6)
    assert invoke_json("verify")["ok"]


def test_a_log_alone_gives_its_figures_and_no_verdict():
    lay_out("blackbody")
    write_log(SOURCE, {"reference [K]": lambda *now: pyrometer(*now) + 273.15} | SETPOINT, 20)
    Path("log.csv.SIMULATION.txt").touch()
    result = evaluate("--date", "20.01.2026", status=3)
    assert (result["simulated"], result["ended"][:10]) == (True, "2026-01-20")
    assert figure(result, "instability")["details"]["mean"] == pytest.approx(500.3)
    assert "--answers" in invoke("evaluate", "program.toml", "log.csv", status=3).stderr


@pytest.mark.parametrize("lost", [False, True])
def test_a_source_that_was_warm_has_no_warm_up_time(lost):
    """Not even if its readings are missing just then, as they would be below the pyrometer's range."""
    lay_out("blackbody")
    reference = {"reference": lambda true, value, second: "open" if lost and second < 330 else true}
    write_log([(300, 5), *SOURCE[1:]], reference | SETPOINT, 20)
    assert figure(evaluate(status=3), "warmup_time")["value"] is None


def test_what_a_blackbodys_log_is_refused_for():
    lay_out("blackbody")
    for columns, cadence_s, cause in (
        (
            {"pyrometer": pyrometer},
            20,
            "roles.reference: log.csv has no column 'reference'. Valid: pyrometer",
        ),
        ({"reference [mV]": pyrometer}, 20, "is in mV, and °C is needed"),
        ({"reference": pyrometer}, 60, "every 60 s, and clause 5.4.2 wants one every 20 s"),
    ):
        write_log(SOURCE, columns, cadence_s)
        with pytest.raises(InputError, match=cause):
            evaluate()
    write_log(SOURCE, {"reference": pyrometer} | SETPOINT, 20)
    early = answer(AIMED | {"aperture": 30, "point/150/readings/0/from": clock(130)})
    with pytest.raises(
        InputError, match=r"is 130.0 min into the log, and the source is steady at 150 °C only from 149"
    ):
        evaluate(*early)


def source_8566(drift_k_per_h=0):
    def own(true, value, second):
        return true + 0.02 * (-1) ** (second // 15) + drift_k_per_h * second / 3600 * (value == 50)

    schedule = [(20, 5), (50, 45), (150, 40), (300, 45), (20, 20), (600, 70)]
    bands = {"near": lambda *now: own(*now) + 0.2, "far": lambda *now: own(*now) + 0.4}
    write_log(schedule, {"thermometer": own, "standard": lambda *now: own(*now) + 0.1} | bands | SETPOINT, 15)


BY_PYROMETERS = (
    ('comparison = "comparator"', 'comparison = "pyrometer"'),
    ("[[2, 5], [8, 14]]", '[{ microns = [2, 5], reference = "near" }, { microns = [8, 14], reference = "far" }]'),
)


def test_a_blackbody_by_gost_r_8_566():
    lay_out("blackbody-8566", *BY_PYROMETERS)
    source_8566()
    result = evaluate(*answer({}))
    assert (result["verdict"], result["conclusions"]["grade"]) == ("pass", 1)
    assert figure(result, "warmup_time", 600)["inputs"][0]["from"] == "2026-01-15T09:15:00+00:00"
    assert figure(result, "instability", 300)["value"] == pytest.approx(0.04 * math.sqrt(40 / 39))
    assert [figure(result, "correction", point)["value"] for point in (50, 300, 600)] == pytest.approx([0.1, 0.1, 0.3])


def test_a_comparators_readings_are_typed_and_a_drifting_source_fails():
    lay_out("blackbody-8566")
    source_8566(drift_k_per_h=0.9)
    result = evaluate(*answer({"point/50/readings/0": {"thermometer": [50] * 5, "standard": [50.25] * 5}}), status=1)
    assert figure(result, "drift", 50)["value"] == pytest.approx(0.9 / 6)
    assert figure(result, "correction", 50)["value"] == pytest.approx(0.25)


CHAMBER = [(20, 10), (-40, 80), (20, 30), (100, 80), (65, 80), (30, 80), (-5, 80)]
PROBES = {"control": 0, "centre": 0.1, **{f"corner_{at}": (at - 4.5) / 7 for at in range(1, 9)}}
WALLS = ("left", "right", "back", "door", "floor", "ceiling")
AIR = {f"air_speed/1/{name}": [1.5] * 3 for name in PROBES if name != "control"}


def chamber(schedule=CHAMBER, offset=0, **more):
    def probe(excess):
        return lambda true, value, second: round(true + offset + excess + 0.3 * math.sin(second * math.tau / 360), 4)

    columns = {f"{name} (C)": probe(excess) for name, excess in PROBES.items()}
    write_log(schedule, columns | {f"wall_{name}": probe(1) for name in WALLS} | more, 30, ramp_min=12)


def test_a_chamber_from_a_logger_that_sees_only_its_probes():
    lay_out("chamber")
    chamber()
    shown = {f"point/{point}/by_hand": [point + 0.2] * 10 for point in (-40, 100, 65, 30, -5)}
    result = evaluate(*answer(AIR | shown | {"point/-40/set_at": clock(10), "point/100/set_at": clock(120)}))
    assert result["verdict"] == "pass"
    assert figure(result, "time_to_reach", -40)["value"] == 720  # 5 K a minute, and still 2.5 K off at 690 s
    psi = math.hypot(1, math.tau * 10 / 360)
    for point in (-40, 30):
        found = [figure(result, name, point)["value"] for name in ("nonuniformity", "period", "amplitude_up")]
        assert found == pytest.approx([1, 360, 0.3 * psi], rel=0.01)
    invoke("report", "last", "--format", "pdf", "--draft", "--out", "protocol.pdf")
    assert Path("protocol.pdf").read_bytes().startswith(b"%PDF")


def test_a_chamber_is_not_judged_on_what_its_log_does_not_prove():
    """The hot limit is approached from the cold one, and 65 °C is left before the readings are complete."""
    lay_out("chamber")
    chamber([(20, 10), (-40, 80), (100, 80), (65, 60), (30, 80)], indicator=lambda true, *_: true, **SETPOINT)
    result = evaluate(status=3)
    assert not failed(result)
    assert [figure(result, "time_to_reach", point)["value"] for point in (-40, 100)] == [720, None]
    assert [figure(result, "nonuniformity", point)["verdict"] for point in (100, 65, -5)] == [
        "pass",
        "incomplete",
        "incomplete",
    ]
