"""Whole runs against the simulated source."""

import asyncio
import json
import math
import statistics
import subprocess
import sys

import pytest

from daq.audit.verification import verify
from daq.bench.home import Home
from daq.bench.values import epoch_ms
from daq.procedures import parse_program
from daq.procedures.gost_r_8_566 import PROCEDURE
from daq.sequencer.record import Record
from daq.simulation.broker import free_port
from daq.simulation.rehearsal import rehearsing
from daq.store.store import Store
from tests.support.files import ROOT, append, edit, lay_out
from tests.support.runs import failed, figure, perform, until_step
from tests.support.sheets import cells_of, fill_file, typed_findings
from tests.support.sources import blocks, compared, flawless

ATTESTATION = ('verification = "periodic"', 'attestation = "production"')
PYROMETER = ('comparison = "comparator"', 'comparison = "pyrometer"')
SEEN_BY_PYROMETER = '[simulation.wiring]\nstandard = "reference"'


def short(points="50, 70, 90"):
    """Changes that make the example a small source, which is soon done."""
    times = [(f'"{minutes}min"', '"15min"') for minutes in (40, 20)]
    return [("50, 150, 300, 450, 600", points), ("corrections =", "# corrections ="), *times]


def stored(bench):
    """The program, the questions asked, the steps, and the cells that a watcher would have typed."""
    with Store(Home.of(bench).database) as store:
        run = store.runs.find("last")
        assert verify(store, run)["ok"]
        program, record = parse_program(run.program, "stored")[1], Record.load(store, run)
        questions = [answer.question for answer in store.runs.answers(run.id)]
        return program, questions, record.journal, cells_of(PROCEDURE, program, record)


def daq(bench, *arguments):
    return subprocess.check_output([sys.executable, "-m", "daq", *arguments, "--bench", bench], cwd=ROOT)


def printed(bench, lang):
    pdf = bench.with_name(f"{lang}.pdf")
    daq(bench, "report", "last", "--lang", lang, "--out", pdf)
    return " ".join(subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True).split())


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    parameters = {"bias": -0.2, "slope_error": 0.8, "per_micron": -0.06, "drift_k_per_h": 0.3, "cycle_amplitude": 0.12}
    bench, program = lay_out(tmp_path_factory.mktemp("verified"), "blackbody-8566", **parameters)
    return bench, asyncio.run(perform(bench, program))


def test_a_sound_source_passes_with_the_simulators_figures(verified):
    _, result = verified
    assert (result["verdict"], result["conclusions"]["grade"], result["simulated"]) == ("pass", 1, True)
    for point in (50, 150, 600):
        assert figure(result, "drift", point)["value"] == pytest.approx(0.3 / 6, abs=0.025)
    # A sawtooth of amplitude a has the variance a²/3; a ramp over r and rounding to a digit d add r²/12 and d²/12.
    spread = 2 * math.sqrt(0.12**2 / 3 + 0.01**2 + 0.05**2 / 12 + 0.1**2 / 12)
    for point in (50, 300, 600):
        heat, spectral = (point - 22) / 500, point > 300
        # The bands' centres are 3.5 and 11 µm: 3.75 either side of 7.25.
        correction, deviation = -0.2 + (0.8 - 0.06 * 7.25 * spectral) * heat, 0.06 * 3.75 * heat * spectral
        assert figure(result, "instability", point)["value"] == pytest.approx(spread, rel=0.15)
        assert figure(result, "correction", point)["value"] == pytest.approx(correction, abs=0.07)
        assert figure(result, "confidence_bound", point)["value"] == pytest.approx(
            1.1 * math.hypot(0.1 + 0.0004 * point, deviation), abs=0.06
        )


def test_each_drift_is_taken_from_its_stated_time(verified):
    bench, result = verified
    steps = {step.key: step for step in stored(bench)[2]}
    for key, point, minutes in (("warmup_low", 50, 15), ("transition", 150, 20), ("warmup_high", 600, 40)):
        (window,) = figure(result, "drift", point)["inputs"]
        due_ms = steps[f"{key}/set"].result["time_ms"] + minutes * 60_000
        assert 0 <= due_ms - epoch_ms(window["from"]) < 15_000
        assert epoch_ms(window["to"]) - epoch_ms(window["from"]) == 15 * 60_000
    assert steps["warmup_high/cold"].result["value"] <= 30


