import re

import numpy as np
import pytest

from daq.logs.thinning import thinned
from tests.support.commands import invoke


def stretches(times_ms, values):
    parts = np.split(np.column_stack((times_ms, values)), np.flatnonzero(np.isnan(values)))
    return [(part[~np.isnan(part[:, 1])][0, 0], part[-1, 0]) for part in parts]


@pytest.mark.parametrize("count", [1000, 200_000])
def test_spikes_stay_at_their_times_and_gaps_keep_their_edges(count):
    times_ms, values = np.arange(count) * 1000, np.random.default_rng(0).normal(20, 0.01, count)
    values[[77, 78]], values[count // 10 : count // 5] = (25, 15), np.nan
    stored = (times_ms < count * 500) | (times_ms >= count * 600)
    times_ms, values = thinned(times_ms[stored], values[stored])
    assert len(values) < 8100
    assert (times_ms[values == 25], times_ms[values == 15]) == (77_000, 78_000)
    edges = [(0, 100), (200, 500), (600, 1000)]
    assert stretches(times_ms, values) == [(count * first, count * end - 1000) for first, end in edges]


def test_a_change_of_cadence_is_no_gap():
    times_ms = np.cumsum([1000] * 500 + [60_000] * 50)
    assert not np.isnan(thinned(times_ms, np.ones(550))[1]).any()


@pytest.mark.parametrize(
    ("stamp", "shown"),
    [
        ("2026-01-15T18:{:02}:00+05:00", {"18:30", "Clock time from 2026-01-15 18:00:00 UTC+05:00"}),
        ("15.01.2026 18:{:02}:00", {"18:30", "The logger's clock time from 2026-01-15 18:00:00"}),
        ("{}", {"30", "Time from the first row, s."}),
    ],
)
def test_a_logs_plot_has_its_clock_if_it_has_one(tmp_path, stamp, shown):
    (tmp_path / "log.csv").write_text("time,T\n" + "".join(f"{stamp.format(one)},20.5\n" for one in range(60)))
    invoke("analyze", tmp_path / "log.csv", "--plot", tmp_path / "log.svg")
    texts = re.findall("<!-- (.*?)(?: to .*)? -->", (tmp_path / "log.svg").read_text(encoding="utf-8"))
    assert shown <= set(texts)
