"""Lost readings that look like numbers, and the turns of a cycle that a log holds little of."""

import numpy as np
import pytest

from tests.support.commands import invoke_json


def analyzed(tmp_path, heading, rows):
    lines = (";".join(map(str, (30 * at, *row))) for at, row in enumerate(rows))
    (tmp_path / "log.csv").write_text("\n".join((f"time [s];{heading}", *lines)), encoding="utf-8")
    return invoke_json("analyze", tmp_path / "log.csv")


@pytest.mark.parametrize("code", [-7999, -6999, -300])
def test_no_temperature_is_below_absolute_zero(tmp_path, code):
    report = analyzed(tmp_path, "T [°C]", [[24.9], [code], [25.1], [24.8], [25.2]])
    assert [report["channels"]["T [°C]"][key] for key in ("n", "rejected", "mean")] == [4, 1, pytest.approx(25)]
    assert str(code) in " ".join(report["notes"])


@pytest.mark.parametrize(("good", "bad"), [(0, 253), (1, 0), ("норма", "обрыв")])
def test_a_zero_is_lost_only_if_a_status_of_its_own_says_so(tmp_path, good, bad):
    rows = [(24.9, good), (0, bad), (25.1, good), (0, good), (24.8, good), (25.2, good)]
    channels = analyzed(tmp_path, "T [°C];Статус", rows)["channels"]
    assert [(name, one["n"], one["mean"]) for name, one in channels.items()] == [("T [°C]", 5, pytest.approx(20))]


@pytest.mark.parametrize(("period_min", "swing", "length_min"), [(90, 0.3, 240), (180, 1, 400)])
def test_under_three_cycles_have_no_plateau_at_their_turns(tmp_path, period_min, swing, length_min):
    curve = 50 + swing * np.sin(2 * np.pi * np.arange(2 * length_min) / 2 / period_min)
    assert analyzed(tmp_path, "T [°C]", curve.round(3)[:, None])["channels"]["T [°C]"]["plateaus"] == []
