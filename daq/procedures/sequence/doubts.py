"""What can be held against a figure that a lab has defined, though each reading behind it is possible."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from daq.bench.values import to_ms
from daq.evidence.examination import UNSETTLED
from daq.evidence.figures import shown
from daq.evidence.needs import Column
from daq.evidence.possible import without_impossible
from daq.evidence.settled import one_way
from daq.evidence.words import AT
from daq.metrology.formula import Formula, NoValue
from daq.metrology.resolution import last_decimal
from daq.metrology.series import MINUTE_MS, Series
from daq.procedures.sequence import words
from daq.procedures.sequence.description import title_of
from daq.procedures.sequence.visits import Visit
from daq.sequencer.record import Record
from daq.sequencer.result import Characteristic, Doubt
from daq.sequencer.text import Text
from daq.sequencer.unit_names import unit_text

MOVING_SHARE = 0.1
"""Of a limit. A probe that moves so much during its readings has several times as far still to go."""
_APPROACH_MS, _UNWATCHED_MS = 30 * MINUTE_MS, 5 * MINUTE_MS


def singly(formula: Formula, means: Mapping[str, float], readings: Mapping[str, Series]) -> Series:
    """The formula at each moment at which all of its channels were read."""
    times_ms = reduce(np.intersect1d, (one.times_ms for one in readings.values())) if readings else np.empty(0)
    columns = {name: one.values[np.isin(one.times_ms, times_ms)].tolist() for name, one in readings.items()}
    found = {}
    for at, time_ms in enumerate(times_ms.tolist()):
        try:
            found[time_ms] = formula.value({**means, **{name: values[at] for name, values in columns.items()}})
        except NoValue:
            continue
    return Series.of(list(found), list(found.values()), 1)


def moving(visit: Visit, name: str, unit: str, series: Series, allowed: float) -> Iterator[Doubt]:
    """A wait watches one channel, and another may still be on its way."""
    if visit.wait and (moved := abs(one_way(series))) > allowed:
        cause = words.STILL_MOVING.format(name=name, moved=float(f"{moved:.2g}"), unit=unit_text(unit))
        yield _doubt(UNSETTLED, visit, cause)


def of_readings(visit: Visit, column: Column, series: Series, record: Record) -> Iterator[Doubt]:
    wait, (first_ms, last_ms) = visit.wait, series.times_ms[[0, -1]].tolist()
    if wait and wait.drift and wait.channel == column.channel:
        windows = max(1, (last_ms - first_ms) / (2 * wait.as_criterion().block_ms))
        yield from moving(visit, column.channel, column.unit, series, max(2 * wait.drift * windows, column.matters))
    until_ms = last_ms + _APPROACH_MS * (record.origin == "table")  # there the other points lie close by
    digit = last_decimal(record.series(column.channel, first_ms - _APPROACH_MS, until_ms, 1).values)
    if 0 < column.matters < digit and np.ptp(series.values) < 1.5 * digit and _is_limited(visit, column.channel):
        cause = words.TOO_COARSE.format(channel=column.channel, digit=digit, unit=unit_text(column.unit))
        yield _doubt("coarse", visit, cause, column.channel)


def slip(
    visit: Visit, figure: Characteristic, formula: Formula, values: Mapping[str, float], typed: list[str]
) -> Doubt | None:
    """For a figure that is far beyond its limit, and within it once the comma of one typed number is moved."""
    low, high = figure.lower_limit, figure.limit
    if figure.verdict != "fail" or figure.value is None or high is None:
        return None
    middle, size = (0.0, high) if low is None else ((low + high) / 2, (high - low) / 2)
    for name, power in ((name, power) for name in typed for power in (-2, -1, 1, 2)):
        meant = values[name] * 10.0**power
        try:
            mended = formula.value({**values, name: meant})
        except NoValue:
            continue
        # A number that is itself as small as the limit would pass with any comma, as a gap or a drift does.
        if abs(mended - middle) <= size < abs(_without(formula, values, name) - middle) / 3:
            cause = words.SLIP.format(name=name, value=shown(values[name]), meant=shown(meant))
            return replace(_doubt("impossible", visit, cause), key=f"{visit.key}/number/{name}", refused=True)
    return None


def _without(formula: Formula, values: Mapping[str, float], name: str) -> float:
    try:
        return formula.value({**values, name: 0.0})
    except NoValue:
        return np.inf


def spoiled_hold(visit: Visit, column: Column, record: Record) -> Text | None:
    """Why a soak does not count, although its time has passed."""
    held = record.step(f"{visit.key}/hold")
    if held is None or visit.step.hold is None or column.expected is None:
        return None
    waits = (step.result for step in record.journal if step.kind == "wait_steady" and step.status == "done")
    wait = [one for one in waits if one["end_ms"] <= held["time_ms"]][-1:]
    if not wait or wait[0]["by_hand"]:
        return None
    span = held["time_ms"] - to_ms(visit.step.hold), held["time_ms"]
    series = without_impossible(record.series(column.channel, *span, wait[0]["cadence_ms"]), column)
    if len(away := series.values[np.abs(series.values - column.expected) > column.band]):
        value = shown(away[np.abs(away - column.expected).argmax()])
        return words.LEFT_THE_POINT.format(
            channel=column.channel, value=value, unit=unit_text(column.unit), band=column.band
        )
    is_watched = not replace(series, cadence_ms=max(series.cadence_ms, _UNWATCHED_MS // 3)).has_gap(*span)
    return None if is_watched else words.UNWATCHED.format(channel=column.channel)


def _is_limited(visit: Visit, channel: str) -> bool:
    return any(channel in one.worked.names and one.bounds[1] is not None for one in visit.step.figures.values())


def _doubt(kind: str, visit: Visit, cause: Text, channel: str | None = None) -> Doubt:
    return Doubt(kind, AT.format(where=title_of(visit), cause=cause), f"{visit.key}/readings", channel)
