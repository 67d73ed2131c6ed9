"""A chamber's calibration: the guideline's example, the simulator's truth, and a log."""

import math
from pathlib import Path

import numpy as np
import pytest

from daq.bench.examples import example
from daq.errors import InputError
from daq.procedures import parse_program
from tests.support.commands import invoke, invoke_json
from tests.support.comparisons import ROOM, fill, kinds
from tests.support.documents import pages, valid
from tests.support.files import edit, lay_out
from tests.support.runs import figure, perform
from tests.support.sheets import typed_findings

TEXT = (example("chamber-calibration") / "program.toml").read_text(encoding="utf-8")
CORNERS = [f"corner_{at}" for at in range(1, 9)]


def test_the_example_of_dkd_r_5_7():
    """Page 23 of the 2004 edition: 252.22 °C against 250.4 °C gives 1.8 K, with u = 834 mK and U = 1.7 K."""
    declared = """[uncertainty]
reference = { expanded = 0.05, k = 2 }
reference_drift = { limit = 0.05 }
reference_resolution = { limit = 0.005 }
self_heating = { limit = 0.05 }
radiation = { limit = 1.0 }
load = { limit = 0.16 }"""
    procedure, program = parse_program(TEXT.partition("[uncertainty]")[0].replace("[-20, 85]", "[250]") + declared, "")
    # 49 values whose largest departure is 0.6 K, and whose means have deviations of 24 and 130 mK.
    swing = np.sin(np.arange(49) * 2 * np.pi * 5 / 49)
    swing[22:27] = 0
    swing[27:] = -swing[:22][::-1]
    bump = np.convolve(np.arange(49) == 24, [0.3, 0.75, 1, 0.75, 0.3], "same")
    bump = 0.6 * (bump - bump.mean()) / (bump - bump.mean()).max()
    centre = min(
        (bump + size * swing for size in np.arange(0, 0.3, 0.0005)), key=lambda one: abs(one.std(ddof=1) / 7 - 0.024)
    )
    cells = {"centre": 252.22 + centre, "indicator": 250.4 + swing * 0.130 * 7 / swing.std(ddof=1)}
    cells |= {name: cells["centre"] + apart for name, apart in zip(CORNERS, np.linspace(-0.5, 0.8, 8), strict=True)}
    room = {key: value for key, value in ROOM.items() if key != "date"}
    found = {
        one.id: one for one in typed_findings(procedure, program, room | {"point/250/window": cells}).characteristics
    }
    budget = found["correction"].details
    assert [round(found[name].value, 2) for name in found] == [1.82, 0.8, 0.6, 1.3, -0.8]
    assert sorted(round(1000 * one["contribution"]) for one in budget["budget"]) == sorted(
        [24, 25, 29, 3, 29, 130, 462, 346, 577, 92, 29]
    )
    assert (round(1000 * budget["standard_uncertainty"]), round(budget["expanded_uncertainty"], 1)) == (834, 1.7)


@pytest.mark.parametrize("by_hand", [False, True])
async def test_the_simulated_chamber_gives_its_truth_a_certificate_and_a_dcc(tmp_path, by_hand):
    bench, program = lay_out(tmp_path, "chamber-calibration", indicator_offset=0.7)
    edit(program, ("[-20, 85]", "[85]"))
    if by_hand:
        wired = 'instrument = "controller"\ninput = "temperature"'
        edit(bench, (wired, 'instrument = "operator"\nunit = "°C"\n[instruments.operator]\ndriver = "manual"'))
    result = await perform(bench, program)
    assert (result["verdict"], result["doubts"]) == ("pass", [])
    # The corners are 0.4, 0.4 and 0.414 of the sides from the centre, and the chamber is 63 K above the room.
    half = (0.3 * 0.4 + 0.5 * 0.4 + 1.0 * 290 / 700) * 0.631
    values = [figure(result, name)["value"] for name in ("correction", "inhomogeneity", "gradient")]
    assert values == pytest.approx([-0.7, half, 2 * half], abs=0.03)
    out = tmp_path / "out"
    invoke("report", "--bench", bench, "--lang", "en", "--out", out)
    certificate = pages(out.read_bytes())[-1]
    assert all(f"{mean:.2f}" in certificate for mean in figure(result, "correction")["details"]["means"].values())
    given = "country=RU", "certificate_number=7", "owner_address=Адрес", "at_customer=no"
    invoke("report", "--bench", bench, "--format", "dcc", "--draft", "--out", out, *(f"--set={one}" for one in given))
    stated = valid(out.read_bytes(), "dcc_3_2_0.xsd").find(".//realListXMLList[expandedUncXMLList]")
    assert float(stated.findtext("valueXMLList")) == pytest.approx(-0.7, abs=0.03)


