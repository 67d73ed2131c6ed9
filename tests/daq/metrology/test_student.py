import math

import pytest
from scipy.special import stdtrit

from daq.metrology.student import student_coefficient


@pytest.mark.parametrize(
    ("freedom", "printed"),
    [(1, (12.71, 13.97)), (2, (4.30, 4.53)), (9, (2.26, 2.32)), (50, (2.01, 2.05)), (math.inf, (1.96, 2.00))],
)
def test_table_g2_of_the_gum(freedom, printed):
    assert tuple(round(student_coefficient(freedom, share), 2) for share in (0.95, 0.9545)) == printed


@pytest.mark.parametrize("freedom", [0.5, 1, 1.37, 2, 3, 7.5, 30, 1000, 123456.7, 1e9, 9e11, 1e300])
@pytest.mark.parametrize("probability", [0.01, 0.5, 0.6827, 0.95, 0.9973, 0.99999])
def test_it_agrees_with_scipy(freedom, probability):
    expected = stdtrit(min(freedom, 1e14), (1 + probability) / 2)
    assert student_coefficient(freedom, probability) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("arguments", [(0, 0.95), (math.nan, 0.95), (5, 1), (5, 0)])
def test_what_has_no_coefficient_is_refused(arguments):
    with pytest.raises(ValueError, match="at least two readings"):
        student_coefficient(*arguments)
