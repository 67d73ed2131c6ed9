"""The stored steps of a run, and the interruptions between them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVarTuple

from daq.sequencer.record import REPEATED, REPEATED_AT
from daq.sequencer.rig import Rig
from daq.store.runs import Step
from daq.store.store import StoreError

Args = TypeVarTuple("Args")

INTERRUPTION = "interruption"
"""The kind of an entry that says why a run stood still, and whether the bench was `disturbed` meanwhile."""
TIMED = "timed"
"""The kind of an entry that spans a timed block of steps."""
RETAKE = "retake"
"""The kind of a step that tells the operator why readings are taken again."""
RESUMED = "resumed/"
"""How the keys begin of the steps that ready the bench after an interruption."""
MOVED = "outputs_moved"
"""In the result of a step that moved outputs: where it left them."""
PUT_BACK = "put_back"
"""In the result of the first step of a point that is repeated: what the operator must do before it is."""
_RETRY_S = 5.0


async def insist(rig: Rig, action: Callable[[*Args], object], *args: *Args) -> None:
    """Writes, however long the database is away. That has its own alarm, and its own way of making the bench safe."""
    while True:
        try:
            await rig.store.write(action, *args)
            return
        except StoreError:
            await rig.clock.sleep(_RETRY_S)


class Journal:
    def __init__(self, rig: Rig, run: int) -> None:
        self._rig, self._run = rig, run
        self.entries: list[Step] = []
        """Every attempt, in the order begun."""
        self._places: dict[str, int] = {}
        self.load()

    def load(self) -> None:
        self.entries = self._rig.store.runs.steps(self._run)
        self._places = {step.key: place for place, step in enumerate(self.entries)}

    def place(self, key: str) -> int:
        return self._places[key]

    def last(self, key: str) -> Step | None:
        """The latest attempt at a step."""
        return self.entries[self._places[key]] if key in self._places else None

    def earlier(self, key: str) -> list[Step]:
        """The attempts at a step that were cut, since its timed block last began again."""
        return [step for step in self.entries if step.key == key and step.status == "cut" and "void" not in step.result]

    def disturbances(self, after: Step | None = None) -> list[Step]:
        later = self.entries[0 if after is None else self.entries.index(after) :]
        return [step for step in later if step.kind == INTERRUPTION and step.result["disturbed"]]

    async def begin(self, key: str, kind: str) -> Step:
        last = self.last(key)
        step = Step(
            self._run, key, last.attempt + 1 if last else 1, kind, "started", self._rig.clock.now_ms(), None, {}
        )
        await insist(self._rig, self._rig.store.runs.begin_step, step)
        self._places[key] = len(self.entries)
        self.entries.append(step)
        return step

    async def end(self, step: Step) -> Step:
        step = replace(step, ended=self._rig.clock.now_ms())
        await insist(self._rig, self._rig.store.runs.end_step, step)
        self.entries[self._places[step.key]] = step
        return step

    async def void(self, first: Step, reason: str) -> None:
        """Cuts this step and all that followed it, so that they are done again."""
        later = self.entries[self.entries.index(first) :]
        steps = [step for step in later if step.kind != INTERRUPTION]
        await insist(self._rig, self._rig.store.runs.amend_steps, self._cut(steps, reason, void=True), [])
        self.load()

    async def repeat(self, first: Step, reason: str, remark: dict[str, Any]) -> None:
        """As `void`, and the answers go too. The first step bears the `remark`."""
        later = self.entries[self._index(first) :]
        steps = self._cut(
            [step for step in later if step.kind != INTERRUPTION and "void" not in step.result], reason, void=True
        )
        remark = remark | {REPEATED_AT: self._rig.clock.now_ms()}
        marked = [
            replace(step, result=step.result | {REPEATED: at == 0} | (remark if at == 0 else {}))
            for at, step in enumerate(steps)
        ]
        await insist(self._rig, self._rig.store.runs.amend_steps, marked, [])
        self.load()

    def _index(self, step: Step) -> int:
        return next(at for at, one in enumerate(self.entries) if (one.key, one.attempt) == (step.key, step.attempt))

    def interruption(self, reason: str, disturbed: bool) -> tuple[list[Step], list[Step]]:
        """What `amend_steps` must store: the open steps cut, and an entry that says why."""
        now_ms = self._rig.clock.now_ms()
        opened = [step for step in self.entries if step.status == "started" and step.kind != TIMED]
        # Nobody knows when, or how far, an output moved in a step that was cut.
        result = {"reason": reason, "disturbed": disturbed or any(step.kind == "set" for step in opened)}
        entry = Step(self._run, f"{INTERRUPTION}/{len(self.entries)}", 1, INTERRUPTION, "done", now_ms, now_ms, result)
        return self._cut(opened, reason, interrupted=True), [entry]

    async def interrupt(self, reason: str, disturbed: bool) -> None:
        await insist(self._rig, self._rig.store.runs.amend_steps, *self.interruption(reason, disturbed))
        self.load()

    def _cut(self, steps: list[Step], reason: str, **more: Any) -> list[Step]:
        now_ms, why = self._rig.clock.now_ms(), {"reason": reason, **more}
        return [replace(step, status="cut", ended=step.ended or now_ms, result=why | step.result) for step in steps]
