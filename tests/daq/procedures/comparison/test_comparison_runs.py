"""The example batch on the simulated bath, and its documents."""

import asyncio
from pathlib import Path

import pytest

from daq.bench.load import load_bench
from daq.errors import InputError
from daq.procedures import parse_program
from daq.simulation.rehearsal import rehearsing
from tests.support.commands import invoke, invoke_json
from tests.support.comparisons import (
    errors,
    terms,
    verdicts,
)
from tests.support.documents import pages, valid
from tests.support.files import edit, lay_out
from tests.support.outages import reach
from tests.support.runs import perform

TRUTH = {11: (0.05, 0.06), 12: (-0.11, 0.09), 13: (0.12, 1.1), 14: (0.02, -0.04)}
FOR_ARSHIN = ["sign_cipher=АБ", "type_number=12345-20", "modification=М1", "mark_in_passport=no", "mark_on_item=no"]
FOR_A_DCC = ["country=RU", "certificate_number=7", "owner_address=Адрес", "at_customer=no"]


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """The second probe is open."""
    bench, program_file = lay_out(tmp_path_factory.mktemp("batch"), "thermometers", open_probes=(2,))
    return bench, asyncio.run(perform(bench, program_file))


def report(bench, *options, sets=()):
    settings = [part for one in sets for part in ("--set", one)]
    done = invoke("report", "--bench", bench, "--out", "out", "--draft", *options, *settings)
    return Path("out").read_bytes(), done.output


def one_point(folder, **parameters):
    bench, program_file = lay_out(folder, "thermometers", slopes=(), **parameters)
    changes = ("[0, 50, 100, 150]", "[50]"), ("points = [0, 50, 100] ", ""), ('fit = "cvd"', "")
    return bench, edit(program_file, *changes)


def test_each_item_gets_its_true_errors_and_its_own_verdict(batch):
    bench, result = batch
    assert verdicts(result) == {"11": "pass", "12": "incomplete", "13": "fail", "14": "pass", "15": "pass"}
    for serial in (11, 13, 14):
        true = [TRUTH[serial][0] + TRUTH[serial][1] * at / 100 for at in (0, 50, 100, 150)]
        assert [one["value"] for one in errors(result, serial)] == pytest.approx(true, abs=0.01)
    assert [one["value"] for one in errors(result, 15)] == pytest.approx([0.16] * 3, abs=0.06)
    # The 34401A on its 1 kΩ range: 0.010 % of 139.3 Ω and 0.001 % of the range, at 0.3868 Ω/K.
    assert terms(errors(result, 11)[2])["reference_meter"] == pytest.approx(0.02393 / 0.3868 / 3**0.5, rel=0.003)
    assert invoke_json("verify", "--bench", bench)["ok"]
    assert [one["verdict"] for one in invoke_json("runs", "--serial", "11", "--bench", bench)] == ["pass"]


def test_an_items_documents_are_its_own(batch):
    bench, _ = batch
    own = {serial: " ".join(pages(report(bench, "--item", serial, "--lang", "en")[0])) for serial in (11, 12, 13, 14)}
    papers = "CERTIFICATE OF VERIFICATION", "INCOMPLETE", "NOTICE OF UNFITNESS", "CALIBRATION CERTIFICATE"
    for text, paper in zip(own.values(), papers, strict=True):
        assert [one for one in papers if one in text] == [paper]
    assert "gave no reading" in own[12] and "gave no reading" not in own[11]
    whole = " ".join(pages(report(bench, "--lang", "en")[0]))
    assert [whole.count(paper) for paper in papers] == [2, 1, 1, 1]
    with pytest.raises(InputError, match=r"has no item '16'\. It has: 11, 12"):
        report(bench, "--item", 16)


def test_arshin_takes_the_verified_items_each_with_its_own_sticker(batch):
    bench, _ = batch
    with pytest.raises(InputError, match="Add --item"):
        report(bench, sets=["sticker=00000000011"])
    with pytest.raises(InputError, match=r"(?s)item 11.*sticker.*item 15.*sticker"):
        report(bench, "--format", "arshin", sets=FOR_ARSHIN)
    for serial in (11, 15):
        report(bench, "--format", "arshin", "--item", serial, sets=[f"sticker=000000000{serial}"])
    xml, said = report(bench, "--format", "arshin")
    records = valid(xml, "import.2022-12-21.xsd").findall("result")
    filed = [(one.findtext("miInfo//manufactureNum"), one.findtext(".//stickerNum")) for one in records]
    assert filed == [("11", "00000000011"), ("13", None), ("15", "00000000015")]
    assert "item 12) is left out" in said and "item 14) is left out" in said


