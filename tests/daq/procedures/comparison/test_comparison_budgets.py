"""The budget against published examples, against GTC, and against a simulated truth."""

import math
import random
import statistics
from pathlib import Path

import GTC
import numpy as np
import pytest

from daq.description.log_cutting import cut
from daq.description.logged import Logged
from daq.description.transcript import Transcript
from daq.errors import InputError
from daq.metrology.series import Trace
from daq.procedures import parse_program
from sims.scenes.bath import Bath, BathParameters
from tests.support.commands import invoke
from tests.support.comparisons import (
    REFERENCE,
    ROOM,
    WOBBLE,
    around,
    errors,
    item,
    kinds,
    lists,
    program,
    terms,
    typed,
)
from tests.support.sheets import typed_findings

ENTRY = """[standard]
name = "Эталон"
type = "Пример"
serial = "1"
certificate = "1"
valid_until = 2099-12-31
error_limit = "{limit}"
{more}
"""
OF_THE_FURNACE = """reference = { expanded = 0.3, k = 2 }
reference_reading = { standard = 0.1 }
reference_meter = { expanded = 2, k = 2, unit = "µV", sensitivity = 0.077 }
reference_resolution = { limit = 0.5, unit = "µV", sensitivity = 0.077 }
reference_switch = { limit = 2, unit = "µV", sensitivity = 0.077 }
reference_junction = { limit = 0.1, sensitivity = 0.4074074074074074 }
reference_drift = { limit = 0.3 }
uniformity = { limit = 1 }
"""
OF_THE_THERMOCOUPLE = """reading = { standard = 1.6, unit = "µV", sensitivity = 0.026 }
meter = { expanded = 2, k = 2, unit = "µV", sensitivity = 0.026 }
resolution = { limit = 0.5, unit = "µV", sensitivity = 0.026 }
switch = { limit = 2, unit = "µV", sensitivity = 0.026 }
cold_junction = { limit = 0.1, sensitivity = 0.6666666666666666 }
cable = { limit = 5, unit = "µV", sensitivity = 0.026 }
"""


def register(limit="по свидетельству", more="", channel=""):
    Path("references.toml").write_text(ENTRY.format(limit=limit, more=more), encoding="utf-8")
    Path("bench.toml").write_text(f'name = "desk"\n[channels.reference]\nreference = "standard"\n{channel}', "utf-8")


def test_example_s5_of_ea_4_02():
    """A type N thermocouple at 1000 °C: u is 0.641 °C for the furnace and 24.96 µV for the voltage, and U is 50 µV."""
    sensor = {"sensor": "N", "unit": "µV", "cold_junction": 0}
    program(item(1, **sensor), points=[1000], readings=1, terms=OF_THE_FURNACE + OF_THE_THERMOCOUPLE)
    (found,) = errors(typed({"point/1000/readings": {"reference": [1000.5], "probe1": [36248]}}), 1)
    furnace = [size for name, size in terms(found).items() if name.startswith(("reference", "uniformity"))]
    assert math.hypot(*furnace) == pytest.approx(0.640870516811861, abs=1e-9)
    assert found["details"]["standard_uncertainty"] / 0.026 == pytest.approx(24.9613, abs=1e-4)
    assert round(found["details"]["expanded_uncertainty"] / 0.026) == 50
    # At 1000 °C it gives 36228.8 µV, where NIST's table has 36256 µV and a slope of 38.6 µV/K.
    assert found["value"] == pytest.approx((36228.8 - 36255.5) / 38.6, abs=0.01)