def test_the_plan_is_true_to_the_questions_and_the_time(verified):
    bench, result = verified
    program, questions, _, _ = stored(bench)
    stages = [stage for stage in PROCEDURE.plan(program) if not stage.key.startswith("extension")]
    planned = [ask.en for stage in stages for ask in stage.asks]
    balancing = [question for question in questions if question.startswith("Reading ")]
    assert [ask for ask in planned if not ask.startswith("5 times")] == [q for q in questions if q not in balancing]
    assert len(balancing) == 5 * sum(ask.startswith("Aim") for ask in planned)
    # The simulated operator is quicker than a person.
    took_s = (epoch_ms(result["ended"]) - epoch_ms(result["started"])) / 1000
    assert 1 <= sum(stage.duration_s for stage in stages) / took_s < 1.25


def test_a_typed_table_gives_the_same_result(verified):
    bench, result = verified
    program, _, _, cells = stored(bench)
    for timing in program.timings:
        cells[f"{timing.key}/readings"] = figure(result, "drift", timing.point)["details"]["windows"][0]["readings"]
    for point in (50, 300, 600):
        for index, series in enumerate(figure(result, "correction", point)["details"]["views"][0]["series"]):
            cells[f"point/{point}/readings/{index}"] = {
                "thermometer": series["thermometer"],
                "standard": series["reference"],
            }
    typed = typed_findings(PROCEDURE, program, cells)
    assert (typed.verdict(), typed.conclusions) == ("pass", result["conclusions"])
    assert [one.value for one in typed.characteristics] == [one["value"] for one in result["characteristics"]]


def test_an_attestation_goes_from_a_table_with_added_rows_to_its_protocol(tmp_path):
    bench, path = lay_out(tmp_path, "blackbody-8566")
    edit(path, ATTESTATION, ("# angles", "angles"))
    program, table = parse_program(path.read_text(encoding="utf-8"), path)[1], tmp_path / "table.csv"
    daq(bench, "evaluate", path, "--blank", table)
    cells = flawless(program) | compared(program, 300, 0.5, 0.4, 0.0) | {"date": "15.01.2026"}
    # 20 minutes are stated. The windows begin at 20, 35 and 40, and only the last is flat.
    cells["transition/readings"] = blocks(150, -0.8, -0.6, -0.4, -0.2, 0, 0, 0)
    result = json.loads(daq(bench, "evaluate", path, fill_file(table, PROCEDURE.sheet(program), cells), "--json"))
    assert (result["verdict"], result["origin"], figure(result, "transition_time")["value"]) == ("pass", "table", 2400)
    assert figure(result, "correction", 300)["value"] == pytest.approx(0.3)
    assert "Время перехода на другой режим: 40,0 мин при 150 °C" in printed(bench, "ru")


def test_the_certificate_of_a_verification_states_what_13_3_lists(verified):
    bench, result = verified
    protocol, _, certificate = printed(bench, "ru").partition("СВИДЕТЕЛЬСТВО О ПОВЕРКЕ")
    assert all(f"форма Б.{form})" in protocol for form in ("2", "3", "4.1", "4.2"))
    for words in ("эталонного 1-го разряда", "2 года", "ТСП 100П", "Время перехода", "Дрейф", "задатчика"):
        assert words in certificate
    assert f"{figure(result, 'confidence_bound', 600)['value']:.2f}".replace(".", ",") in certificate
    assert "Глубина полости" not in certificate


