import pytest

from daq.bench.examples import example
from daq.procedures import parse_program
from tests.support.blackbody import ROOM, SOUND_SOURCE
from tests.support.sheets import typed_findings

PROCEDURE, PROGRAM = parse_program((example("blackbody") / "program.toml").read_text(encoding="utf-8"), "program")


def test_a_typed_table_gives_the_worked_example():
    findings = typed_findings(PROCEDURE, PROGRAM, SOUND_SOURCE)
    values = {(one.id, one.point): one.value for one in findings.characteristics}
    assert findings.verdict() == "pass"
    assert values["warmup_time", 500] == 1500
    assert values["drift", 500] == pytest.approx(0.04)
    assert values["confidence_bound", 500] == pytest.approx(1.553731, abs=1e-6)


def test_nothing_is_needed_after_a_failed_operation():
    findings = typed_findings(PROCEDURE, PROGRAM, ROOM | {"inspection/marking": False})
    assert findings.verdict() == "fail"


def test_everything_is_needed_before_one():
    cells = dict(SOUND_SOURCE)
    del cells["point/300/readings/2"]
    with pytest.raises(AssertionError, match="point/300/readings/2"):
        typed_findings(PROCEDURE, PROGRAM, cells)
