import math

import GTC
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.metrology.polynomial import fit_polynomial
from daq.metrology.uncertainty import Budget, Component
from tests.support.files import shared


def test_the_fit_gives_nists_certified_values_for_pontius():
    y, x = np.loadtxt(shared("data/nist/Pontius.dat"), skiprows=60, unpack=True)
    fit = fit_polynomial(x, y, 2)
    certified = [0.673565789473684e-03, 0.732059160401003e-06, -0.316081871345029e-14]
    assert fit.coefficients == pytest.approx(certified, rel=1e-11, abs=0)
    assert math.hypot(*fit.residuals) / math.sqrt(40 - 3) == pytest.approx(0.205177424076185e-03, rel=1e-11, abs=0)


def test_a_known_parabola_comes_back_with_its_slope():
    fit = fit_polynomial([900, 1000, 1100, 1200], [2 + 3e-3 * t + 4e-6 * t * t for t in (900, 1000, 1100, 1200)], 2)
    assert (fit.at(1050), fit.slope_at(1050)) == pytest.approx((9.56, 0.0114))


def test_too_few_points_are_refused():
    with pytest.raises(ValueError, match="at least 3 different points"):
        fit_polynomial([1, 1, 2, 2], [1, 2, 3, 4], 2)


_INPUT = st.tuples(
    st.floats(1e-3, 10), st.floats(0.1, 100) | st.floats(-100, -0.1), st.sampled_from([1, 2, 9, math.inf])
)


@given(st.lists(_INPUT, min_size=1, max_size=6), st.floats(0.01, 5))
def test_the_budget_agrees_with_gtc(inputs, bound):
    budget = Budget([*(Component("x", u, "", c, df) for u, c, df in inputs), Component.within("y", bound, "", 2)])
    total = sum(c * GTC.ureal(0, u, df) for u, c, df in inputs) + 2 * GTC.ureal(0, GTC.type_b.uniform(bound))
    assert budget.combined == pytest.approx(total.u)
    assert min(budget.freedom, 1e5) == pytest.approx(min(total.df, 1e5))
    assert budget.expanded == pytest.approx(GTC.reporting.k_factor(max(total.df, 1), 95) * total.u, rel=1e-4)