@pytest.mark.trial
async def test_an_attestation_repeats_repairs_surveys_and_downgrades(tmp_path):
    faults = {"lag_s": 220, "cycle_amplitude": 0.3, "repaired_amplitude": 0.05, "bias": 1.5, "aperture_mm": 33}
    bench, program = lay_out(tmp_path, "blackbody-8566", **faults, per_degree=-0.05, per_mm=-0.5, cooling_s=200)
    append(bench, SEEN_BY_PYROMETER)
    surveys = ("# angles = [0, 5, 10]", "angles = [0, 20]"), ("# positions", "positions")
    edit(program, ATTESTATION, PYROMETER, *surveys, ("50, 150, 300, 450, 600", "50, 100, 320"), short()[1])
    truth = []

    async def watch_warmup(rehearsal):
        await until_step(rehearsal, "warmup_low/set")
        for _ in range(180):
            truth.append(rehearsal.simulators.scene.shown())
            await rehearsal.daemon.rig.clock.wait(rehearsal.daemon.rig.sampler.ticked.next())

    result = await perform(bench, program, watch_warmup)
    assert (result["verdict"], result["conclusions"]["grade"]) == ("pass", 2)
    means = [statistics.fmean(truth[first : first + 20]) for first in range(60, 180, 20)]
    windows = figure(result, "drift", 50)["details"]["windows"]
    assert [mean for window in windows for mean in window["means"]] == pytest.approx(means, abs=0.03)
    assert figure(result, "warmup_time", 50)["value"] == 30 * 60
    before, after = figure(result, "instability", 50)["details"]["windows"]
    assert before["instability"] > 0.3 > 0.1 > after["instability"]
    terms = {point: figure(result, "confidence_bound", point)["details"]["components"] for point in (100, 320)}
    assert terms[100]["position"] == pytest.approx(0.5 * 10 * 78 / 500 * 2 / 3, abs=0.04)
    assert terms[320]["angle"] == pytest.approx(0.05 * 10 * 298 / 500, abs=0.03)

    text = printed(bench, "en")
    assert all(f"form Б.{form})" in text for form in ("1", "4.3", "4.4"))
    certificate = text.partition("CERTIFICATE OF ATTESTATION")[2]
    for words in ("moved to grade 2", "Aperture diameter: 33 mm", "Warm-up time: 30.0 min at 50 °C", "(11.1.7)"):
        assert words in certificate


async def test_a_chilled_source_whose_correction_has_moved_is_taken_at_every_point(tmp_path):
    bench, program = lay_out(tmp_path, "blackbody-8566", chiller_k=300, start_at=-40, bias=0.6, slope_error=0)
    edit(bench, ("limits = [0, 650]", "limits = [-50, 100]"))
    result = await perform(bench, edit(program, *short("-40, -20, 0, 40")))
    assert (result["verdict"], result["conclusions"]["extended"]) == ("pass", True)
    recorded = {one["point"]: one["correction"] for one in result["conclusions"]["corrections_to_record"]}
    assert recorded == pytest.approx(dict.fromkeys((-40, -20, 0, 40), 0.6), abs=0.09)
    assert next(step for step in stored(bench)[2] if step.key == "warmup_low/cold").result["value"] >= 10


async def test_a_hot_source_with_a_pyrometer_for_its_thermometer(tmp_path):
    scene = {"heating_k_per_min": 200, "cooling_s": 100, "start_at": 400, "response_s": 40, "per_micron": -0.04}
    bench, program = lay_out(tmp_path, "blackbody-8566", **scene)
    edit(
        bench,
        ('instrument = "controller"\ninput = "temperature"', 'instrument = "pyrometer"\ninput = "temperature"'),
        ("[0, 650]", "[0, 1200]"),
        ('"resistance_4w"\nsensor = "100П"', '"temperature"'),
        ('"hp34401a"', '"metis"'),
    )
    append(bench, f'[instruments.pyrometer]\ndriver = "metis"\naddress = "tcp://127.0.0.1:{free_port()}"')
    changes = ('"removable"', '"non-contact"'), ("# spectral_bands", "spectral_bands"), ('"15min"', '"20min"')
    result = await perform(bench, edit(program, *changes, ('"40min"', '"20min"'), *short("900, 1000, 1100")[:2]))
    assert (result["verdict"], result["conclusions"]["interval_months"]) == ("pass", 12)
    for point, radiation, microns in ((1000, "partial", 7.25), (1100, "spectral", 0.778)):
        correction = figure(result, "correction", point)
        assert correction["details"]["radiation"] == radiation
        assert correction["value"] == pytest.approx(0.1 + (0.4 - 0.04 * microns) * (point - 22) / 500, abs=0.08)
    assert sum(question.startswith("Let the source come to room") for question in stored(bench)[1]) == 2


@pytest.mark.parametrize(
    ("fault", "expected", "last_step"),
    [
        ({"defects": ["trial"]}, {("trial", "7.2")}, "trial"),
        ({"heating_k_per_min": 1.5}, {("warmup_time", "9.1"), ("drift", "9.4")}, "warmup_low/drift/0"),
        ({"cycle_amplitude": 0.3}, {("instability", "10.5")}, "instability/50"),
        ({"bias": 3}, {("correction", "11.1.10")}, "point/50/readings/0/5"),
    ],
    ids=["trial", "slow", "unstable", "biased"],
)
async def test_a_rejection_ends_the_run(tmp_path, fault, expected, last_step):
    bench, program = lay_out(tmp_path, "blackbody-8566", **fault)
    result = await perform(bench, program)
    assert (result["verdict"], failed(result)) == ("fail", expected)
    assert [step.key for step in stored(bench)[2] if step.kind in ("ask", "collect")][-1] == last_step
    if "bias" in fault:
        assert "Ранее выданное свидетельство аннулируется" in printed(bench, "ru").partition("ИЗВЕЩЕНИЕ")[2]


