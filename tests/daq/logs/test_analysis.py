import csv
import math
import statistics

import pytest

from daq.errors import InputError
from tests.support.commands import invoke, invoke_json
from tests.support.files import shared


def write(path, values, cadence_s=10, heading="T [°C]"):
    rows = "".join(f"{row * cadence_s},{value}\n" for row, value in enumerate(values))
    path.write_text(f"time (s),{heading}\n{rows}", encoding="utf-8")
    return path


def test_the_dry_block_has_eight_plateaus_and_its_authors_errors():
    report = invoke_json(
        "analyze", shared("data/logs/dryblock_ds18b20_log.csv"), "--last-minute", "chamber temperature"
    )
    with shared("data/logs/dryblock_ds18b20_result.csv").open(encoding="utf-8-sig") as file:
        table = list(csv.reader(file))[1:]
    block, reference = (report["channels"][f"{name} temperature [°C]"] for name in ("Chamber", "Reference"))
    assert report["start"] == "2021-02-02T11:46:27"
    for plateau, row in zip(block["plateaus"], table, strict=True):
        means = plateau["last_minute"]
        assert plateau["mean"] == pytest.approx(float(row[0]), abs=0.01)
        error = means["DUT temperature [°C]"] - means["Reference temperature [°C]"]
        assert error == pytest.approx(float(row[4]), abs=0.02)
    assert (block["steady"], reference["steady"], block["period_s"]) == (True, False, None)


def test_the_figures_of_a_span(tmp_path):
    values = [20 + 0.001 * row for row in range(400)]
    log = write(tmp_path / "log.csv", [*values[:200], "OVER", *values[201:]])
    report = invoke_json("analyze", log, "--from", "30min", "--to", "45min", "--drift-limit", "0,07")
    found, span = report["channels"]["T [°C]"], values[180:200] + values[201:271]
    assert (found["n"], found["rejected"], found["min"], found["max"]) == (90, 1, values[180], values[270])
    assert found["mean"] == pytest.approx(statistics.fmean(span))
    assert found["stdev"] == pytest.approx(statistics.stdev(span))
    assert found["amplitude_up"] == pytest.approx(values[270] - statistics.fmean(span))
    assert found["drift"] == pytest.approx(statistics.fmean(values[241:271]) - statistics.fmean(span[1:30]))
    assert found["instability"] == pytest.approx(2 * statistics.stdev(values[211:271]))
    # A window may begin three cadences before the first row.
    assert (found["steady"], found["first_steady_s"], found["period_s"]) == (True, 870, None)
    assert not invoke_json("analyze", log, "--drift-limit", "0.05")["channels"]["T [°C]"]["steady"]


@pytest.mark.parametrize(("rows", "period_s"), [(1800, 120), (60_000, 30), (60_000, 9000)])
def test_a_cycle_is_found_in_a_short_log_and_in_a_long_one(tmp_path, rows, period_s):
    log = write(tmp_path / "log.csv", [50 + 0.4 * math.sin(2 * math.pi * row / period_s) for row in range(rows)], 1)
    found = invoke_json("analyze", log)["channels"]["T [°C]"]
    assert (found["period_s"], found["amplitude_up"]) == pytest.approx((period_s, 0.4), rel=0.06)


def test_a_gap_leaves_the_figures_unknown(tmp_path):
    found = invoke_json("analyze", write(tmp_path / "log.csv", [20] * 150 + ["open"] * 4 + [20] * 20))["channels"]
    assert [found["T [°C]"][key] for key in ("drift", "instability", "steady")] == [None, None, False]


def test_the_tables_and_the_picture(tmp_path):
    log = write(tmp_path / "log.csv", [20] * 120 + [30] * 120, heading="_oven $1 [x]")
    shown = invoke("analyze", log, "--plot", tmp_path / "log.svg").stdout
    assert "Plateaus of _oven $1 [x]" in shown
    assert "The time is taken from column A 'time (s)'" in shown
    assert "_oven $1 [x]" in (tmp_path / "log.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--from", "30"), "--from: '30' is not a duration"),
        (("--from", "2h"), "lasts 1 min 30 s"),
        (("--from", "20s", "--to", "10s"), "--from is later than --to"),
        (("--drift-limit", "0"), "above zero"),
        (("--last-minute", "U"), "has no column 'U'"),
        (("--plot", "log.csv"), "must end in"),
        (("--encoding", "klingon"), "is not known"),
    ],
)
def test_a_wrong_option_says_why(tmp_path, options, cause):
    with pytest.raises(InputError, match=cause):
        invoke("analyze", write(tmp_path / "log.csv", [20] * 10), *options)


@pytest.mark.parametrize("on", [5, 220, 255])
def test_a_heaters_bursts_have_their_period_in_any_unit(tmp_path, on):
    log = write(tmp_path / "log.csv", [on * (s % 1080 < 80 and s % 6 < 3) for s in range(0, 5600, 2)], 2, "heater")
    assert invoke_json("analyze", log)["channels"]["heater"]["period_s"] == 1080
