"""Runs on the simulated bench, against the simulator's truth."""

import asyncio
import math
import re
import shutil

import numpy as np
import pytest

from daq.audit.verification import verify
from daq.bench.home import Home
from daq.bench.values import epoch_ms
from daq.description.acts import Readings, Timed
from daq.documents.pdf import run_pdf
from daq.procedures import parse_program
from daq.procedures.gost_r_8_790.burning import earlier
from daq.procedures.gost_r_8_790.curve_fit import Graduation
from daq.procedures.gost_r_8_790.readings import group
from daq.sequencer.record import Record
from daq.simulation.rehearsal import rehearsing
from daq.store.store import Store
from sims.ribbon_lamp import RibbonLamp, colour_of
from tests.support.documents import pages
from tests.support.files import append, edit, lay_out
from tests.support.lamps import true_error_k
from tests.support.runs import failed, figure, perform
from tests.support.sheets import cells_of, entries, typed_findings

NO_EXTRAS = ('on_request = ["temperature_coefficient"]', "")
SHORT = ("range = [800, 2000]", "range = [1700, 2000]"), ("polynomial_degree = 4", "")


def reference_by_colour():
    """The simulated reference's certificate in colour temperature."""
    lamp, amperes = RibbonLamp(0.98), np.arange(10, 20, 0.01)
    colours = [colour_of(lamp.settled_c(one)) for one in amperes]
    return [[celsius, round(float(np.interp(celsius, colours, amperes)), 4)] for celsius in range(1200, 1701, 100)]


SHORT_CURVE = "range = [1300, 1600]\ncertificate_uncertainty = [[800, 2], [2000, 4]]"
COLOUR_CURVE = f"{SHORT_CURVE}\ncertificate = {reference_by_colour()}\nnominal = {reference_by_colour()}"


def with_curves(program, curves):
    """In place of the example's curve, and with no operation on request."""
    text = re.sub(r"(?s)\[\[curves\]\].*(?=\[uncertainty\])", curves, program.read_text(encoding="utf-8"))
    program.write_text(text.replace("grade = 1", "grade = 1\nmax_current = 26.1"), encoding="utf-8")
    return program


async def run_until(bench, program, key=None):
    """Returns the result and the scene. With `key`, the run is aborted once that step has begun."""
    async with rehearsing(bench) as rehearsal:
        number, engine = await rehearsal.start(program), rehearsal.daemon.engine
        while key and engine.run and not engine.run.journal.last(key):
            await rehearsal.daemon.until(engine.changed.next())
        if key and engine.run:
            engine.end("aborted", "enough")
        result, scene = await rehearsal.result(number), rehearsal.simulators.scene
        assert (scene.damage, scene.settings) == ([], {"item": 0, "reference": 0})
        return result, scene


def stored(bench):
    store = Store(Home.of(bench).database)
    run = store.runs.find("last")
    return store, run, *parse_program(run.program, "stored")


def first_graduations(bench):
    store, run, _, program = stored(bench)
    with store:
        taken = [Graduation.of(program, Record.load(store, run), 1, index) for index in range(len(program.curves))]
    return [[{"temperature": t, "current": one.row(t).amperes} for t in one.curve.points] for one in taken]


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    bench, program = lay_out(tmp_path_factory.mktemp("lamp"), "lamp", cold_base_k=20, base_lag_s=400)
    everything = '"temperature_coefficient", "warmup_time", "field_nonuniformity"]'
    edit(program, ('"temperature_coefficient"]', everything))
    return bench, *asyncio.run(run_until(bench, program))


def test_a_calibration_finds_what_the_simulator_knows(calibration):
    _, result, scene = calibration
    assert (result["verdict"], result["status"], failed(result)) == ("pass", "finished", set())
    table = result["conclusions"]["curves"][0]["table"]
    assert [row["temperature"] for row in table] == list(range(800, 2001, 100))
    for row in table:  # the quadratics miss by up to 0.7 K, and this heavy base is as far from equilibrium
        assert abs(true_error_k(scene.lamps["item"], row, aged_k=0.4)) < 1.4 < row["uncertainty"]
    assert figure(result, "instability", 2000)["value"] == pytest.approx(0.015, abs=0.004)
    assert figure(result, "field_nonuniformity", 1400)["value"] == pytest.approx(0.25 + 0.3, abs=0.1)
    # After a ramp of T seconds the base lags by about 2τ/T·(1 − τ/T), and 0.04 % of the current is 0.49 K.
    lag_k = 20 * 2 * 400 / 1523 * (1 - 400 / 1523) * (1 - math.exp(-300 / 400))
    assert figure(result, "warmup_time")["value"] == pytest.approx(400 * math.log(lag_k / 0.49), abs=100)
    for name, line in result["conclusions"]["burning"]["run"].items():
        assert (line["hours"], line["highest"]) == (
            pytest.approx(scene.lamps[name].lit_s(scene.time_s) / 3600, abs=0.1),
            2000,
        )
    assert 26 < result["conclusions"]["burning"]["run"]["item"]["hours_at_highest"] < 29


