"""A comparison from a logger's file."""

import csv
from pathlib import Path

import numpy as np
import pytest

from tests.support.commands import invoke, invoke_json
from tests.support.comparisons import (
    errors,
    fill,
    item,
    kinds,
    lists,
    program,
    terms,
    verdicts,
)
from tests.support.documents import pages
from tests.support.files import edit, shared


def write_log(stays, dial=True, spoil=lambda minutes, row: row):
    """A block with a time constant of 30 s. Probe 1 is 0.2 K high, and probe 2 is true but lags by 3 minutes."""
    random, lines, now, slow = np.random.default_rng(1), [], 22.0, 22.0
    for at, value in enumerate(np.repeat(stays, 40 * 6)):
        now += (value - now) * (1 - np.exp(-1 / 3))
        slow += (now - slow) * (1 - np.exp(-1 / 18))
        row = spoil(at / 6, list(np.round(np.array([now, now + 0.2, slow]) + random.normal(0, 0.003, 3), 3)))
        lines.append(",".join(map(str, [10 * at, *row, *[value] * dial])))
    Path("log.csv").write_text("\n".join(["time [s],reference,probe1,probe2" + ",setpoint" * dial, *lines]), "utf-8")


def logged(cells=None, status=0):
    log = ("log.csv", "--date", "15.01.2026")
    fill(cells or {}, *log)
    return invoke_json("evaluate", "program.toml", *log, "--answers", "table.csv", status=status)


def found(result, serial):
    return [one["value"] for one in errors(result, serial)]


def test_the_real_dry_block_log_gives_its_authors_errors_and_a_certificate():
    log = shared("data/logs/dryblock_ds18b20_log.csv")
    with shared("data/logs/dryblock_ds18b20_result.csv").open(encoding="utf-8-sig") as file:
        theirs = {float(row[0]): float(row[-1]) for row in list(csv.reader(file))[1:]}
    program(item(1, channel="DUT temperature"), points=list(theirs), readings=10)
    edit(Path("program.toml"), ('= "reference"', '= "Reference temperature"'), ("drift = 0.05", "drift = 0.1"))
    fill({"date": None}, log)
    result = invoke_json("evaluate", "program.toml", log, "--answers", "table.csv")
    assert found(result, 1) == pytest.approx(list(theirs.values()), abs=0.03)
    assert kinds(result) == set()
    assert terms(errors(result, 1)[0])["resolution"] == pytest.approx(1 / 16 / 12**0.5)
    invoke("report", "--lang", "en", "--out", "certificate.pdf")
    assert "CALIBRATION CERTIFICATE" in " ".join(pages(Path("certificate.pdf").read_bytes()))


@pytest.mark.parametrize("dial", [True, False])
def test_the_last_steady_readings_give_a_slow_item_its_time_in_any_order_of_points(dial):
    program(item(1, tolerance="B"), item(2, tolerance="B"), points=(50, 100))
    write_log([100, 50], dial)
    result = logged()
    assert found(result, 1) + found(result, 2) == pytest.approx([0.2, 0.2, 0, 0], abs=0.006)
    assert kinds(result) == set()


def test_a_point_that_comes_again_has_its_own_stay():
    program(item(1), points=(50, 100, 50))
    write_log([50, 100, 50], spoil=lambda minutes, row: [row[0], row[1] + 0.05 * (minutes > 80), row[2]])
    assert found(logged(), 1) == pytest.approx([0.2, 0.2, 0.25], abs=0.006)


def test_a_reference_that_is_pulled_out_before_the_stay_ends_is_read_before_that():
    def pulled(minutes, row):
        return [round(22 + (row[0] - 22) * np.exp(min(0, 35 - minutes)), 3), *row[1:]]

    program(item(1, tolerance="B"), points=(100,))
    write_log([100], spoil=pulled)
    assert found(logged(), 1) == pytest.approx([0.2], abs=0.006)


def test_an_item_that_dies_holds_up_no_other_and_one_with_no_column_is_typed():
    program(*(item(serial, tolerance="B") for serial in (1, 2, 3)), points=(50, 100))
    write_log([50, 100], spoil=lambda minutes, row: [*row[:2], "9.9E+37" if minutes > 60 else row[2]])
    result = logged({f"{key}/by_hand": one for key, one in lists((50, 100), probe3=-0.3).items()}, status=3)
    assert verdicts(result) == {"1": "pass", "2": "incomplete", "3": "pass"}
    assert found(result, 3) == pytest.approx([-0.3, -0.3])
    assert invoke_json("verify")["ok"]


@pytest.mark.parametrize(
    ("spoil", "kind"),
    [
        (lambda minutes, row: [row[0], round(row[1] - 20 * np.exp(-minutes / 10), 3), row[2]], "unsettled"),
        (lambda minutes, row: [round(row[0] - 3 * (minutes > 20), 3), *row[1:]], "jump"),
        (lambda minutes, row: [round(row[0] - np.clip(minutes - 20, 0, 2), 3), *row[1:]], "jump"),
        (lambda minutes, row: [row[0], 100.117 if minutes > 15 else row[1], row[2]], "still"),
    ],
    ids=["slow item", "knocked reference", "reference that slides", "frozen item"],
)
def test_what_happened_earlier_in_the_stay_counts(spoil, kind):
    program(item(1, tolerance=0.3), points=(100,))
    write_log([100], spoil=spoil)
    result = logged(status=3)
    assert (verdicts(result), kinds(result)) == ({"1": "incomplete"}, {kind})
