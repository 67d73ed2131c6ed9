"""Tolerances, decision rules, items that cannot be judged, and fits, from typed tables."""

import tomllib
from pathlib import Path

import pytest

from daq.bench.conversion import conversion_for
from daq.bench.model import ChannelTable
from daq.errors import InputError
from daq.metrology.tolerance import FILM, tolerance_class
from tests.support.commands import invoke
from tests.support.comparisons import (
    around,
    errors,
    fill,
    item,
    kinds,
    lists,
    program,
    pt100,
    typed,
    verdicts,
)


def ohms(points, **curve):
    return {
        f"point/{at:g}/readings": {
            "reference": around(at),
            "probe1": [round(pt100(one, **curve), 5) for one in around(at)],
        }
        for at in points
    }


@pytest.mark.parametrize(
    ("sensor", "name", "limits"),
    [
        ("platinum", "A", {0: 0.15, 100: 0.35, 400: 0.95}),
        (FILM, "B", {0: 0.3, 100: 0.8, 400: 2.3}),
        ("N", "1", {-40: 1.5, 375: 1.5, 1000: 4}),
        ("E", "3", {-200: 3, -100: 2.5, 40: 2.5}),
        ("J", "2", {300: 2.5, 700: 5.25}),
        ("T", "1", {100: 0.5, 350: 1.4}),
        ("S", "1", {1100: 1, 1600: 2.5}),
        ("R", "2", {600: 1.5, 1600: 4}),
        ("B", "3", {600: 4, 1700: 8.5}),
    ],
)
def test_the_classes(sensor, name, limits):
    assert {at: tolerance_class(sensor, name).at(at) for at in limits} == pytest.approx(limits)


@pytest.mark.parametrize(
    ("decision", "expected"), [("guarded", ["pass", "fail", "fail"]), ("simple", ["pass", "pass", "fail"])]
)
def test_the_guard_band_is_one_u(decision, expected):
    program(*(item(serial, tolerance=0.3) for serial in (1, 2, 3)), decision=decision)
    result = typed(lists(probe1=0.26, probe2=-0.28, probe3=0.31), "fail")
    assert [one["verdict"] for one in result["items"]] == expected
    assert errors(result, 2)[0]["value"] == pytest.approx(-0.28)


def test_a_bench_that_is_too_uncertain_condemns_only_an_item_that_is_surely_bad():
    program(item(1, tolerance=0.1), item(2, tolerance=0.1), terms="reference = { expanded = 0.2, k = 2 }")
    result = typed(lists(probe1=0.15, probe2=0.35), "fail")
    assert (verdicts(result), kinds(result)) == ({"1": "incomplete", "2": "fail"}, {"too_uncertain"})


@pytest.mark.parametrize(
    ("readings", "kind"),
    [
        (["-"] * 5, "no_reading"),
        (["9.9E37"] * 5, "no_reading"),
        ([100.1, "-", "-", 100.11, 100.1], "no_reading"),
        (around(22), "stray"),
        (around(1001), "stray"),
        (around(100), "stray"),
    ],
    ids=["open", "overload", "intermittent", "not in the bath", "comma", "a copy"],
)
def test_an_item_that_cannot_be_judged_holds_up_no_other(readings, kind):
    program(item(1, tolerance="B"), item(2, tolerance="B"))
    cells = lists(probe1=0.1, probe2=0.1)
    cells["point/100/readings"]["probe2"] = readings
    result = typed(cells, "incomplete")
    assert verdicts(result) == {"1": "pass", "2": "incomplete"}
    assert [kinds(one) for one in result["items"]] == [set(), {kind}]


def test_an_item_that_truly_reads_the_room_fails_once_that_is_vouched_for():
    program(item(1, tolerance="B"), points=[100])
    result = typed(lists([100], probe1=-78), "fail", "--vouch", "point/100/readings=it was in the bath")
    assert kinds(result) == {"vouched"}


