"""Plateaus, slow loggers, spans by the clock and several files, through the command."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from daq.errors import InputError
from tests.support.commands import invoke, invoke_json

START = datetime(2025, 5, 14, 22)


def write(path, values, step_s=60, first=0, heading="T [°C]", spelling="%F %T"):
    lines = (
        f"{START + timedelta(seconds=step_s * row):{spelling}},{value:.4f}\n" for row, value in enumerate(values, first)
    )
    path.write_text(f"time,{heading}\n" + "".join(lines), encoding="utf-8")
    return path


def channel(report):
    return report["channels"]["T [°C]"]


def plateaus(tmp_path, values, noise, step_s=60):
    values = values + np.random.default_rng(5).normal(0, noise, len(values))
    return channel(invoke_json("analyze", write(tmp_path / "log.csv", values, step_s)))["plateaus"]


@pytest.mark.parametrize("noise", [0, 0.01, 0.05])
@pytest.mark.parametrize("per_minute", [0.003, -0.006, 0.01, -0.011, 0.014])
def test_a_straight_ramp_has_no_plateau(tmp_path, per_minute, noise):
    assert plateaus(tmp_path, 40 + per_minute * np.arange(300), noise) == []


@pytest.mark.parametrize(("period_min", "amplitude"), [(40, 0.3), (60, 0.3), (90, 0.5), (120, 1)])
def test_the_turn_of_a_slow_cycle_is_no_plateau(tmp_path, period_min, amplitude):
    assert plateaus(tmp_path, 40 + amplitude * np.sin(2 * np.pi * np.arange(720) / period_min), 0.005) == []


@pytest.mark.parametrize("period_s", [130, 170, 260])
def test_half_of_a_fast_cycle_is_no_plateau(tmp_path, period_s):
    found = plateaus(tmp_path, 30 + 1.5 * np.sign(np.sin(2 * np.pi * np.arange(1, 9000, 15) / period_s)), 0.4, 15)
    assert all(one["length_s"] > 2 * period_s and one["mean"] == pytest.approx(30, abs=0.35) for one in found)


@pytest.mark.parametrize("noise", [0.002, 0.03])
@pytest.mark.parametrize("levels", [(20, 40, 60, 80), (20, 20.5, 21, 21.5), (20, 60) * 5])
def test_set_points_that_are_approached_and_held_are_plateaus(tmp_path, levels, noise):
    values = [float(levels[0])]
    for level in np.repeat(levels, 40):
        values.append(values[-1] + (level - values[-1]) * 0.4)
    assert [one["mean"] for one in plateaus(tmp_path, np.array(values), noise)] == pytest.approx(levels, abs=0.04)


def test_a_long_hold_may_creep(tmp_path):
    assert len(plateaus(tmp_path, 100 + np.linspace(0, 0.3, 600), 0.01)) == 1


@pytest.mark.parametrize("per_minute", [0.005, -0.008])
def test_a_slow_ramp_is_no_part_of_the_holds_beside_it(tmp_path, per_minute):
    found = plateaus(tmp_path, 40 + per_minute * np.clip(np.arange(480) - 120, 0, 240), 0.005)
    assert [one["mean"] for one in found] == pytest.approx([40, 40 + 240 * per_minute], abs=0.02)


@pytest.mark.parametrize("step_s", [300, 600, 900.4, 1800])
def test_a_slow_logger_is_judged_over_a_longer_window(tmp_path, step_s):
    log = write(tmp_path / "log.csv", [4] * 30 + [8] * 30, step_s)
    report = invoke_json("analyze", log)
    assert [one["mean"] for one in channel(report)["plateaus"]] == [4, 8]
    assert (channel(report)["steady"], channel(report)["drift"]) == (True, 0)
    assert channel(report)["drift_window_s"] >= 9 * step_s
    assert "instead of 15 minutes" in " ".join(invoke("analyze", log).stdout.split())


def test_rows_too_far_apart_are_said_to_be(tmp_path):
    report = invoke_json("analyze", write(tmp_path / "log.csv", [4] * 60, 3600))
    assert (channel(report)["drift"], channel(report)["plateaus"]) == (None, [])
    assert "too far apart" in report["notes"][-1]


@pytest.mark.parametrize(
    ("spelling", "since", "until", "first", "last"),
    [
        ("%F %T", "23:30", "00:15", 90, 135),
        ("%T", "23:30", "0:15:00", 90, 135),
        ("%F %T", "21:50", "30min", 0, 30),
        ("%F %T", "1:00 am", "06:00", 180, 239),
        ("%F %T", "2025-05-15 01:00", "15.05.2025 01:10", 180, 190),
        ("%F %T", "2025-05-14", "2025-05-14", 0, 119),
        ("%FT%T+03:00", "22:10", "2025-05-14T19:20Z", 10, 20),
    ],
)
def test_a_span_by_the_clock(tmp_path, spelling, since, until, first, last):
    log = write(tmp_path / "log.csv", range(240), spelling=spelling)
    found = channel(invoke_json("analyze", log, "--from", since, "--to", until))
    assert (found["min"], found["max"]) == (first, last)


@pytest.mark.parametrize(
    ("spelling", "options", "cause"),
    [
        ("%F %T", ("--from", "03:00"), "until 2025-05-15 01:59:00, and --from is later"),
        ("%F %T", ("--to", "21:00"), "begins at 2025-05-14 22:00:00"),
        ("%F %T", ("--from", "23:30", "--to", "23:00"), "--from is later than --to"),
        ("%F %T", ("--from", "22:75"), "no such time"),
        ("%F %T", ("--from", "2025-02-30 10:00"), "no such time"),
        ("%F %T", ("--from", "05/06/2025 10:00"), "day and month"),
        ("%F %T", ("--from", "23:00Z"), "have no zone"),
        ("%T", ("--from", "2025-05-14 23:00"), "has no dates"),
    ],
)
def test_a_clock_time_that_does_not_fit_says_why(tmp_path, spelling, options, cause):
    with pytest.raises(InputError, match=cause):
        invoke("analyze", write(tmp_path / "log.csv", range(240), spelling=spelling), *options)


@pytest.mark.parametrize("second_from", [20, 12])
def test_several_files_are_one_log_and_repeated_rows_count_once(tmp_path, second_from):
    later = write(tmp_path / "b.csv", range(second_from, 40), first=second_from)
    report = invoke_json("analyze", later, write(tmp_path / "a.csv", range(20)))
    assert (channel(report)["n"], channel(report)["mean"], report["to_s"]) == (40, 19.5, 39 * 60)


def test_loggers_side_by_side_need_headings_of_their_own(tmp_path):
    one = write(tmp_path / "a.csv", [1] * 30)
    report = invoke_json("analyze", one, write(tmp_path / "b.csv", [2] * 9, first=3, heading="U"))
    assert ([found["mean"] for found in report["channels"].values()], report["to_s"]) == ([1, 2], 29 * 60)
    with pytest.raises(InputError, match="different readings of 'T"):
        invoke("analyze", one, write(tmp_path / "b.csv", [2] * 9, first=3))


def test_files_with_no_times_follow_one_another(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text("T\n20.5\n21.5\n")
    assert invoke_json("analyze", tmp_path / "a", tmp_path / "b", "--every", "10s")["to_s"] == 30


def test_a_column_that_is_mostly_rejected_is_the_first_thing_shown(tmp_path):
    (tmp_path / "log.csv").write_text("time,T\n0,1.5\n1,hot\n2,hot\n")
    assert invoke("analyze", tmp_path / "log.csv").stdout.startswith("Most of 'T' is rejected: 2 of 3 cells")