@pytest.mark.parametrize("seed", range(25))
def test_a_random_budget_agrees_with_gtc(seed):
    draw = random.Random(seed)
    count, sizes = draw.randint(3, 10), [round(10 ** draw.uniform(-3, -1), 5) for _ in range(4)]
    freedom, k, step = draw.randint(2, 30), draw.choice((2, 2.28, 3)), draw.choice((0.001, 0.01))
    declared = f"""reference = {{ expanded = {sizes[0]}, k = {k} }}
a = {{ limit = {sizes[1]} }}
b = {{ standard = {sizes[2]}, freedom = {freedom} }}
c = {{ limit = {sizes[3]}, unit = "Ω", sensitivity = 2.6 }}"""
    procedure, parsed = parse_program(
        program(item(1, resolution=step), points=[50], readings=count, terms=declared), ""
    )
    reference = [50 + draw.gauss(0, 0.01) for _ in range(count)]
    probe = [one + 0.2 + draw.gauss(0, 0.01) for one in reference]
    cells = {key: one for key, one in ROOM.items() if key != "date"}
    cells["point/50/readings"] = {"reference": reference, "probe1": probe}
    (found,) = typed_findings(procedure, parsed, cells).characteristics

    even = [(max(reference) - min(reference)) / 2, step / 2, sizes[1], 2.6 * sizes[3]]
    truth = GTC.type_a.estimate([own - theirs for own, theirs in zip(probe, reference, strict=True)])
    truth += GTC.ureal(0, sizes[0] / k) + GTC.ureal(0, sizes[2], freedom)
    truth += sum(GTC.ureal(0, GTC.type_b.uniform(one)) for one in even)
    assert found.value == pytest.approx(truth.x)
    assert found.details["expanded_uncertainty"] == pytest.approx(GTC.rp.k_factor(truth.df, 95.45) * truth.u, rel=1e-4)


def simulated_point(seed):
    """The error that is found less the true one, and its U. Each fault is drawn from the term that declares it."""
    draw = random.Random(seed)
    expanded, limit, step = draw.choice((0.01, 0.05)), draw.choice((0.005, 0.03)), draw.choice((0.001, 0.01, 0.1))
    point, true = draw.choice((0, 40, 90)), draw.uniform(-0.3, 0.3)
    faults = {"reference_error": draw.gauss(0, expanded / 2), "gradient": draw.uniform(-limit, limit)}
    noise = {"creep_k_per_min": draw.uniform(-0.004, 0.004), "noise": draw.choice((0.001, 0.004))}
    bath = Bath(BathParameters(ambient=point + 3, offsets=(true,), slopes=(), **faults, **noise), seed)
    bath.signals["setpoint"].write(point)
    times_s, rows = np.arange(10, 1000, 10), []
    for time_s in times_s:
        bath.advance(float(time_s))
        ohms = bath.signals["probe1"].read()
        celsius = (-3.9083e-3 + math.sqrt(3.9083e-3**2 + 4 * 5.775e-7 * (1 - ohms / 100))) / (2 * -5.775e-7)
        rows.append((round(bath.signals["reference"].read(), 4), round(celsius / step) * step, point))
    declared = f"reference = {{ expanded = {expanded}, k = 2 }}\nuniformity = {{ limit = {limit} }}"
    procedure, parsed = parse_program(program(item(1), points=[point], readings=10, terms=declared), "")
    columns = zip(("reference", "probe1", "setpoint"), np.array(rows).T, strict=True)
    transcript = Transcript("log", traces={name: Trace("°C", 1000 * times_s, values) for name, values in columns})
    described = procedure.described(parsed)
    cut(described.stages, Logged(transcript, 10_000, 990_000, {}), described.screen, 3600)
    (found,) = procedure.evaluate(parsed, transcript.record()).characteristics
    return found.value - true, found.details["expanded_uncertainty"]


def test_the_true_error_lies_within_u_and_u_is_not_inflated():
    points = [simulated_point(seed) for seed in range(200)]
    covered = sum(abs(missed) <= expanded for missed, expanded in points)
    assert covered >= 0.93 * 200
    assert statistics.pstdev(2 * missed / expanded for missed, expanded in points) > 0.7


def test_a_missing_term_for_the_reference_is_a_doubt_and_u_only_a_lower_bound():
    program(item(1), terms="uniformity = { limit = 0.02 }")
    result = typed(lists(probe1=0.1))
    assert kinds(result) == kinds(result["items"][0]) == {"no_uncertainty"}
    assert "> 0.023" in invoke("result").stdout
    with pytest.raises(InputError, match="lacks a term"):
        invoke("report", "--format", "dcc", "--draft", "--out", "dcc.xml")


