"""From the readings to each item's errors, their uncertainties and its verdict."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS
from daq.evidence.examination import UNSETTLED
from daq.evidence.settled import one_way
from daq.metrology.statistics import mean, stdev, within
from daq.metrology.tolerance import Tolerance
from daq.procedures.allowance import Allowance
from daq.procedures.budget import stored_bench
from daq.procedures.comparison import words
from daq.procedures.comparison.budgeting import Budgets
from daq.procedures.comparison.description import check_key
from daq.procedures.comparison.fitting import fitted
from daq.procedures.comparison.mistaken import other_characteristic, refuse_another_unit, refuse_the_stuck
from daq.procedures.comparison.pairs import Pairs, Taken
from daq.procedures.comparison.program import ComparisonProgram
from daq.procedures.comparison.thermometer import Thermometer
from daq.procedures.conditions import evaluate_conditions
from daq.sequencer.program import Item
from daq.sequencer.record import Record
from daq.sequencer.result import Characteristic, Doubt, Findings, Member, attested, judged
from daq.sequencer.text import Text

_DOUBTED, _REFUSED = (0.1, 0.5), (0.25, 1.0)
"""How far an error may still be moving: it is beyond this if it is over both shares, of the tolerance and of U."""
_MOST_LISTED = 50


def evaluate(program: ComparisonProgram, record: Record) -> Findings:
    conditions = evaluate_conditions(record, program.conditions.listed(program.roles), program.roles)
    bench, figures, members = stored_bench(record), list[Characteristic](), list[Member]()
    for item in program.items:
        compared = _Compared(program, record, bench, item, conditions[0].value)
        figures += (own := [*_checks(program, record, item), *compared.figures()])
        about = item.model_dump(mode="json", include={*Item.model_fields, "channel", "document"}, warnings=False)
        members.append(Member(about, compared.conclusions(own), partial(_concerns, program, item)))
    kinds = {one.conclusions["verification"] for one in members}
    conclusions = {"verification": kinds.pop() if len(kinds) == 1 else "measurement", "method": program.standard}
    return Findings(figures, conditions, conclusions, members=members)


def _concerns(program: ComparisonProgram, item: Thermometer, doubt: Doubt) -> bool:
    theirs = {name for one in program.items for name in (one.channel, one.junction) if name}
    elsewhere = tuple(f"{visit.key}/" for visit in program.visits if not item.is_read_at(visit.point))
    is_another = doubt.channel in theirs and doubt.channel not in (item.channel, item.junction)
    return not is_another and not (doubt.key or "").startswith(elsewhere)


def _checks(program: ComparisonProgram, record: Record, item: Thermometer) -> Iterator[Characteristic]:
    for number, check in enumerate(program.method.checks, 1):
        holds = record.yes(check_key(number))
        if len(program.items) > 1 and (own := record.yes(check_key(number, 1 + program.items.index(item)))) is not None:
            holds = own
        elif len(program.items) > 1:
            holds = holds or None
        yield attested("check", "", holds, subject=item.serial, title=Text(check, check))


class _Compared:
    """One item."""

    def __init__(
        self, program: ComparisonProgram, record: Record, bench: StoredBench, item: Thermometer, ambient_c: float | None
    ) -> None:
        self._program, self._bench, self._item = program, bench, item
        self._sensor = item.sensor_on(bench)
        # Until a run is stored, the sensor that its bench file names is not on record.
        self._held = item.held_to(bench) if record.run or item.own_sensor or not _is_numbered(item) else None
        self._taken = [Taken(program, record, visit, item) for visit in program.visits if item.is_read_at(visit.point)]
        self._budgets = Budgets(program, record, bench, item, ambient_c)

    def figures(self) -> list[Characteristic]:
        item, taken = self._item, self._taken
        refuse_another_unit(item, taken)
        refuse_the_stuck(taken, item.resolution or 0)
        errors = [self._error(one) for one in taken]
        if self._sensor and (cause := other_characteristic(self._sensor, errors)):
            doubt = Doubt("other_sensor", words.OF_ITEM.format(serial=item.serial, cause=cause), channel=item.channel)
            errors[-1] = replace(errors[-1], doubts=[*errors[-1].doubts, doubt])
        return [*errors, *([fitted(item, self._sensor, errors)] if item.fit else [])]

    def conclusions(self, figures: list[Characteristic]) -> dict[str, Any]:
        item, held, kind = self._item, self._held, self._program.kind_of(self._item)
        wired = self._bench.key(item.channel, "sensor")
        is_whole = all(one.verdict != "incomplete" and (one.id != "check" or one.verdict == "pass") for one in figures)
        return {
            "verification": kind,
            "method": self._program.standard,
            "interval_months": item.interval_months if kind != "calibration" else None,
            "decision": held and self._program.method.decision,
            "tolerance": held and _tolerance_of(item, held),
            "sensor": item.sensor or (wired if isinstance(wired, str) else None),
            "has_own_coefficients": bool(self._sensor and not self._sensor.is_nominal),
            "certified": kind == "calibration" and is_whole,
        }

    def _error(self, taken: Taken) -> Characteristic:
        item, visit, pairs = self._item, taken.visit, taken.pairs
        about: dict[str, Any] = {"point": visit.point, "subject": item.serial, "inputs": taken.inputs}
        details: dict[str, Any] = {"point_unit": CELSIUS, "turn": visit.turn, "channel": item.channel}
        if pairs is None:
            note = next((doubt.message for doubt in taken.doubts if doubt.refused), None)
            return judged("error", "", None, "K", None, details=details, note=note, doubts=taken.doubts, **about)
        errors, level = pairs.errors, mean(pairs.reference)
        budgeting = self._budgets.at(taken, pairs)
        error, expanded, tolerance = mean(errors.values), budgeting.budget.expanded, self._tolerance(level)
        is_listed, signal = len(errors) <= _MOST_LISTED, self._signal(pairs)
        details |= budgeting.details() | {
            "reference": level,
            "indication": mean(pairs.item.values),
            "signal": signal,
            "signal_unit": None if signal is None or self._sensor is None else self._sensor.unit,
            "n": len(errors),
            "stdev": stdev(errors.values) if len(errors) > 1 else None,
            "readings": pairs.item.values.tolist() if is_listed else None,
            "reference_readings": pairs.reference.tolist() if is_listed else None,
            "tolerance": tolerance,
        }
        is_guarded = tolerance is not None and self._program.method.decision == "guarded"
        limit = max(0.0, tolerance - expanded) if tolerance and is_guarded else tolerance
        figure = judged("error", "", error, "K", limit, details=details, **about)
        doubts = [
            *taken.doubts,
            *budgeting.doubts,
            *_unsettled(taken, pairs, tolerance or 0, expanded, self._program.method.drift),
        ]
        remarks = [words.IN_THE_GUARD_BAND] * bool(figure.verdict == "fail" and within(abs(error), tolerance or 0))
        if tolerance and not within(expanded, tolerance) and within(abs(error) - expanded, tolerance):
            sizes = {"expanded": float(f"{expanded:.2g}"), "tolerance": float(f"{tolerance:.3g}")}
            cause = words.TOO_UNCERTAIN.format(largest=budgeting.largest, **sizes)
            doubts.append(taken.doubt("too_uncertain", cause, is_guarded))
        elif is_guarded and budgeting.doubts and figure.verdict == "pass":
            doubts.append(taken.doubt("too_uncertain", words.NO_GUARD_BAND, refused=True))
        if refusal := next((doubt for doubt in doubts if doubt.refused), None):
            return replace(figure, verdict="incomplete", note=refusal.message, doubts=doubts)
        return replace(figure, note=budgeting.note(*remarks), doubts=doubts)

    def _tolerance(self, level: float) -> float | None:
        """A bath at the end of a class's range may be a little beyond it."""
        held = self._held
        return held.at(min(max(level, held.low), held.high) if isinstance(held, Tolerance) else level) if held else None

    def _signal(self, pairs: Pairs) -> float | None:
        """A thermocouple's is that with its cold junction at 0 °C."""
        return self._sensor.signal(self._sensor.nearest(mean(pairs.item.values))) if self._sensor else None


