"""A periodic attestation read off indicating instruments, typed into a table."""

import pytest

from daq.procedures.gost_25051_2 import PROCEDURE, words
from tests.support.chamber import KNOWN_EXTREMES, PLAIN, POINTS, ROOM, broken, program_text, program_with
from tests.support.documents import pages
from tests.support.files import lay_out
from tests.support.processes import daq, daq_json
from tests.support.sheets import fill_file, typed_findings

CHANGES = (*PLAIN, *KNOWN_EXTREMES, (POINTS, "points = [-40]"), ("indicator_limit", "calm = true\nindicator_limit"))
ADMITTED = {
    **{f"conditions/{name}": value for name, value in ROOM.items()},
    **{f"inspection/{name}": True for name in words.INSPECTION},
    **{f"trial/{name}": True for name in words.TRIAL},
}


def test_ten_rows_of_form_3_give_a_result_and_a_certificate(tmp_path):
    bench, program = lay_out(tmp_path, "chamber")
    program.write_text(program_text(*CHANGES), encoding="utf-8")
    table, pdf = tmp_path / "table.csv", tmp_path / "protocol.pdf"
    daq("evaluate", program, "--blank", table, "--bench", bench)
    rows = {"corner_1": [-39.2, -39.4] * 5, "corner_8": [-41.1, -40.7] * 5, "control": [-40.0] * 10}
    cells = {"point/-40/arrival": 1500, "point/-40/window": rows | {"indicator": [-39.3] * 10}}
    fill_file(table, PROCEDURE.sheet(program_with(*CHANGES)), ADMITTED | cells)
    result = daq_json("evaluate", program, table, "--date", "15.01.2026", "--bench", bench)
    found = {one["id"]: one for one in result["characteristics"]}
    expected = {"time_to_reach": 1500, "nonuniformity": 1.6, "amplitude_up": 0.1, "amplitude_down": 0.2}
    assert {name: found[name]["value"] for name in expected} == pytest.approx(expected)
    assert (found["deviation_down"]["value"], found["deviation_down"]["limit"]) == pytest.approx((0.9, 1.3))
    daq("report", "last", "--bench", bench, "--out", pdf)
    text = " ".join(pages(pdf.read_bytes()))
    assert "Форма 3" in text
    assert "АТТЕСТАТ" in text


def test_a_temperature_that_was_never_reached_needs_no_readings():
    findings = typed_findings(PROCEDURE, program_with(*CHANGES), ADMITTED | {"point/-40/arrival": "never"})
    assert broken(findings) == {("temperature", "7.3.3.3", "3.1")}