@pytest.mark.parametrize(
    ("entry", "declared", "expected"),
    [
        ({"limit": "±0,06 °C"}, "", {"reference": 0.06 / math.sqrt(3)}),
        ({"limit": "±(0,02 + 0,0005·|t|) °C"}, "", {"reference": 0.07 / math.sqrt(3)}),
        ({"limit": "±0,06 °C"}, REFERENCE, {"reference": 0.015}),
        ({"more": "uncertainty = { expanded = [[0, 0.01], [232, 0.04]], k = 2 }"}, "", {"reference": 0.02}),
        ({"more": "drift = { limit = 0.03 }"}, REFERENCE, {"reference": 0.015, "reference_drift": 0.03 / math.sqrt(3)}),
    ],
)
def test_the_register_gives_the_references_terms(entry, declared, expected):
    register(**entry)
    program(item(1), terms=declared)
    result = typed(lists(probe1=0.1))
    found = terms(errors(result, 1)[1])
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert result["doubts"] == []


@pytest.mark.parametrize(
    "entry",
    [{"limit": "±0,05 % от диапазона"}, {"more": "uncertainty = { expanded = [[0, 0.01], [50, 0.01]], k = 2 }"}],
)
def test_what_the_register_does_not_plainly_give_is_not_guessed(entry):
    register(**entry)
    program(item(1), terms="")
    assert errors(typed(lists(probe1=0.1)), 1)[1]["details"]["is_lower_bound"]


def test_a_reference_is_typed_in_ohms_and_converted_by_the_registers_certificate():
    """IPQ's certificate: 47.922451 Ω is the tin point."""
    subranges = "subranges = [{ range = [0, 419.527], a = -1.2134e-4, b = -9.9190e-6 }]"
    register(more=f'sensor = {{ type = "its90", r_tpw = 25.319871, {subranges} }}')
    program(item(1), points=[232], readings=1)
    result = typed({"point/232/readings": {"reference": [47.922451], "probe1": [232.128]}}, units={"reference": "Ом"})
    assert errors(result, 1)[0]["value"] == pytest.approx(0.2, abs=2e-5)
    assert "the reference's meter" in errors(result, 1)[0]["note"]
    invoke("export", "last", "--out", "samples.csv")
    assert "47.922451" in Path("samples.csv").read_text(encoding="utf-8")


def test_a_term_in_ohms_goes_by_the_sensors_slope():
    program(item(1, sensor="Pt100"), points=[100], terms=REFERENCE + '\nmeter = { standard = 0.0379, unit = "Ω" }')
    cells = {"point/100/readings": {"reference": around(100), "probe1": around(138.5055, WOBBLE[::-1])}}
    assert terms(errors(typed(cells), 1)[0])["meter"] == pytest.approx(0.1, rel=1e-3)


@pytest.mark.parametrize(
    ("readings", "step"),
    [(["100.00"] * 5, 0.01), (["100"] * 5, 1), ([100.05, 100.1, 100.15, 100.2, 100.1], 0.05)],
)
def test_the_resolution_is_that_of_the_readings_as_typed(readings, step):
    program(item(1), points=[100])
    (found,) = errors(typed({"point/100/readings": {"reference": around(100), "probe1": readings}}), 1)
    assert terms(found)["resolution"] == pytest.approx(step / math.sqrt(12))


def test_a_coarse_reference_that_never_flickers_still_has_its_resolution():
    program(item(1), points=[50])
    (found,) = errors(typed({"point/50/readings": {"reference": [50.2] * 5, "probe1": around(50.3)}}), 1)
    assert terms(found)["reference_resolution"] == pytest.approx(0.1 / math.sqrt(12))


@pytest.mark.parametrize(("decision", "verdict"), [("guarded", "incomplete"), ("simple", "pass")])
def test_no_guard_band_is_made_of_an_unknown_u(decision, verdict):
    program(item(1, tolerance="A"), terms="", decision=decision)
    assert "no_uncertainty" in kinds(typed(lists(probe1=0.13), verdict))
