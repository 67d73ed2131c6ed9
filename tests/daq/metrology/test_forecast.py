import math
from statistics import mean, median

import numpy as np
import pytest

from benchmarks.curves import FAMILIES
from benchmarks.forecast import on_curve, on_dry_block
from daq.acquisition.forecasts import Forecasts
from daq.metrology.figures import figures
from daq.metrology.forecast import time_to_steady
from daq.metrology.steady import Criterion
from tests.support.curves import curve, now, without
from tests.support.files import shared


def rest_s(step, tau_s, limit=0.1):
    """Block means of A·exp(−t/τ) span A·exp(−t/τ)·(τ/300)·(e^(300/τ) − 1)·(e^(600/τ) − 1)."""
    return tau_s * math.log(step * tau_s / 300 * math.expm1(300 / tau_s) * math.expm1(600 / tau_s) / limit)


def approach(seconds, tau_s=600):
    return 120 - 100 * np.exp(-seconds / tau_s)


@pytest.mark.parametrize("tau_s", [200, 600, 1500])
@pytest.mark.parametrize("cadence_s", [1, 10, 60])
def test_halfway_through_an_approach(tau_s, cadence_s):
    series = curve(lambda t: approach(t, tau_s), int(rest_s(100, tau_s) / 120), noise=0.01, cadence_s=cadence_s)
    found, left_s = now(series), rest_s(100, tau_s) - series.times_ms[-1] / 1000
    assert found.eta_s == pytest.approx(left_s, rel=0.05)
    assert found.eta_low_s < left_s < found.eta_high_s < 1.5 * left_s


@pytest.mark.parametrize("family", FAMILIES)
def test_each_kind_is_within_a_fifth_and_mostly_within_its_range(family):
    seeds = [seed for seed in range(50_000, 50_000 + 15 * len(FAMILIES)) if FAMILIES[seed % len(FAMILIES)] == family]
    outcomes = [on_curve(seed, 0.5) for seed in seeds]
    assert median(one.error for one in outcomes) <= 0.2
    assert mean(one.held for one in outcomes) >= 0.6
    assert median(one.width for one in outcomes) <= 1


def test_a_real_dry_block():
    outcomes = list(on_dry_block(shared("data/logs/dryblock_ds18b20_log.csv"), 0.5))
    assert len(outcomes) == 8
    assert median(one.error for one in outcomes) <= 0.1


def test_only_the_present_approach_counts():
    """After an hour at 20 °C, and an earlier step."""
    series = curve(lambda t: np.where(t < 4800, 20 - 30 * np.exp(-t / 200), approach(t - 4800.0)), 100, noise=0.01)
    assert now(series).eta_s == pytest.approx(rest_s(100, 600) - 1200, rel=0.05)


def test_a_signal_at_rest_waits_only_for_its_window():
    assert now(curve(np.zeros_like, 5, noise=0.005)).eta_s == pytest.approx(600, abs=20)
    holed = without(curve(np.zeros_like, 40, noise=0.005), range(200, 210))
    assert now(holed).eta_s == pytest.approx(2100 + 900 - 2400, abs=20)
    assert now(curve(np.zeros_like, 20)).forecast == (0, 0, 0)


def test_a_ramp_has_a_forecast_only_if_it_leads_to_the_target():
    ramp = curve(lambda t: 20 + (t + 120 * np.expm1(-t / 120)) / 60, 30, noise=0.01)
    assert now(ramp).eta_s is None
    assert now(ramp, Criterion(target=0, band=2)).eta_s is None
    # The set value gets to 80 °C in an hour, and the temperature is then 2 K behind it.
    assert now(ramp, Criterion(target=80, band=2)).eta_s == pytest.approx(1800 + rest_s(2, 120), rel=0.1)


def test_what_will_never_be_steady_has_no_forecast():
    assert now(curve(approach, 40, noise=0.01), Criterion(target=200, band=5)).eta_s is None
    assert now(curve(lambda t: 22 + 0 * t, 30, noise=0.01), Criterion(target=500, band=20)).eta_s is None
    assert now(curve(np.zeros_like, 60, noise=0.2), Criterion(drift=0.2, instability=0.1)).eta_s is None
    assert now(curve(lambda t: 20 + 0 * t, 60, noise=0.02), Criterion("relative", percent=0.04)).eta_s is None


@pytest.mark.parametrize(("swing", "period_s"), [(2, 420), (0.5, 660), (1, 1200), (0.5, 120)])
def test_a_controller_that_hunts_is_not_about_to_be_steady(swing, period_s):
    series = curve(lambda t: approach(t, 300) + swing * np.sin(2 * np.pi * t / period_s), 150, noise=0.01)
    criterion = Criterion(instability=0.2, target=120, band=2)
    assert [figures(series, minute * 60_000, criterion).eta_s for minute in (100, 117, 150)] == [None] * 3


def test_instability_and_a_share_of_the_value_are_foreseen_too():
    series, seconds = curve(approach, 30, noise=0.001), np.arange(1800, 20_000, 10)
    window = seconds[:, None] - np.arange(0, 600, 10)
    calm_s = seconds[2 * approach(window).std(axis=1, ddof=1) <= 0.02][0]
    assert now(series, Criterion(instability=0.02)).eta_s == pytest.approx(calm_s - 1800, rel=0.05)
    calm_s = seconds[np.ptp(approach(window[:, :30]), axis=1) <= 120 * 0.0004][0]
    assert now(series, Criterion("relative", percent=0.04)).eta_s == pytest.approx(calm_s - 1800, rel=0.05)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(60))
def test_any_samples_give_an_ordered_forecast_or_none(seed):
    random = np.random.default_rng(seed)
    shapes = (np.zeros_like, np.sqrt, lambda t: t // 700, lambda t: np.cumsum(random.normal(size=len(t))), np.sin)
    scale, cadence_s = 10.0 ** random.integers(-12, 13), random.choice([1, 10, 100])
    series = curve(lambda t: scale * shapes[seed % 5](t), random.integers(2, 150), cadence_s=cadence_s)
    series = series.where(np.append(random.random(len(series) - 1) > random.choice([0, 0.3, 0.9]), True))
    target = random.choice([None, float(series.values[-1]) + 3])
    criterion = Criterion(random.choice(["drift", "cycles", "relative"]), instability=0.2, target=target, band=1)
    found = time_to_steady(series, int(series.times_ms[-1]), criterion)
    assert found is None or 0 <= found.eta_low_s <= found.eta_s <= found.eta_high_s < math.inf


def test_a_kept_forecast_counts_down_and_a_hundred_channels_all_get_their_turn():
    series, forecasts, said = curve(approach, 60, noise=0.01), Forecasts(), {}
    for end_ms in range(1_200_000, 2_400_000, 10_000):
        for name in map(str, range(100)):
            said[name] = forecasts.of(name, series.between(0, end_ms), end_ms, Criterion(), None, None)
        if end_ms == 1_200_000:
            assert 5 <= sum(map(bool, said.values())) <= 10
    for one in said.values():
        assert one.eta_s == pytest.approx(rest_s(100, 600) - end_ms / 1000, rel=0.1)
    assert figures(series, end_ms, Criterion()).state == "settling"
