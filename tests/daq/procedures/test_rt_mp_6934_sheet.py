import pytest

from daq.bench.examples import example
from daq.procedures import parse_program
from tests.support.sheets import typed_findings

PROCEDURE, PROGRAM = parse_program((example("blackbody") / "program.toml").read_text(encoding="utf-8"), "program")
ROOM = {
    "conditions/ambient_temperature": 21,
    "conditions/humidity": 45,
    "conditions/pressure": 100,
    "conditions/mains_voltage": [229],
}


def sound_source():
    """The readings at 500 °C are those of the worked example."""
    cells = ROOM | dict.fromkeys(("inspection/marking", "inspection/rattle", "inspection/damage"), True)
    cells |= {"trial": True, "firmware": True, "aperture": 30.1, "warmup/steady": 1500}
    cells["drift/window"] = [500 + 0.02 * (row // 15) for row in range(90)]
    for point in (50, 150, 300, 400, 500):
        cells[f"point/{point}/readings/0"] = [point + excess for excess in (0.3, 0.1, 0.4, 0.2, 0.5)]
        for position, excess in enumerate((0.1, 0.6, 0.2, 0.4), 1):
            cells[f"point/{point}/readings/{position}"] = [point + excess] * 5
    return cells


def test_a_typed_table_gives_the_worked_example():
    findings = typed_findings(PROCEDURE, PROGRAM, sound_source())
    values = {(one.id, one.point): one.value for one in findings.characteristics}
    assert findings.verdict() == "pass"
    assert values["warmup_time", 500] == 1500
    assert values["drift", 500] == pytest.approx(0.04)
    assert values["confidence_bound", 500] == pytest.approx(1.553731, abs=1e-6)


def test_nothing_is_needed_after_a_failed_operation():
    findings = typed_findings(PROCEDURE, PROGRAM, ROOM | {"inspection/marking": False})
    assert findings.verdict() == "fail"


def test_everything_is_needed_before_one():
    cells = sound_source()
    del cells["point/300/readings/2"]
    with pytest.raises(AssertionError, match="point/300/readings/2"):
        typed_findings(PROCEDURE, PROGRAM, cells)
