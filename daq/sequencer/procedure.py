"""What a procedure must provide, and the result that it makes of a record."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol, TypeVar

from daq.bench.values import iso_time
from daq.sequencer.program import Program
from daq.sequencer.progress import PlannedStage
from daq.sequencer.record import REPEATED, REPEATED_AT, Record
from daq.sequencer.result import Characteristic, Findings, Member
from daq.sequencer.run import Run
from daq.sequencer.text import Text
from daq.store.lookups import AMENDMENT
from daq.store.runs import StoredRun

P = TypeVar("P", bound=Program, contravariant=True)


class Procedure(Protocol[P]):
    """What the engine needs of a method."""

    @property
    def name(self) -> str: ...

    @property
    def standard(self) -> str: ...

    @property
    def titles(self) -> Mapping[str, Text]: ...

    def plan(self, program: P) -> list[PlannedStage]: ...

    async def sequence(self, run: Run, program: P) -> None:
        """Acts only through steps and decides only on their results, so that its journal can replay it."""

    def evaluate(self, program: P, record: Record) -> Findings: ...


ProgramParser = Callable[[str, str], tuple[Procedure[Any], Program]]
"""Takes a program's text and its file's name."""


def result_of(
    procedure: Procedure[Any], program: Program, run: StoredRun, record: Record, findings: Findings | None = None
) -> dict[str, Any]:
    """The document that `daq result --json` prints. The same record always gives the same one."""
    findings = findings or procedure.evaluate(program, record)

    amendments = [step.result for step in record.journal if step.kind == AMENDMENT]

    def titled(entry: Characteristic) -> dict[str, Any]:
        title = entry.title or procedure.titles[entry.id]
        return entry.as_json() | {"title": title.en, "title_ru": title.ru}

    def apart(member: Member) -> dict[str, Any]:
        own = findings.of(member)
        doubts, verdict = [doubt.as_json() for doubt in own.doubts], own.verdict(run.override is not None)
        return member.item | {"verdict": verdict, "doubts": doubts, "conclusions": own.conclusions}

    return {
        "run": run.id,
        "procedure": procedure.name,
        "standard": program.heading() or procedure.standard,
        "simulated": run.simulated,
        "origin": run.origin,
        "verdict": findings.verdict(run.override is not None),
        "status": run.status,
        "reason": run.reason,
        "override": run.override,
        "started": iso_time(run.started),
        "ended": None if run.ended is None else iso_time(run.ended),
        "item": program.examined().model_dump(mode="json"),
        **({"items": [apart(member) for member in findings.members]} if findings.members else {}),
        "references": run.standards,
        "conditions": [titled(entry) for entry in findings.conditions],
        "characteristics": [titled(entry) for entry in findings.characteristics],
        "doubts": [doubt.as_json() for doubt in findings.doubts],
        "conclusions": findings.conclusions,
        **({"amendments": amendments} if amendments else {}),
        "repeated": [
            {
                "step": step.key,
                "time": iso_time(step.result.get(REPEATED_AT) or step.ended or step.started),
                "reason": step.result.get("reason"),
            }
            for step in record.journal
            if step.status == "cut" and record.step(step.key) is not None and step.result.get(REPEATED, True)
        ],
    }