def test_a_figures_inputs_are_the_samples_behind_it_and_no_others(calibration):
    bench, result, _ = calibration
    store, run, *_ = stored(bench)
    with store:
        read = Record.load(store, run).series

        def behind(found, channel):
            spans = [
                (epoch_ms(one["from"]), epoch_ms(one["to"])) for one in found["inputs"] if one["channel"] == channel
            ]
            return [value for span in spans for value in read(channel, *span, 1).values.tolist()]

        warmup = figure(result, "warmup_time")
        assert behind(warmup, "current") == warmup["details"]["currents"]
        # Seven points lie on the upper quadratic, before and after the 25 hours. That of 800 °C borrows three.
        assert len(behind(figure(result, "instability", 2000), "reference_current")) == 7 * 2 * 2
        lowest = next(one for one in result["characteristics"] if one["id"] == "fit_residual")
        assert len(behind(lowest, "current")) == 4 * 3


def test_the_lamps_dwell_as_long_as_clause_8_6_1_asks(calibration):
    store, run, *_ = stored(calibration[0])
    with store:
        assert verify(store, run)["ok"]
        record = Record.load(store, run)
        for celsius, least_s in ((2000, 1800), (1900, 420), (800, 420)):
            first_ms = record.step(f"graduation/2/curve/1/1/{celsius}")["taken"]["reference"][0]
            held = record.series("reference_current", first_ms - least_s * 1000, first_ms, 60_000).values
            assert len(held) >= least_s // 60
            assert held.max() - held.min() < 0.02


def test_the_same_readings_typed_in_give_the_same_result(calibration):
    bench, result, _ = calibration
    store, run, procedure, program = stored(bench)
    with store:
        record = Record.load(store, run)
        cells = cells_of(procedure, program, record) | {"reference_hours": 0, "ageing/hours": 25}
        for entry in entries(procedure, program):
            visit, _, name = entry.key.rpartition("/")
            if entry.key.startswith("burning"):
                cells[entry.key] = 30
            elif isinstance(entry, Readings | Timed) and (read := group(record, visit, name, entry.columns[0].channel)):
                cells[entry.key] = {entry.columns[0].channel: read.values}
                if isinstance(entry, Timed):
                    cells[entry.key]["time_s"] = [(ms - record.step(visit)["start_ms"]) / 1000 for ms in read.times_ms]
    typed = typed_findings(procedure, program, cells | {"warmup/ramp": record.step("warmup")["ramp_s"] / 60})
    assert [(one.id, one.value, one.verdict) for one in typed.characteristics] == [
        (one["id"], one["value"], one["verdict"]) for one in result["characteristics"]
    ]
    assert typed.conclusions["curves"] == result["conclusions"]["curves"]


def test_the_calibration_certificate_is_in_both_languages(calibration):
    bench, result, _ = calibration
    printed = pages(run_pdf(bench))
    assert "Бюджет неопределённости" in next(page for page in printed if "Заключение" in page)
    text, top = " ".join(printed), result["conclusions"]["curves"][0]["table"][-1]
    for words in ("Бюджет неопределённости", "ЖУРНАЛ УЧЁТА", "СЕРТИФИКАТ КАЛИБРОВКИ", "Date when calibrated"):
        assert words in text
    assert f"2000 {top['current']:.3f} {1000 * top['slope']:.1f} {top['uncertainty']:.1f}".replace(".", ",") in text


async def test_the_references_hours_add_up_from_run_to_run(calibration, tmp_path):
    bench, result, _ = calibration
    again, program = lay_out(tmp_path, "lamp")
    shutil.copytree(Home.of(bench).directory, Home.of(again).directory, dirs_exist_ok=True)
    burnt = result["conclusions"]["burning"]["run"]["reference"]["hours"]
    entry = next(one for one in result["references"] if one["id"] == "lamp")
    assert earlier([result, result], result["item"], entry)["reference_hours"] == 2 * burnt
    assert earlier([result], result["item"], entry | {"certificate": "a new one"})["reference_hours"] == 0
    edit(program, ("grade = 1", "grade = 1\nother_hours = 100.5"))
    refused = await perform(again, program)
    assert "The reference lamp has burnt for 100.5 h" in refused["reason"]
    assert [line["run"] for line in refused["conclusions"]["burning"]["earlier"]["lines"]["item"]] == [1]