def test_a_calibrated_item_has_a_dcc(batch):
    bench, result = batch
    with pytest.raises(InputError, match="Add --item"):
        report(bench, "--format", "dcc")
    root = valid(report(bench, "--format", "dcc", "--item", 14, sets=FOR_A_DCC)[0], "dcc_3_2_0.xsd")
    stated = root.find(".//quantity[@refType='basic_measurementError']")
    values, expanded = (
        list(map(float, stated.findtext(f".//{tag}XMLList").split())) for tag in ("value", "uncertainty")
    )
    assert values == pytest.approx([0.02, 0, -0.02, -0.04], abs=0.01)
    assert expanded == pytest.approx([one["details"]["expanded_uncertainty"] for one in errors(result, 14)], abs=5e-4)


async def test_a_drift_between_the_operators_readings_is_taken_out(tmp_path):
    bench, program_file = one_point(tmp_path, creep_k_per_min=0.2, probe_lag_s=0.01)
    edit(program_file, ("drift = 0.02", "drift = 1"), ("readings = 5", "readings = 20"))
    result = await perform(bench, program_file)
    (glass,) = errors(result, 15)
    assert terms(glass)["stability"] > 0.15
    assert glass["value"] == pytest.approx(0.16, abs=0.04)


async def test_a_source_that_is_set_by_hand_and_a_glass_that_is_broken(tmp_path):
    bench, program_file = one_point(tmp_path)
    edit(program_file, ('setpoint = "setpoint"\n', ""))
    async with rehearsing(bench) as rehearsal:
        reply = rehearsal.simulators._signals["glass"]
        rehearsal.simulators._signals["glass"] = type(reply)(lambda: Nothing())
        result = await rehearsal.result(await rehearsal.start(program_file))
    assert verdicts(result) == {"11": "pass", "12": "pass", "13": "pass", "14": "pass", "15": "incomplete"}


class Nothing:
    def __format__(self, _):
        return "нет"


async def test_a_kill_in_the_middle_of_the_readings_costs_only_those(tmp_path):
    bench, program_file = one_point(tmp_path)
    async with rehearsing(bench) as rehearsal:
        run = await rehearsal.start(program_file)
        await reach(rehearsal, "point/50/readings", then_s=25)
        await rehearsal.restart(outage_s=60)
        result = await rehearsal.result(run)
    assert result["verdict"] == "pass"
    assert errors(result, 12)[0]["value"] == pytest.approx(-0.11, abs=0.01)


async def test_items_whose_instrument_is_away_hold_up_no_other_for_long(tmp_path):
    bench, program_file = one_point(tmp_path)
    async with rehearsing(bench) as rehearsal:
        run = await rehearsal.start(program_file)
        await reach(rehearsal, "point/50/steady")
        await rehearsal.simulators.ports["scanner"].close()
        rehearsal.release()
        result = await rehearsal.result(run)
    assert verdicts(result) == dict.fromkeys(("11", "12", "13", "14"), "incomplete") | {"15": "pass"}


def test_two_sensors_for_one_channel_are_refused(tmp_path):
    bench, program_file = lay_out(tmp_path, "thermometers")
    parsed = parse_program(program_file.read_text("utf-8"), "")[1]
    edit(bench, ("channel = 102,", 'channel = 102, sensor = "100П",'))
    with pytest.raises(InputError, match=r"items\[2\].sensor: is Pt100, and the bench file converts"):
        parsed.check_against(load_bench(bench), "")


def test_coefficients_stand_in_one_place(tmp_path):
    bench, _ = lay_out(tmp_path, "thermometers")
    with pytest.raises(InputError, match="has coefficients in the register"):
        load_bench(edit(bench, ('reference = "thermometer" ', 'sensor = "Pt100"\nreference = "thermometer" ')))


async def test_the_bench_waits_for_items_that_are_slower_than_the_reference(tmp_path):
    result = await perform(*one_point(tmp_path, probe_lag_s=240.0))
    assert (result["verdict"], result["doubts"]) == ("pass", [])
    assert errors(result, 12)[0]["value"] == pytest.approx(-0.11, abs=0.03)
