import pytest

from daq.metrology.characteristic import OutOfRange
from daq.metrology.repeated import error_bound, gross_errors, grubbs_limit, systematic_bound
from daq.metrology.tolerance import tolerance_class

# Table А.1 of ГОСТ Р 8.736-2011
COUNTS = (3, 4, 5, 6, 7, 8, 9, 10, 15, 20, 25, 30, 40)
TABLE = {
    0.01: (1.155, 1.496, 1.764, 1.973, 2.139, 2.274, 2.387, 2.482, 2.806, 3.001, 3.135, 3.236, 3.381),
    0.05: (1.155, 1.481, 1.715, 1.887, 2.020, 2.126, 2.215, 2.290, 2.549, 2.709, 2.822, 2.908, 3.036),
}


@pytest.mark.parametrize("significance", TABLE)
def test_the_critical_values_are_the_standards(significance):
    assert [grubbs_limit(count, significance) for count in COUNTS] == pytest.approx(TABLE[significance], abs=0.0008)


@pytest.mark.parametrize(
    ("values", "excluded"),
    [
        ([-1, 0, 1, 0, 5], []),  # G = 4 / √5.5 = 1.706, under 1.715
        ([-1, 0, 1, 0, 6], [4]),  # G = 4.8 / √7.7 = 1.730
        ([-6, 0, 1, 0, -1], [0]),
        ([-1, 0, 100, 1, 0, 6], [2, 5]),
        ([7, 7, 7, 7, 7], []),
        ([7, 7, 7.001], []),
    ],
)
def test_gross_errors_go_one_by_one_from_either_end(values, excluded):
    assert gross_errors(values) == excluded


def test_a_stricter_level_keeps_more():
    assert gross_errors([-1, 0, 1, 0, 6], 0.01) == []


def test_two_bounds_add_and_three_add_in_squares():
    assert systematic_bound([0.3, -0.4]) == pytest.approx(0.7)
    assert systematic_bound([1, 2, 2]) == pytest.approx(3.3)


@pytest.mark.parametrize(("parts", "delta"), [([1, 2], 3.806797), ([1, 2, 2], 4.036896), ([], 1.963243)])
def test_the_bound_of_a_mean(parts, delta):
    # S = √0.5 and ε = 2.776445·S. With Θ = 3 or 3.3, S_Θ = √3, so Δ = (ε + Θ) / (√0.5 + √3) · √3.5.
    assert error_bound([1, 2, 3, 4, 5], parts).delta == pytest.approx(delta, abs=1e-6)


@pytest.mark.parametrize(
    ("sensor", "name", "limits"),
    [
        ("K", "1", {-40: 1.5, 375: 1.5, 1000: 4}),
        ("K", "2", {333: 2.5, 1000: 7.5}),
        ("K", "3", {-200: 3, 0: 2.5}),
        ("L", "2", {360: 2.5, 600: 3.7}),
        ("L", "3", {-200: 3.5, 100: 2.5}),
        ("platinum", "AA", {100: 0.27}),
        ("platinum", "a", {-100: 0.35}),
        ("platinum", "В", {200: 1.3}),
        ("platinum", "C", {600: 6.6}),
    ],
)
def test_tolerance_classes(sensor, name, limits):
    assert {point: tolerance_class(sensor, name).at(point) for point in limits} == pytest.approx(limits)


def test_a_class_is_not_stretched_beyond_its_range_or_its_sensor():
    assert tolerance_class("L", "1") is None
    with pytest.raises(OutOfRange, match="-40 to 800"):
        tolerance_class("L", "2").at(-50)