@pytest.mark.trial
async def test_swapping_cancels_an_asymmetry_and_a_stray_point_is_measured_again(tmp_path):
    bench, program = lay_out(tmp_path, "lamp", asymmetry_percent=1.2)
    for prefix in ("", "reference_"):
        append(
            bench,
            f'[channels.{prefix}switch]\ninstrument = "{prefix}supply"\ninput = "output"\nlimits = [0, 1]\nsafe = 0',
        )
        edit(program, ("[roles]", f'[roles]\n{prefix}switch = "{prefix}switch"'))
    edit(
        program, NO_EXTRAS, SHORT[1], ("[800, 2000] ", "[800, 1300] "), ("[method]", "[method]\ncheck_asymmetry = true")
    )
    edit(program, ('method = "comparison_lamp"', 'method = "reference_lamp"'))

    async with rehearsing(bench) as rehearsal:
        number, engine, scene = await rehearsal.start(program), rehearsal.daemon.engine, rehearsal.simulators.scene
        while engine.run and not engine.run.journal.last("ageing/1"):
            smudged = engine.run.journal.entries and engine.run.journal.entries[-1].key == "graduation/1/curve/1/1/1100"
            scene.lamps["item"].scale = 1.008 if smudged else 1
            await rehearsal.daemon.until(engine.changed.next())
        engine.end("aborted", "enough")
        result = await rehearsal.result(number)
    assert (scene.damage, scene.switches) == ([], {"item": 0, "reference": 0})
    # 7.2 took the reference to 0.8 × 26.117 A, which lies between its certificate's 1700 and 1800 °C.
    assert [line["highest"] for line in result["conclusions"]["burning"]["run"].values()] == [1300, 1740]
    # 1.2 % is 1.02 K at 1100 °C, and the swap shows it twice.
    assert figure(result, "asymmetry")["value"] == pytest.approx(2.05, abs=0.1)
    points = result["conclusions"]["curves"][0]["graduations"][0]["points"]
    assert 1100 in [point["nominal"] for point in points if point["again"]]
    assert [true_error_k(scene.lamps["item"], point) for point in points] == pytest.approx([0] * 6, abs=0.25)


@pytest.mark.trial
async def test_the_other_methods_find_the_simulators_temperatures(tmp_path):
    bench, program = lay_out(tmp_path, "lamp", bluer_k=15)
    for name in ("pyrometer", "colour_pyrometer"):
        port = 15798 + (name == "pyrometer")
        append(bench, f'[instruments.{name}]\ndriver = "metis"\naddress = "tcp://127.0.0.1:{port}"\ntimeout = "5s"')
        append(bench, f'[channels.{name}]\ninstrument = "{name}"\ninput = "temperature"')
        edit(program, ("[roles]", f'[roles]\n{name} = "{name}"'))
    curves = f"""
        [[curves]]\nkind = "colour"\nmethod = "comparison_lamp"\n{COLOUR_CURVE}
        [[curves]]\nkind = "colour"\nmethod = "pyrometer"\nwavelengths = [0.9, 1.55]
        range_changes = [1500]\n{COLOUR_CURVE}
        [[curves]]\nkind = "brightness"\nmethod = "pyrometer"\n{SHORT_CURVE}
        nominal = [[1300, 14], [1450, 16], [1600, 18.5]]
    """
    with_curves(program, curves)
    result, scene = await run_until(bench, program, "ageing/1")
    (change,) = (
        one for one in result["conclusions"]["curves"][1]["graduations"][0]["points"] if one["nominal"] == 1500
    )
    (upper, lower), matched = change["readings"]["pyrometer"][0], change["readings"]["item"][0]
    assert (upper - lower, len(matched)) == (pytest.approx(0.03 * (1500 - 1300), abs=0.2), 6)
    on_comparator, by_colour_pyrometer, by_pyrometer = first_graduations(bench)
    lamp = scene.lamps["item"]
    # The lamp is some 12 K bluer than its reference. Table Б.1 is itself a few percent off Wien's law.
    assert [true_error_k(lamp, row, colour=True) for row in on_comparator] == pytest.approx([0] * 4, abs=1)
    assert [true_error_k(lamp, row, colour=True) for row in by_colour_pyrometer] == pytest.approx([0] * 4, abs=0.6)
    assert [true_error_k(lamp, row) for row in by_pyrometer] == pytest.approx([0] * 4, abs=0.5)


