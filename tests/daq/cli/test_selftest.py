import pytest

from daq.metrology import its90, statistics
from daq.software import checksum
from tests.support.commands import invoke, invoke_json
from tests.support.processes import ENVIRONMENT, daq
from tests.support.russian import english_in


def test_every_published_value_comes_out_and_the_report_names_the_code():
    report = invoke_json("selftest")
    assert (report["ok"], report["checksum"]) == (True, checksum())
    assert [one["published"] for one in report["checks"] if one["source"] == "DKD-R 5-7"] == [0.834, 1.7]


@pytest.mark.parametrize(
    ("module", "name", "spoiled", "source"),
    [
        (its90, "_C", (its90._C[0] + 1e-7, *its90._C[1:]), "ITS-90"),
        (statistics, "mean", lambda values: values[1], "NIST StRD NumAcc4"),
    ],
)
def test_a_spoiled_calculation_is_found(monkeypatch, module, name, spoiled, source):
    invoke("selftest")
    monkeypatch.setattr(module, name, spoiled)
    shown = invoke("selftest", status=3).stdout
    assert source in next(line for line in shown.splitlines() if "does not agree" in line)
    assert "Do not use this installation" in shown


def test_the_report_in_russian():
    shown = daq("selftest", env=ENVIRONMENT | {"DAQ_LANG": "ru"}).stdout
    assert "совпало" in shown
    assert [line for line in english_in(shown) if "numpy" not in line] == []
