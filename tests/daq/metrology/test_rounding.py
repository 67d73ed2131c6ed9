from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.metrology.rounding import beside_limits, places_for, rounded


@pytest.mark.parametrize(
    ("value", "places", "expected"),
    [
        (0.125, 2, "0.13"),  # not to the even digit
        (2.675, 2, "2.68"),  # which is a hair below the tie in binary
        (-0.125, 2, "-0.13"),
        (500.005 - 500, 2, "0.01"),
        (0.12499, 2, "0.12"),  # not in two steps
        (-0.004, 2, "0.00"),
        (1.5, 3, "1.500"),
        (1250, -2, "1300"),
        (1e30, 2, "1" + "0" * 30 + ".00"),
    ],
)
def test_a_dropped_five_rounds_away_from_zero(value, places, expected):
    assert f"{rounded(value, places):f}" == expected


@pytest.mark.parametrize(
    ("result", "error", "expected"),
    [(500.5249, 1.553731, "500.5 ± 1.6"), (0.49, 0.408249, "0.49 ± 0.41"), (20.0, 0.0996, "20.00 ± 0.10")],
)
def test_a_result_ends_where_the_two_digits_of_its_error_do(result, error, expected):
    places = places_for(error)
    assert f"{rounded(result, places)} ± {rounded(error, places)}" == expected


@pytest.mark.parametrize(
    ("value", "places", "low", "high", "expected"),
    [
        (0.2504, 2, None, 0.25, ("0.2504", None, "0.25")),
        (-0.2504, 2, None, 0.25, ("-0.2504", None, "0.25")),
        (0.2496, 2, None, 0.25, ("0.25", None, "0.25")),
        (1.255, 1, None, 1.26, ("1.26", None, "1.26")),  # 1.3 would seem to fail
        (99.8, 1, 98.325, 104.325, ("99.8", "98.325", "104.325")),
        (14.97, 1, 15, 25, ("14.97", "15", "25")),
        (500.3 - 500, 2, None, 0.3, ("0.30", None, "0.3")),
    ],
)
def test_a_value_near_its_limit_gets_the_digits_that_show_its_side(value, places, low, high, expected):
    assert beside_limits(value, places, low, high) == tuple(one and Decimal(one) for one in expected)


@given(st.floats(1e-4, 1e4), st.floats(-8, -1), st.sampled_from([-1, 1]), st.integers(0, 4))
def test_print_never_contradicts_the_verdict(limit, exponent, side, places):
    shown = beside_limits(limit * (1 + side * 10**exponent), places, None, limit)
    assert (shown.value > shown.limit) == (side > 0)