@pytest.mark.trial
async def test_a_lamp_that_is_redder_than_its_reference_is_aged_at_its_own_top(tmp_path):
    bench, program = lay_out(tmp_path, "lamp", bluer_k=-20)
    curve = f'[[curves]]\nkind = "colour"\nmethod = "comparison_lamp"\n{COLOUR_CURVE}\n'
    _, scene = await run_until(bench, with_curves(program, curve), "ageing/2")
    store, run, *_ = stored(bench)
    with store:
        hour = Record.load(store, run).samples("ageing/1", "current")
    lamp = scene.lamps["item"]
    assert lamp.colour_c(lamp.settled_c(hour.values.mean())) == pytest.approx(1600, abs=1.5)


@pytest.mark.trial
async def test_a_whole_verification_can_be_done_by_hand(tmp_path):
    bench, program = lay_out(tmp_path, "lamp")
    bench.write_text(bench.read_text(encoding="utf-8").partition("[instruments.")[0], encoding="utf-8")
    append(bench, '[simulation.parameters]\ntemperature_coefficient = 0.15\n[instruments.me]\ndriver = "manual"')
    for prefix in ("", "reference_"):
        append(bench, f'[channels.{prefix}current]\ninstrument = "me"\nunit = "A"')
        append(
            bench,
            f'[channels.{prefix}supply]\ninstrument = "me"\nunit = "A"\nlimits = [0, 27]\nsafe = 0\nrate_per_min = 0.8',
        )
    edit(program, NO_EXTRAS, *SHORT, ('comparator = "comparator"', ""), ('"calibration"', '"initial"'))
    edit(program, ("grade = 1", "grade = 0"), ("grade = 2", "grade = 1"))
    result, scene = await run_until(bench, program)
    assert (result["verdict"], result["conclusions"]["grade"], result["conclusions"]["downgraded"]) == ("pass", 2, True)
    table = result["conclusions"]["curves"][0]["table"]
    assert [true_error_k(scene.lamps["item"], row, aged_k=0.4) for row in table] == pytest.approx([0] * 4, abs=0.4)
    text = " ".join(pages(run_pdf(bench)))
    for words in ("о первичной поверке", "эталона 2-го разряда", "Разряд понижен", "по длине ленты, ±0,5 мм"):
        assert words in text


async def test_the_operator_matches_a_wired_lamp_without_touching_its_knob(tmp_path):
    bench, program = lay_out(tmp_path, "lamp", scale=0.99)
    edit(program, NO_EXTRAS, ('comparator = "comparator"', ""))
    result, scene = await run_until(bench, program, "graduation/1/curve/1/1/1900")
    (point,) = result["conclusions"]["curves"][0]["graduations"][0]["points"]
    assert true_error_k(scene.lamps["item"], point) == pytest.approx(0, abs=0.2)
    assert result["verdict"] == "incomplete"


async def test_a_loose_contact_rejects_the_lamp_and_no_more_is_done(tmp_path):
    bench, program = lay_out(tmp_path, "lamp", loose_contact_a=0.02)
    edit(program, NO_EXTRAS, ('"calibration"', '"periodic"'), ("grade = 2", "grade = 2\nhours = 5\nrated_hours = 100"))
    result, _ = await run_until(bench, edit(program, ("wavelength =", "previous_current = 26.65\nwavelength =")))
    assert (result["verdict"], failed(result)) == ("fail", {("current_spread", "8.2")})
    assert epoch_ms(result["ended"]) - epoch_ms(result["started"]) < 3 * 3_600_000
    assert "ИЗВЕЩЕНИЕ О НЕПРИГОДНОСТИ" in pages(run_pdf(bench))[-1]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"supply_error": -1}, "supply is set to 0.799 A, and current reads"),
        ({"comparator_gain": 0}, "comparator does not answer to the current"),
        ({"comparator_gain": -1}, "comparator does not answer to the current"),
    ],
)
async def test_a_dead_circuit_or_comparator_stops_the_run_and_spares_the_lamps(tmp_path, fault, message):
    bench, program = lay_out(tmp_path, "lamp", **fault)
    result, _ = await run_until(bench, edit(program, ("[method]", "[method]\ncheck_asymmetry = true")))
    assert result["verdict"] == "incomplete"
    assert message in result["reason"]
