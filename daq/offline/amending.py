"""Corrects an answer or a serial number after the run, as a new sealed run that takes the old one's place."""

import copy
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from daq.bench.lab import NUMBERS
from daq.bench.values import iso_time, to_ms
from daq.description import recalling
from daq.description.acts import Recall, Value, YesNo
from daq.description.walk import walk
from daq.errors import InputError, nearest
from daq.procedures import parse_program
from daq.sequencer.prompts import Prompt
from daq.sequencer.record import Record
from daq.sequencer.seal import conclude
from daq.sequencer.serials import with_serials
from daq.sequencer.text import Text
from daq.store.chain import PARTICULARS
from daq.store.events import Event
from daq.store.imports import Draft
from daq.store.lookups import AMENDMENT, OF_ITEM, is_same_serial, replacements
from daq.store.runs import Step, StoredRun
from daq.store.store import Store

_SERIAL = Text("Serial number", "Заводской номер")


class Amendment:
    """The new run stands on the old one's samples. The caller has made sure that the old seal is whole."""

    def __init__(self, store: Store, run: StoredRun, who: str) -> None:
        if newer := replacements(store.engine).get(run.id):
            raise InputError(f"Run {run.id} is replaced by run {newer} already. Amend that one.")
        self._store, self._old, self._run, self._who = store, run, run, who
        self._procedure, program = parse_program(run.program, run.program_name)
        self._record = record = Record.load(store, run)
        self._steps, self._answers, self._changes = [*record.journal], [*record.answers], list[dict[str, Any]]()
        self._acts = [
            act for act, _ in walk(self._procedure.described(program.with_units(record.unit_of)).stages, None, record)
        ]
        self._renamed: dict[str, str] = {}

    def answers(self) -> dict[str, tuple[Prompt, bool | float]]:
        """Those that can be amended, by key, each with what stands now."""
        found: dict[str, tuple[Prompt, bool | float]] = {}
        for act in self._acts:
            if isinstance(act, YesNo) and (so := self._record.yes(act.key)) is not None:
                found[act.key] = Prompt("yes_no", act.title, ""), so
            elif isinstance(act, Value) and (number := self._record.number(act.key)) is not None:
                found[act.key] = Prompt("number", act.title, "", unit=act.unit, possible=act.possible), number
        return found

    def answer(self, setting: str) -> None:
        (key, equals, typed), known = (part.strip() for part in setting.partition("=")), self.answers()
        if not equals:
            raise InputError(f"--answer {setting}: write it as KEY=VALUE. `daq amend {self._old.id}` lists the keys.")
        if key not in known:
            cause = f"run {self._old.id} has no answer '{key}' that can be amended. {nearest(key, known)}"
            raise InputError(f"--answer: {cause} A reading or a set value cannot be amended, only taken again.")
        if any(change["key"] == key for change in self._changes):
            raise InputError(f"--answer: '{key}' is given twice.")
        prompt, was = known[key]
        try:
            now = prompt.interpret(typed)
        except InputError as error:
            raise InputError(f"--answer {key}: {error}") from None
        if now != was:
            self._change(key, prompt.text, was, now)
            self._answers = [
                replace(one, typed=typed, value=now, who=self._who) if one.key == key else one for one in self._answers
            ]
            self._steps = [
                replace(one, result=one.result | {"value": now}) if (one.key, one.status) == (key, "done") else one
                for one in self._steps
            ]

    def serials(self, typed: Sequence[str]) -> None:
        """In a batch each is given as OLD=NEW."""
        result = self._store.runs.result(self._old.id) or {}
        serials = [item["serial"] for item in result.get("items", [result["item"]])]
        wanted = dict.fromkeys(serials, "")
        for one in typed:
            old, _, new = one.partition("=") if len(serials) > 1 else (serials[0], "", one)
            found = old if len(serials) == 1 else next((own for own in serials if is_same_serial(own, old)), None)
            if found is None or not new.strip() or wanted[found]:
                theirs = f"Run {self._old.id} has: {', '.join(serials)}."
                raise InputError(f"--serial {one}: give one new number for an item, in a batch as OLD=NEW. {theirs}")
            wanted[found] = new.strip()
        self._renamed = {old: new for old, new in wanted.items() if new and new != old}
        for old, new in self._renamed.items():
            self._change("serial", _SERIAL, old, new, of=new if len(serials) > 1 else None)
        if self._renamed:
            text = with_serials(
                self._run.program, self._run.program_name, [wanted[old] or old for old in serials], is_same_item=True
            )
            self._run = replace(self._run, program=text)

    def store(self, reason: str) -> dict[str, Any]:
        """Returns the new run's result."""
        store, old, run, now_ms = self._store, self._old, self._run, to_ms(time.time())
        if not self._changes:
            raise InputError(f"That is what run {old.id} has already, so nothing is amended.")
        program = parse_program(run.program, run.program_name)[1]
        for act in (
            act for act in self._acts if isinstance(act, Recall) and self._renamed
        ):  # another item, another past
            found = recalling.recalled(act, store, run, program)
            self._steps = [replace(one, result=found) if one.key == act.key else one for one in self._steps]
        # At the old run's last moment, since the rules look at samples up to the last step.
        last_ms = max((step.ended or step.started for step in self._steps), default=old.started)
        about = {"of": old.id, "who": self._who, "time": iso_time(now_ms), "reason": reason, "changes": self._changes}
        step = Step(0, f"{AMENDMENT}/{old.id}", 1, AMENDMENT, "done", last_ms, last_ms, about)
        sealing = copy.copy(store)
        sealing.runs = draft = Draft(store.engine, [*self._steps, step], self._answers)
        while True:
            run = replace(run, id=draft.next_id())
            if old.id in replacements(store.engine):
                raise InputError(f"Run {old.id} has just been amended by somebody else. See `daq runs`.")
            conclusion = conclude(sealing, self._procedure, program, run)
            message = f"Run {run.id} replaces run {old.id}. The reason: {reason}"
            if draft.commit(
                run,
                conclusion,
                [Event(now_ms, "amended", "warning", message, run.simulated, who=self._who, data=about)],
            ):
                self._carry_particulars(run.id)
                return conclusion.result

    def _change(self, key: str, title: Text, was: object, now: object, **more: object) -> None:
        self._changes.append({"key": key, "title": title.en, "title_ru": title.ru, "was": was, "now": now, **more})

    def _carry_particulars(self, run_id: int) -> None:
        """The new papers get numbers of their own."""
        for event in (event for event in self._store.events.read(run=self._old.id) if event.kind == PARTICULARS):
            parts = ((name.rpartition(OF_ITEM), value) for name, value in event.data.items())
            kept = {
                f"{self._renamed.get(of, of) if of else ''}{joint}{name}": value
                for (of, joint, name), value in parts
                if name not in NUMBERS
            }
            if kept:
                message = f"Particulars for the documents of run {run_id}: as for run {self._old.id}"
                self._store.events.add(replace(event, id=None, run=run_id, message=message, data=kept))