def test_a_frozen_display_gets_no_calibration():
    program(item(1), points=[35, 40])
    cells = lists([35, 40], probe1=0)
    for one in cells.values():
        one["probe1"] = [36.6] * 5
    assert kinds(typed(cells, "incomplete")) == {"still"}


def test_a_slipped_comma_is_named_by_its_cell():
    program(item(1, tolerance="B"))
    cells = lists(probe1=0.1)
    cells["point/100/readings"]["probe1"][2] = 1001
    with pytest.raises(InputError, match=r"row \d+, column D.*1001"):
        typed(cells)


def test_degrees_typed_for_ohms_fail_nothing():
    program(item(1, sensor="Pt100", tolerance="B"), points=[100, 160])
    assert kinds(typed(lists([100, 160], probe1=0.1), "incomplete")) == {"impossible"}


def test_ohms_typed_for_degrees_fail_nothing():
    program(item(1, tolerance="B"), points=[50, 160])
    assert kinds(typed(ohms([50, 160]), "incomplete")) == {"impossible"}


def test_a_reference_that_runs_away_during_the_readings_fails_nothing():
    program(item(1, tolerance="B"), points=[100], decision="simple")
    cells = {"point/100/readings": {"reference": [100, 99.6, 99.2, 98.8, 98.4], "probe1": around(100.1)}}
    assert "the reference moves" in errors(typed(cells, "incomplete"), 1)[0]["note"]


def test_a_100p_that_is_taken_for_a_pt100_is_pointed_out():
    program(item(1, sensor="Pt100", tolerance="B"))
    assert kinds(typed(ohms((0, 100), a=3.969e-3, b=-5.841e-7), "fail")) == {"other_sensor"}


def test_a_thermocouples_cold_junction_is_added_as_a_voltage():
    """NIST's table for type K: 20.644 mV at 500 °C and 1.000 mV at 25 °C."""
    program(item(1, sensor="K", tolerance="1", cold_junction="junction"), points=[500])
    cells = {"point/500/readings": {"reference": around(500), "probe1": [19.644] * 5, "junction": around(25)}}
    (found,) = errors(typed(cells), 1)
    assert (found["value"], found["details"]["tolerance"]) == pytest.approx((0, 2), abs=0.03)


def test_a_failed_check_fails_only_its_item():
    program(item(1, tolerance="B"), item(2, tolerance="B"), method='checks = ["Цел?"]')
    answers = {"check/1": "no", "check/1/item/1": "yes", "check/1/item/2": "no"}
    assert verdicts(typed(lists(probe1=0.1, probe2=0.1) | answers, "fail")) == {"1": "pass", "2": "fail"}


def test_a_refused_point_costs_only_the_items_that_have_it():
    program(item(1, tolerance="B", points=[0]), item(2, tolerance="B"))
    cells = lists(probe1=0.1, probe2=0.1)
    cells["point/100/readings"]["reference"] = around(70)
    assert verdicts(typed(cells, "incomplete")) == {"1": "pass", "2": "incomplete"}


def pasted(result, unit):
    (fit,) = (one for one in result["characteristics"] if one["id"] == "fit")
    table = ChannelTable.model_validate({"instrument": "any"} | tomllib.loads(fit["details"]["bench_file"]))
    return fit["details"], conversion_for(table, unit, "", "")


@pytest.mark.parametrize("points", [(0, 100, 200, 300), (-30, 0, 100, 200), (-80, -40, 0, 100, 200)])
def test_callendar_van_dusen_is_recovered_and_can_be_pasted_into_a_bench_file(points):
    own = {"r0": 100.04, "a": 3.905e-3, "b": -5.9e-7, "c": -4.183e-12 if points[0] > -50 else -6e-12}
    program(item(1, sensor="Pt100", fit="cvd"), points=points)
    details, conversion = pasted(typed(ohms(points, **own)), "Ω")
    for name, value in details["coefficients"].items():
        assert value == pytest.approx(own[name], rel=0.02 if name == "c" else 1e-3, abs=0)
    for celsius in (points[0] + 1, 50, 199):
        assert conversion.apply(pt100(celsius, **own)) == pytest.approx(celsius, abs=2e-4)
    invoke("report", "--out", "certificate.pdf")


