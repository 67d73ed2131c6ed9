import csv
import math
from datetime import UTC, datetime

import numpy as np
import pytest

from benchmarks.curves import LIMIT_K, SECONDS, make_curve
from daq.metrology.figures import figures
from daq.metrology.oscillation import find_cycles, inertia_factor
from daq.metrology.series import Series
from daq.metrology.stability import drift, instability
from daq.metrology.steady import Criterion, first_steady, steady_since
from tests.support.curves import curve, now, sawtooth, without
from tests.support.files import shared

MINUTE = 60_000


def test_drift_of_a_ramp_is_what_it_climbs_in_ten_minutes():
    assert drift(curve(lambda t: 20 + 0.001 * t, 20), 20 * MINUTE) == pytest.approx(0.6)


def test_instability_is_two_deviations_of_the_last_ten_minutes():
    series = curve(lambda t: np.where(t <= 300, 99, (-1.0) ** (t // 10)), 15)
    assert instability(series, 15 * MINUTE) == pytest.approx(2 * math.sqrt(60 / 59))


def test_a_window_takes_its_end_and_leaves_its_start():
    assert curve(lambda t: t, 1).between(10_000, 30_000).values.tolist() == [20, 30]


@pytest.mark.parametrize(
    ("missing", "counts"), [([5, 6], True), ([5, 6, 7], False), (range(0, 60, 10), True), (range(0, 63, 9), False)]
)
def test_a_window_needs_nine_tenths_of_its_samples_and_no_long_gap(missing, counts):
    series = without(curve(np.zeros_like, 10), list(missing))
    assert (series.window(0, 10 * MINUTE) is not None) == counts


def test_unknown_is_never_steady():
    flat = curve(np.zeros_like, 30)
    assert figures(flat, 10 * MINUTE, Criterion()).state == "settling"
    assert figures(flat, 10 * MINUTE, Criterion()).drift is None
    assert now(flat).state == "steady"
    assert now(without(flat, [150, 151, 152])).state == "settling"
    assert figures(flat, 31 * MINUTE, Criterion()).state == "no_data"


def test_a_cold_furnace_is_not_steady_at_its_set_point():
    assert now(curve(lambda t: 22 + 0 * t, 30), Criterion(target=500, band=20)).state == "settling"


def test_instability_counts_only_where_it_is_limited():
    noisy = curve(np.zeros_like, 30, noise=0.1)
    assert now(noisy, Criterion(drift=0.2)).state == "steady"
    assert now(noisy, Criterion(drift=0.2, instability=0.1)).state == "settling"


@pytest.mark.parametrize(("share", "state"), [(0.0003, "steady"), (0.0005, "settling")])
def test_relative_criterion(share, state):
    assert now(curve(lambda t: 20 * (1 + share * t / 300), 6), Criterion("relative", percent=0.04)).state == state


def test_a_slow_cycle_is_false_drift_to_block_means_but_steady_by_cycles():
    cycling = curve(lambda t: -40 + sawtooth(t, 1100), 90, noise=0.01)
    creeping = curve(lambda t: -40 + sawtooth(t, 1100) + t / 5000, 90, noise=0.01)
    assert now(cycling, Criterion("drift", 0.1)).state == "settling"
    assert now(cycling, Criterion("cycles", 0.1)).state == "steady"
    assert now(creeping, Criterion("cycles", 0.1)).state == "settling"
    assert now(curve(np.zeros_like, 30), Criterion("cycles", 0.1)).state == "steady"


@pytest.mark.parametrize("period_s", [250, 450, 800])
def test_a_sawtooth_is_steady_as_its_third_level_cycle_ends(period_s):
    """The level is the same from the start of the fourth cycle. The window is 15 minutes at the least."""
    series = curve(lambda t: 0.5 * sawtooth(t, period_s) - 0.2 * np.maximum(0, 3 - t / period_s), 120, noise=0.005)
    assert first_steady(series, Criterion("cycles", 0.05))[1] / 1000 <= max(6 * period_s, 3 * period_s + 900) + 20
    assert steady_since(series, 4_500 * period_s, Criterion("cycles", 0.05)) is None


@pytest.mark.parametrize("seed", range(12))
def test_large_irregular_cycles_do_not_hide_a_ramp(seed):
    """It drifts by 1.6 times the limit."""
    random = np.random.default_rng(seed)
    turns_s = np.cumsum([0, *random.uniform(140, 300) * random.uniform(0.85, 1.15, 40)])
    series = curve(lambda t: 2 * sawtooth(np.interp(t, turns_s, range(41)), 1) + 0.16 * t / 600, 50, 0.005, seed)
    assert first_steady(series, Criterion("cycles", 0.1)) is None


def test_a_door_opened_in_the_present_cycle_ends_steadiness():
    series = curve(lambda t: sawtooth(t, 600) + 2.5 * (t > 5380), 90)
    assert steady_since(series, 5_380_000, Criterion("cycles", 0.1)) is not None
    assert steady_since(series, 5_400_000, Criterion("cycles", 0.1)) is None


@pytest.mark.parametrize("period_s", [60, 130, 240, 700, 1500])
@pytest.mark.parametrize("shape", [sawtooth, lambda t, period_s: np.sin(2 * np.pi * t / period_s)])
def test_period_is_found_through_noise_and_trend(shape, period_s):
    found = now(curve(lambda t: 100 + t / 9000 + 0.5 * shape(t, period_s), 120, noise=0.02))
    assert found.period_s == pytest.approx(period_s, abs=max(10, 0.05 * period_s))
    assert found.undersampled == (period_s < 100)


def test_period_is_the_shortest_cycle():
    turns = np.cumsum([0, 300, 300, 240, 300, 300, 300])
    series = curve(lambda t: np.sin(2 * np.pi * np.interp(t, turns, range(7))), 29)
    assert find_cycles(series).period_s == pytest.approx(240, abs=20)


def test_a_burst_is_one_switch_on():
    heater = curve(lambda t: 100.0 * ((t % 1080 < 80) & (t % 6 < 3)), 100, cadence_s=2)
    flat = curve(np.zeros_like, 100, noise=0.01, cadence_s=2)
    assert now(flat, output=heater).period_s == pytest.approx(1080, abs=6)


@pytest.mark.parametrize("seed", range(25))
def test_noise_flicker_and_approach_have_no_period(seed):
    for series in (
        curve(np.zeros_like, 120, noise=0.1, seed=seed),
        curve(lambda t: 20.05 + 0.01 * np.sin(t / 40), 120, noise=0.004, seed=seed, digit=0.1),
        curve(lambda t: 20 + t * (seed + 1) / 30000, 120, digit=0.1),
        curve(lambda t: 500 - 480 * np.exp(-t / (300 + 40 * seed)), 120, noise=0.02, seed=seed),
    ):
        assert now(series).period_s is None


def test_psi_restores_what_a_slow_probe_hides():
    assert inertia_factor(10, 120) == pytest.approx(1.128785, abs=1e-6)
    # A first-order probe passes a sine with the gain 1/√(1 + (ωε)²).
    seen = curve(lambda t: 0.5 / math.hypot(1, 2 * math.pi * 40 / 240) * np.sin(2 * np.pi * t / 240), 40)
    found = now(seen, time_constant_s=40)
    assert (found.amplitude_up, found.amplitude_down) == pytest.approx((0.5, 0.5), abs=0.01)


def test_a_real_block_is_steady_well_before_its_reference():
    with shared("data/logs/dryblock_ds18b20_log.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in list(csv.reader(file))[1:] if row[0] == "0"]
    times = [datetime.strptime(row[1], "%d.%m.%Y %H:%M:%S").replace(tzinfo=UTC).timestamp() * 1000 for row in rows]
    block, reference = (Series.of(times, [float(row[column]) for row in rows], 4000) for column in (2, 3))
    _, block_ms = first_steady(block, Criterion(drift=0.1))
    assert steady_since(reference, block_ms, Criterion(drift=0.1)) is None


@pytest.mark.parametrize("seed", [20, 27, 35, 116, 275, 276])
def test_a_cycle_not_yet_made_out_does_not_hide_a_drift(seed):
    made = make_curve(seed)
    for second in SECONDS[made.true_drift > 1.5 * LIMIT_K].tolist():
        assert steady_since(made.series, second * 1000, Criterion("cycles", LIMIT_K), made.output) is None


def test_set_points_in_even_steps_are_no_cycle():
    assert now(curve(lambda t: 15.0 * (t // 1260), 120, noise=0.01)).period_s is None


def test_a_shorter_window_proves_steady_sooner_and_gives_the_drift_over_itself():
    short = Criterion(drift=0.05, instability=0.1, drift_window_ms=6 * MINUTE)
    start_ms, end_ms = first_steady(curve(lambda t: 100 + 0 * t, 30), short)
    assert end_ms - start_ms == 6 * MINUTE and end_ms <= 6 * MINUTE
    for per_minute, state in ((0.012, "steady"), (0.013, "settling")):  # the outer means are 4 minutes apart
        found = now(curve(lambda t, rate=per_minute: 100 + rate * t / 60, 7), short)
        assert (found.state, found.drift) == (state, pytest.approx(4 * per_minute))
