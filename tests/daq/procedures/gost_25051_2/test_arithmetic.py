"""The worked examples, the geometry, and the judging of the instruments."""

import math
from dataclasses import replace

import numpy as np
import pytest

from daq.procedures.gost_25051_2.adequacy import adequacy
from daq.procedures.gost_25051_2.probes import Probe, measuring_error
from daq.procedures.volume import Box
from tests.support.chamber import KNOWN_EXTREMES, PERIODIC, POINTS, WALLS, Bench, one, program_with

ANNEX_2 = Probe(0.1, 0.1, 0.0, 4.2e-3, 3.8e-2, 0.8, 7e-3, shielded=False)


def test_the_example_of_annex_2():
    error = measuring_error(ANNEX_2, 139.1, 373, 371, 2, allowed_k=0.4)
    # The text has Nu = 10.6 for 1.14 · 0.695 · 0.72^0.4 · 351.5^0.46, and still ends at 0.2 K.
    assert (error.radiation, error.reynolds, error.nusselt, error.convection) == pytest.approx(
        (9.34, 351.5, 10.30, 61.3), rel=1e-3
    )
    assert (error.self_heating, error.wall_effect, error.total) == pytest.approx((0.046, -0.305, 0.206), abs=5e-4)


@pytest.mark.parametrize(
    ("reynolds", "c", "m"), [(40, 0.81, 0.4), (1e3, 0.695, 0.46), (1e4, 0.197, 0.6), (1e5, 0.023, 0.8)]
)
def test_each_column_of_the_table_of_formula_14(reynolds, c, m):
    error = measuring_error(ANNEX_2, 100, 300, 300, reynolds * 23.9e-6 / 4.2e-3, 0.4)
    assert error.nusselt == pytest.approx(1.14 * c * 0.72**0.4 * reynolds**m)


def test_what_annex_2_leaves_out():
    shielded = replace(ANNEX_2, shielded=True)
    assert measuring_error(shielded, 139.1, 373, 371, 2, 0.4).systematic == pytest.approx(0.046, abs=5e-4)
    assert measuring_error(shielded, 139.1, 373, 371, 2, 1.0).total == pytest.approx(math.sqrt(0.02))  # formula 3
    assert measuring_error(ANNEX_2, 139.1, 373, 371, 0.02, 0.4) is None


def test_the_leads_never_cancel_the_walls():
    error = measuring_error(replace(ANNEX_2, lead_error_k=0.1), 139.1, 373, 371, 2, 0.4)
    assert error.systematic == pytest.approx(0.046 - 0.305 - 0.1, abs=1e-3)


def test_worked_example_of_section_8():
    program = program_with(
        PERIODIC,
        *KNOWN_EXTREMES,
        (POINTS, "points = [-40]"),
        (WALLS, 'walls = ["wall_door"]'),
        ('time_to_hot = "25min"', ""),
    )
    bench = Bench(program).sound()
    wave = np.sin(2 * np.pi * np.arange(1, 181) / 12)
    means = {"corner_8": (-39.3, 0.5), "corner_1": (-40.9, 0.4), "control": (-40, 0.45), "indicator": (-39.6, 0)}
    columns = {name: mean + swing * wave for name, (mean, swing) in (means | {"wall_door": (-43, 0.1)}).items()}
    bench.window("point/-40/window", 10, columns | {"heater": 100.0 * (np.arange(180) % 12 < 4)})
    findings = bench.findings()
    expected = {
        "nonuniformity": 1.6,
        "period": 120,
        "amplitude_up": 0.564393,
        "amplitude_down": 0.451514,
        "deviation_up": 0.7,
        "deviation_down": 0.9,
        "peak_deviation_up": 1.264393,
        "peak_deviation_down": 1.351514,
        "indicator_error": 0.5,
        "setpoint_error": 0,
        "wall_difference": 1.258491,
        "correction": -0.466667,
    }
    assert {name: one(findings, name).value for name in expected} == pytest.approx(expected, abs=1e-6)
    assert one(findings, "amplitude_up").details["psi"] == pytest.approx(1.128785, abs=1e-5)
    assert one(findings, "correction").details["by_point"]["corner_8"] == pytest.approx(0.766667)


def test_each_extreme_point_has_the_psi_of_its_own_probe():
    program = program_with(('time_constant = "10s"', 'time_constant = "5s"\ntime_constants = { corner_1 = "10s" }'))
    findings = Bench(program).sound(period_s=60, cadence_s=5).findings()
    assert one(findings, "amplitude_up", 30).value == pytest.approx(0.3 * math.hypot(1, math.pi / 6), rel=1e-3)
    assert one(findings, "amplitude_down", 30).value == pytest.approx(0.3 * math.hypot(1, math.pi / 3), rel=1e-3)


def test_the_usable_volume_is_three_quarters_of_the_chamber():
    box = Box.usable((1000, 500, 800))
    assert box.litres == pytest.approx(300)
    assert box.centre == pytest.approx((500, 250, 400))
    assert box.corners()[0] == pytest.approx((45.7, 22.86, 36.6), abs=0.05)
    assert box.corners()[1] == pytest.approx((954.3, 22.86, 36.6), abs=0.05)
    assert len(set(box.corners())) == 8


def test_a_plane_has_four_corners_and_shrinks_within_itself():
    shelf = Box((100, 100, 300), (500, 400, 300))
    smaller = shelf.shrunk(50)
    assert smaller.corners() == [(150, 150, 300), (450, 150, 300), (150, 350, 300), (450, 350, 300)]
    assert shelf.carry((200, 400, 300), smaller) == (225, 350, 300)


@pytest.mark.parametrize(
    ("old", "new", "clause"),
    [
        ("calibration_error = 0.1", "calibration_error = 0.3", "3.2"),
        ("wall_offset = 3", "wall_offset = 5", "3.2"),
        ("deviation = 2 ", "deviation = [-1.5, 3] ", "3.2"),
        ("air_speed = 1 ", "air_speed = 0.01 ", "3.2"),
        ("wall_offset = 3", "wall_offset = 3\nwall_error = 2.4", "3.3"),  # a third of 3 % of 233 K is 2.33
        ("anemometer_percent = 10", "anemometer_percent = 15", "3.4"),
        ('time_constant = "10s"', 'time_constant = "12s"', "3.7"),
    ],
)
def test_poor_instruments_are_named_by_their_clause(old, new, clause):
    assert {found.verdict for found in adequacy(program_with())} == {"pass"}
    assert [found.clause for found in adequacy(program_with((old, new))) if found.verdict != "pass"] == [clause]


def test_probes_are_judged_again_in_the_air_that_was_found():
    findings = Bench(program_with()).sound(speeds={(1, "centre"): 0.55}).findings()
    assert (one(findings, "measuring_error").verdict, findings.verdict()) == ("fail", "incomplete")
