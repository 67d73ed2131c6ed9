"""What the record would say with an answer that has not been stored yet, or without its last steps."""

from dataclasses import replace
from typing import Any

import numpy as np

from daq.metrology.series import Series
from daq.sequencer.procedure import Procedure
from daq.sequencer.record import Record
from daq.sequencer.result import Characteristic, Doubt, Findings
from daq.sequencer.run import OpenPrompt, Run
from daq.sequencer.text import Text
from daq.sequencer.unit_names import unit_text
from daq.store.runs import Step

_READINGS = 12
"""A reading by hand is tried as if it had been made so many times over."""
_FAILS = Text(
    "With the answer {typed}, the item fails: {what}. Is the answer right?",
    "С ответом {typed} прибор будет забракован: {what}. Ответ верен?",
)
_VOIDS = Text(
    "With the answer {typed}, there is no verdict. {what} Is the answer right?",
    "С ответом {typed} вывода не будет. {what} Ответ верен?",
)
_SLIPS = ("impossible", "stray")
"""The kinds of doubt with which a method refuses a number that looks mistyped."""
_BESIDE = Text("{title} is {value} {unit}, and {limits} is allowed", "{title} — {value} {unit} при допуске {limits}")


def newly_failed(procedure: Procedure[Any], run: Run, before: Record, after: Record) -> list[Characteristic]:
    return _newly_failed(procedure.evaluate(run.program, before), procedure.evaluate(run.program, after))


def _newly_failed(before: Findings, after: Findings) -> list[Characteristic]:
    def failed(findings: Findings) -> dict[object, Characteristic]:
        return {
            (one.id, one.subject, one.point): one
            for one in findings.characteristics
            if one.verdict == "fail" and findings.rejects
        }

    known = failed(before)
    return [one for name, one in failed(after).items() if name not in known]


def up_to(record: Record, first: Step) -> Record:
    """Without this step and those after it."""
    steps = record.journal[
        : next(at for at, one in enumerate(record.journal) if (one.key, one.attempt) == (first.key, first.attempt))
    ]
    answers = (one for one in record.answers if one.key in {step.key for step in steps})
    return Record(steps, answers, record.series, run=record.run, unit_of=record.unit_of)


def objection(procedure: Procedure[Any], run: Run, opened: OpenPrompt, typed: str) -> Text | None:
    """What to ask the operator, if this answer would condemn the item or cost the run its verdict."""
    value, record = opened.prompt.interpret(typed), Record.load(run.rig.store, run.stored)
    if opened.prompt.kind == "confirm" or isinstance(value, str) or not record.journal:
        return None
    *earlier, step = record.journal
    read, now_ms, cadence_ms = record.series, run.rig.clock.now_ms(), run.rig.sampler.cadence_ms
    result: dict[str, Any] = {"value": value, "time_ms": now_ms}
    if opened.prompt.topic == "read":
        name, last_ms = opened.prompt.data["channel"], run.rig.sampler.last_tick_ms
        try:
            reading = run.rig.bench.channels[name].conversion.apply(value)
        except ValueError:
            return None
        times_ms = last_ms - cadence_ms * np.arange(_READINGS)[::-1]
        result = {
            "start_ms": int(times_ms[0]) - 1,
            "end_ms": last_ms,
            "cadence_ms": cadence_ms,
            "channels": [*run.stored.channels],
            "by_eye": [name],
        }

        def read(channel: str, start_ms: int, end_ms: int, cadence_ms: int) -> Series:
            if channel != name:
                return record.series(channel, start_ms, end_ms, cadence_ms)
            return Series(times_ms, np.full(_READINGS, reading), cadence_ms).between(start_ms, end_ms)

    steps = [*earlier, replace(step, status="done", ended=now_ms, result=result)]
    supposed = Record(steps, record.answers, read, run=record.run, unit_of=record.unit_of)
    before, after = (procedure.evaluate(run.program, one) for one in (record, supposed))
    channel = opened.prompt.data["channel"] if opened.prompt.topic == "read" else None
    for one in _newly_failed(before, after):
        if channel is None or any(span.channel == channel for span in one.inputs):
            return _FAILS.format(typed=typed.strip(), what=_in_words(one.title or procedure.titles[one.id], one))
    for doubt in _refusals(after):
        if doubt.kind in _SLIPS and doubt not in _refusals(before) and channel in (None, doubt.channel):
            return _VOIDS.format(typed=typed.strip(), what=doubt.message)
    return None


def _refusals(findings: Findings) -> list[Doubt]:
    doubts = [*findings.doubts, *(doubt for one in findings.characteristics for doubt in one.doubts)]
    return [doubt for doubt in doubts if doubt.refused]


def _in_words(title: Text, figure: Characteristic) -> Text:
    if figure.value is None or (figure.limit is None and figure.lower_limit is None):
        return Text(*(one.rstrip("?.") for one in title))
    value, low, high = (
        None if one is None else float(f"{one:.4g}") for one in (figure.value, figure.lower_limit, figure.limit)
    )
    limits = "±{high}" if low is None else "≥ {low}" if high is None else "{low} … {high}"
    return _BESIDE.format(
        title=title, value=value, unit=unit_text(figure.unit), limits=Text(limits, limits).format(low=low, high=high)
    )