@pytest.mark.parametrize(
    ("fault", "advice"),
    [({"defects": ["surroundings"]}, "Clause 5.1 wants"), ({"heating_k_per_min": 0}, "that the item is on")],
)
async def test_a_bad_room_or_a_heater_left_off_rejects_nothing(tmp_path, fault, advice):
    bench, program = lay_out(tmp_path, "blackbody-8566", **fault)
    result = await perform(bench, program)
    assert (result["verdict"], failed(result)) == ("incomplete", set())
    assert advice in result["reason"]
    assert "no certificate is issued" in printed(bench, "en")


async def test_a_timing_that_lost_its_readings_begins_anew_from_its_origin(tmp_path):
    bench, program = lay_out(tmp_path, "blackbody-8566", cooling_s=200)

    async def break_thermometer(rehearsal):
        await until_step(rehearsal, "transition/drift/0")
        rehearsal.simulators.devices["controller"].sensor_broken = True
        await rehearsal.daemon.rig.clock.sleep(120)
        rehearsal.simulators.devices["controller"].sensor_broken = False

    result = await perform(bench, edit(program, *short()), break_thermometer)
    assert (result["verdict"], figure(result, "transition_time")["value"]) == ("pass", 15 * 60)
    steps = {step.key: step.result for step in stored(bench)[2] if step.attempt == 2}
    assert steps["transition/origin/set"]["value"] == 50
    start_ms = epoch_ms(figure(result, "drift", 70)["inputs"][0]["from"])
    assert start_ms == pytest.approx(steps["transition/set"]["time_ms"] + 15 * 60_000, abs=15_000)


@pytest.mark.trial
async def test_outages_neither_reject_a_sound_source_nor_shorten_its_times(tmp_path):
    bench, program = lay_out(tmp_path, "blackbody-8566", cooling_s=200)
    async with rehearsing(bench) as rehearsal:
        run = await rehearsal.start(edit(program, *short()))
        for key in (
            "instability/50",
            "point/50/readings/0/2/balanced",
            "transition/drift/0",
            "warmup_high/stated_time",
        ):
            await rehearsal.daemon.rig.clock.spawn(until_step(rehearsal, key))
            await rehearsal.restart(outage_s=240, kill=False)
        result = await rehearsal.result(run)
    assert result["verdict"] == "pass"
    done = {step.key: step for step in stored(bench)[2] if step.status == "done"}
    assert [done[key].attempt for key in ("instability/50", "transition/set", "warmup_high/set")] == [2, 2, 2]
    assert done["warmup_high/cold"].attempt == 2
    assert any(step.key.endswith("/balance") and step.attempt == 2 for step in done.values())


@pytest.mark.parametrize("by_hand", [("thermometer", "setpoint", "standard"), ("standard",)], ids=["all", "reference"])
async def test_readings_can_be_taken_by_hand(tmp_path, by_hand):
    bench, program = lay_out(tmp_path, "blackbody-8566", bias=0.25, slope_error=0, cooling_s=200)
    head, *channels = bench.read_text(encoding="utf-8").split("[channels.")
    channels[-1], _, parameters = channels[-1].partition("[simulation.parameters]")
    if "setpoint" in by_hand:
        head = head.partition("[instruments.")[0]
    text = f'{head}[simulation.parameters]{parameters}\n[instruments.me]\ndriver = "manual"\n'
    for table in channels:
        name = table.partition("]")[0]
        manual = f'{name}]\ninstrument = "me"\nunit = "°C"\n' + "limits = [0, 100]\nsafe = 20\n" * (name == "setpoint")
        text += "[channels." + (manual if name in by_hand else table)
    bench.write_text(text + SEEN_BY_PYROMETER, encoding="utf-8")
    result = await perform(bench, edit(program, PYROMETER, *short()))
    assert result["verdict"] == "pass"
    for point in (50, 70, 90):
        assert figure(result, "correction", point)["value"] == pytest.approx(0.25, abs=0.06)