def _unsettled(taken: Taken, pairs: Pairs, tolerance: float, expanded: float, drift: float) -> Iterator[Doubt]:
    to_go = taken.following.still_to_go() if taken.following else 0.0
    moved = max(abs(one_way(pairs.errors)), to_go * (to_go > 2 * drift))  # less than that, the lab itself calls steady
    is_doubted, is_refused = (
        moved > max(of_limit * tolerance, of_u * expanded) for of_limit, of_u in (_DOUBTED, _REFUSED)
    )
    if is_doubted:
        is_theirs = np.ptp(pairs.reference) > 2 * np.ptp(pairs.item.values) and abs(one_way(pairs.errors)) == moved
        cause = (words.REFERENCE_MOVING if is_theirs else words.STILL_MOVING).format(moved=float(f"{moved:.2g}"))
        yield taken.doubt(UNSETTLED, cause, is_refused)


def _tolerance_of(item: Thermometer, held: Allowance | Tolerance) -> dict[str, Any]:
    if isinstance(held, Allowance):
        return held.model_dump()
    return {
        "class": item.tolerance and item.tolerance.grade,
        "range": [held.low, held.high],
        "is_confirmed": held.is_confirmed,
    }


def _is_numbered(item: Thermometer) -> bool:
    return bool(item.tolerance and item.tolerance.grade and item.tolerance.grade.isdigit())