def test_a_polynomial_becomes_corrections_and_one_that_fits_poorly_is_doubted():
    def cells(error):
        return {key: one for at in points for key, one in lists([at], probe1=error(at)).items()}

    points = (0, 50, 100, 150, 200)
    program(item(1, fit="{ degree = 2 }"), points=points)
    details, conversion = pasted(typed(cells(lambda t: 0.5 - 0.01 * t + 1e-4 * t**2)), "°C")
    assert list(details["coefficients"].values()) == pytest.approx([0.5, -0.01, 1e-4])
    assert conversion.apply(125 + 0.5 - 1.25 + 1.5625) == pytest.approx(125, abs=0.003)
    invoke("report", "--lang", "en", "--out", "certificate.pdf")
    assert kinds(typed(cells(lambda t: 0.5 * (t == 50)))) == {"poor_fit"}


@pytest.mark.parametrize(
    ("items", "more", "message"),
    [
        ([item(1), item(1, channel="other")], {}, r"items\[2\].serial: 1 is the serial number of items\[1\] too"),
        ([item(1, channel="reference")], {}, "is the channel of roles.reference too"),
        ([item(serial) for serial in range(61)], {}, "at most 60"),
        ([item(1, sensor="Pt100", fit="cvd")], {"points": (0, 100, 200, 0)}, "at least 4 different points"),
        ([item(1, fit="cvd")], {"points": (0, 1, 2, 3)}, "platinum sensor"),
        ([item(1, tolerance="AA")], {"points": (0, 300)}, "300 °C is outside the class's -50 to 250"),
        ([item(1, tolerance="A", element="film")], {"points": (400,)}, "-30 to 300"),
        ([item(1, tolerance="2")], {}, "Name the item's sensor"),
        ([item(1, sensor="50М", tolerance="B")], {}, "Give its limit"),
        ([item(1, sensor="50М")], {"points": (0, 300)}, "outside the sensor's"),
        ([item(1, sensor="K")], {}, "cold_junction: is missing"),
        ([item(1, tolerance="{ percent = 1 }")], {}, "is zero at 0 °C"),
        ([item(1, points=[50])], {}, "50 is not one of method.points"),
        ([item(1)], {"terms": "reference = 0.03"}, "a number alone does not say"),
        ([item(1)], {"terms": "reference = { expanded = 0.03 }"}, "reference.k: is missing"),
        ([item(1)], {"terms": "reference = { limit = 0 }"}, "is zero"),
        ([item(1)], {"terms": 'meter = { limit = 1, unit = "Ω" }'}, "has no sensor with such a signal"),
        ([item(1), item(2)], {"top": 'document.sticker = "01234567890"'}, "belongs to one item"),
    ],
)
def test_a_mistake_in_the_program_is_named_before_any_work(items, more, message):
    program(*items, **more)
    with pytest.raises(InputError, match=message):
        invoke("evaluate", "program.toml", "--blank", "table.csv")


def test_a_tolerance_needs_a_rule_and_a_class_needs_the_nominal_characteristic():
    Path("program.toml").write_text(program(item(1, tolerance="B")).replace('decision = "guarded"', ""), "utf-8")
    with pytest.raises(InputError, match=r"method\.decision: is missing"):
        fill({})
    program(item(1, tolerance="B"))
    own = 'sensor = { type = "platinum", r0 = 100.5, a = 3.9e-3, b = -5.8e-7 }'
    Path("bench.toml").write_text(f'name = "desk"\n[channels.probe1]\n{own}', "utf-8")
    with pytest.raises(InputError, match="has coefficients of its own"):
        fill({})
