"""From the readings to each item's errors, their uncertainties and its verdict."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS
from daq.evidence.examination import UNSETTLED
from daq.evidence.figures import shown
from daq.evidence.settled import one_way
from daq.metrology.resolution import moves_by, reading_step
from daq.metrology.statistics import mean, stdev, within
from daq.metrology.tolerance import Tolerance
from daq.procedures.budget import COARSEST_K, Budgeting, all_values, stored_bench
from daq.procedures.comparison import words
from daq.procedures.comparison.description import check_key
from daq.procedures.comparison.fitting import fitted
from daq.procedures.comparison.mistaken import other_characteristic
from daq.procedures.comparison.pairs import Pairs, Taken, refuse_the_stuck
from daq.procedures.comparison.program import ComparisonProgram
from daq.procedures.comparison.thermometer import Thermometer
from daq.procedures.conditions import evaluate_conditions
from daq.sequencer.program import Item
from daq.sequencer.record import Record
from daq.sequencer.result import Characteristic, Doubt, Findings, Member, attested, judged
from daq.sequencer.text import Text

_MOVING_SHARE_OF_LIMIT, _MOVING_SHARE_OF_U = 0.1, 0.5
"""An error that moves so much during the readings has several times as far still to go."""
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
        self._program, self._record, self._bench, self._item, self._ambient_c = program, record, bench, item, ambient_c
        self._sensor = item.sensor_on(bench)
        # Until a run is stored, the sensor that its bench file names is not on record.
        self._held = item.held_to(bench) if record.run or item.own_sensor or not _is_numbered(item) else None
        self._taken = [Taken(program, record, visit, item) for visit in program.visits if item.is_read_at(visit.point)]
        self._seen = all_values(record, item.channel)

    def figures(self) -> list[Characteristic]:
        item, taken = self._item, self._taken
        refuse_the_stuck(taken, item.resolution or 0)
        errors = [self._error(one) for one in taken]
        if self._sensor and (cause := other_characteristic(self._sensor, errors)):
            doubt = Doubt("other_sensor", words.OF_ITEM.format(serial=item.serial, cause=cause), channel=item.channel)
            errors[-1] = replace(errors[-1], doubts=[*errors[-1].doubts, doubt])
        return [*errors, *([fitted(item, self._sensor, errors)] if item.fit else [])]

    def conclusions(self, figures: list[Characteristic]) -> dict[str, Any]:
        item, held, kind = self._item, self._held, self._program.kind_of(self._item)
        tolerance = (
            None
            if held is None
            else held.model_dump()
            if not isinstance(held, Tolerance)
            else {
                "class": item.tolerance and item.tolerance.grade,
                "range": [held.low, held.high],
                "is_confirmed": held.is_confirmed,
            }
        )
        wired = self._bench.key(item.channel, "sensor")
        is_whole = all(one.verdict != "incomplete" and (one.id != "check" or one.verdict == "pass") for one in figures)
        return {
            "verification": kind,
            "method": self._program.standard,
            "interval_months": item.interval_months if kind != "calibration" else None,
            "decision": held and self._program.method.decision,
            "tolerance": tolerance,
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
        budgeting, assumed = self._budgeting(taken, pairs)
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
        doubts = [*taken.doubts, *budgeting.doubts]
        if abs(moved := one_way(errors)) > max(
            _MOVING_SHARE_OF_LIMIT * (tolerance or 0), _MOVING_SHARE_OF_U * expanded
        ):
            doubts.append(taken.doubt(UNSETTLED, words.STILL_MOVING.format(moved=float(f"{abs(moved):.2g}"))))
        is_guarded = tolerance is not None and self._program.method.decision == "guarded"
        limit = max(0.0, tolerance - expanded) if tolerance and is_guarded else tolerance
        notes = [budgeting.note, assumed]
        figure = judged("error", "", error, "K", limit, details=details, doubts=doubts, **about)
        if tolerance and not within(expanded, tolerance) and within(abs(error) - expanded, tolerance):
            sizes = {"expanded": float(f"{expanded:.2g}"), "tolerance": float(f"{tolerance:.3g}")}
            doubt = taken.doubt(
                "too_uncertain", words.TOO_UNCERTAIN.format(largest=budgeting.largest, **sizes), is_guarded
            )
            figure = replace(figure, verdict="incomplete" if is_guarded else figure.verdict, doubts=[*doubts, doubt])
            notes = [doubt.message] if is_guarded else notes
        elif figure.verdict == "fail" and tolerance and within(abs(error), tolerance):
            notes.insert(0, words.IN_THE_GUARD_BAND)
        said = [note for note in notes if note]
        return replace(figure, note=Text(*map(" ".join, zip(*said, strict=True))) if said else None)

    def _tolerance(self, level: float) -> float | None:
        """A bath at the end of a class's range may be a little beyond it."""
        held = self._held
        return held.at(min(max(level, held.low), held.high) if isinstance(held, Tolerance) else level) if held else None

    def _signal(self, pairs: Pairs) -> float | None:
        """A thermocouple's is that with its cold junction at 0 °C."""
        return self._sensor.signal(self._sensor.nearest(mean(pairs.item.values))) if self._sensor else None

    def _budgeting(self, taken: Taken, pairs: Pairs) -> tuple[Budgeting, Text | None]:
        """Also says so if the resolution is only a guess."""
        program, item, bench, sensor, point = self._program, self._item, self._bench, self._sensor, taken.visit.point
        budgeting, assumed, gains = Budgeting(program.uncertainty | item.uncertainty, point, taken.key), None, {}
        budgeting.scatter("scatter", pairs.errors.values)
        budgeting.measured("stability", pairs.swing / 2)
        if item.resolution:
            budgeting.resolution("resolution", item.resolution, "program")
        else:
            per_kelvin = item.per_kelvin(point)
            step = reading_step(self._seen, COARSEST_K * per_kelvin)
            is_shown = moves_by(self._seen, step)
            step = step if is_shown or pairs.places is None else min(step, 10.0**-pairs.places)
            budgeting.resolution("resolution", step / per_kelvin)
            if (
                step
                and not is_shown
                and item.read_in == CELSIUS
                and "resolution" not in program.uncertainty | item.uncertainty
            ):
                assumed = words.ASSUMED_RESOLUTION.format(step=shown(step))
        budgeting.reference(self._record, bench, program.roles.reference, self._ambient_c)
        if sensor and (item.read_in != CELSIUS or bench.sensor(item.channel)):
            signal = sensor.signal(sensor.nearest(point))
            budgeting.meter(
                "meter", bench, item.channel, signal, sensor, self._ambient_c, bench.term(item.channel, "uncertainty")
            )
            if sensor.is_thermocouple:
                junction = item.junction if item.junction is not None else bench.cold_junction(item.channel)
                cold_c = (
                    pairs.junction
                    if pairs.junction is not None
                    else junction
                    if isinstance(junction, float)
                    else self._ambient_c
                )
                gains["cold_junction"] = abs(sensor.slope(sensor.nearest(cold_c or 0.0)) / sensor.slope(point))
                stated = (
                    (bench.term(junction, "uncertainty") or bench.plain_limit(junction))
                    if isinstance(junction, str)
                    else None
                )
                budgeting.stated("cold_junction", {"register": stated}, None, gains["cold_junction"])
        budgeting.declare(bench.sensor(program.roles.reference), sensor, gains)
        return budgeting, assumed


def _is_numbered(item: Thermometer) -> bool:
    return bool(item.tolerance and item.tolerance.grade and item.tolerance.grade.isdigit())
