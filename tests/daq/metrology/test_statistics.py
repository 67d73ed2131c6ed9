import re

import numpy as np
import pytest

from daq.acquisition.history import History
from daq.metrology.statistics import mean, stdev, student_t, within
from tests.support.files import shared


def nist(name):
    text = shared(f"data/nist/{name}.dat").read_text()
    certified = [float(re.search(rf"{label}: +(\S+)", text)[1]) for label in ("ybar", " s")]
    return [float(word) for word in text.rpartition("-----")[2].split()], *certified


@pytest.mark.parametrize("name", ["NumAcc4", "Michelso", "Mavro", "Lew"])
def test_certified_means_and_deviations(name):
    values, certified_mean, certified_stdev = nist(name)
    assert mean(values) == pytest.approx(certified_mean, rel=1e-13)
    assert stdev(values) == pytest.approx(certified_stdev, rel=1e-8)


def test_a_million_updates_cost_no_digit():
    values, _, certified = nist("NumAcc4")
    history, total = History(keep_ms=len(values)), 1000 * len(values)
    for time_ms in range(total):
        history.add(time_ms, values[time_ms % len(values)])
    series = history.series(1)
    assert len(series) < 2 * len(values)
    assert stdev(series.between(total - 1 - len(values), total).values) == pytest.approx(certified, rel=1e-8)


def test_student_coefficients_match_the_tables():
    assert np.round([student_t(n) for n in (2, 5, 10, 31)], 3).tolist() == [12.706, 2.776, 2.262, 2.042]


def test_a_value_on_its_limit_is_within_it_and_one_just_past_is_not():
    assert within(500.3 - 500, 0.3)
    assert not within(0.300001, 0.3)