def logged(folder, status=0, level=85, creep_k=0.0, minutes=100, shown=None, points=(85,), dial=True):
    """A chamber with a cycle of 5 minutes, whose last corner may still be creeping."""
    folder.joinpath("program.toml").write_text(
        TEXT.replace("[-20, 85]", str(list(points))) + "reference = { limit = 0.1 }", "utf-8"
    )
    random, rows = np.random.default_rng(3), []
    for at in range(2 * minutes):
        air = level + (22 - level) * math.exp(-at / 8) + 0.3 * math.sin(2 * math.pi * at / 10) * (level == 85)
        places = air + np.append(np.linspace(-0.2, 0.5, 8), 0) + random.normal(0, 0.01, 9)
        places[7] += creep_k * at / 60
        rows.append(
            ",".join(
                [
                    str(30 * at),
                    *(f"{one:.2f}" for one in places),
                    f"{shown(air) if shown else air - 0.4:.1f}",
                    *["85"] * dial,
                ]
            )
        )
    head = ",".join(["time [s]", *CORNERS, "centre", "indicator", *["setpoint"] * dial])
    folder.joinpath("log.csv").write_text("\n".join([head, *rows]), encoding="utf-8")
    fill({}, "log.csv")
    return invoke_json("evaluate", "program.toml", "log.csv", "--answers", "table.csv", status=status)


def test_a_log_gives_the_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = logged(Path())
    values = [one["value"] for one in result["characteristics"]]
    assert (values, kinds(result)) == (pytest.approx([0.4, 0.5, 0.3, 0.7, -0.5], abs=0.025), set())


@pytest.mark.parametrize(
    "fault",
    [{"level": 22}, {"creep_k": 0.6}, {"minutes": 35}, {"shown": lambda _: 40.1}],
    ids=["off", "creeping", "short", "stuck indicator"],
)
def test_a_chamber_that_is_off_or_unsettled_gets_no_certificate(tmp_path, monkeypatch, fault):
    monkeypatch.chdir(tmp_path)
    assert figure(logged(Path(), status=3, **fault), "correction")["value"] is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("radiation = { limit = 0.3 }", "", "uncertainty.radiation: is missing"),
        ("# load =", "load =", "uncertainty.load: is missing"),
        ("[600, 600, 700]", "[2000, 2000, 2000]", "over 2000 l"),
        ("from_walls_mm = 60", "from_walls_mm = 300", "leaves no volume"),
        ('"corner_8"', '"centre"', "Each needs its own"),
        ("from_walls_mm", 'duration = "20min"\nfrom_walls_mm', "method.duration"),
    ],
)
def test_what_the_guideline_does_not_allow_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_program(TEXT.replace(old, new), "")


def test_a_chamber_is_found_by_its_indicator_however_far_its_air_is_from_the_point(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = logged(Path(), status=3, shown=lambda air: air - 4, points=(81, 85), dial=False)
    assert [figure(result, "correction", point)["value"] for point in (81, 85)] == [pytest.approx(4, abs=0.03), None]


@pytest.mark.parametrize(
    ("point", "changes", "kind"),
    [
        (85, dict.fromkeys([*CORNERS, "centre"], np.linspace(0, 1.5, 30)), "unsettled"),
        (85, {"indicator": np.linspace(0, 3, 30)}, "unsettled"),
        (30, dict.fromkeys([*CORNERS, "centre", "indicator"], -7), "off_point"),
        (30, {"corner_3": -8}, "stray"),
    ],
    ids=["trend", "indicator's trend", "off", "probe outside"],
)
def test_a_table_that_cannot_be_of_a_working_chamber_is_refused(point, changes, kind):
    procedure, program = parse_program(TEXT.replace("[-20, 85]", f"[{point}]") + "reference = { limit = 0.1 }", "")
    random = np.random.default_rng(1)
    cells = {
        name: np.round(point + changes.get(name, 0) + random.normal(0, 0.03, 30), 2)
        for name in [*CORNERS, "centre", "indicator"]
    }
    room = {key: value for key, value in ROOM.items() if key != "date"}
    found = typed_findings(procedure, program, room | {f"point/{point}/window": cells})
    assert (found.verdict(), {one.kind for one in found.doubts if one.refused}) == ("incomplete", {kind})
