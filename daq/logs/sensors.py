"""Tells whether a log has a row for each sensor, and which columns say whose row it is.

A heading is seldom proof. A column of names is known by its sensors running side by side, which the states in a
column such as "heating" and "cooling" do not.
"""

import re
from dataclasses import replace

import numpy as np

from daq.logs import roles
from daq.logs.columns import Column
from daq.logs.numbers import OVERLOAD, is_fault, is_number, is_state, looks_like_reading
from daq.logs.packed import in_order_of_appearance
from daq.metrology.series import Floats, Times

_MOST_SENSORS = 2000
_SAMPLE = 50_000
_CONDITION = re.compile(r"ok|good|normal|alarm|pass|(un)?stable|норма|тревога|авария|[cew]es?t|[ecmp][sd]t", re.I)
"""A column with one of these tells how things stand, or the zone."""


def key_columns(columns: list[Column], times_ms: Times) -> list[Column]:
    """Empty for a log with a column for each channel. Each has `labels`."""
    has_value = any(roles.is_value(one.name) and (len(one.numbers) or not one.labels) for one in columns)
    candidates = [one for one in columns if one.labels and _may_be_names(one, len(times_ms), has_value)]
    candidates.sort(key=lambda one: (all(map(is_number, one.head)), not roles.is_sensor(one.name)))
    readings = [one for one in columns if one.at not in {other.at for other in candidates} and len(one.numbers)]
    if not (readings or has_value):
        return []
    keys: list[Column] = []
    groups = np.zeros(len(times_ms), np.int64)
    for column in candidates * min(2, len(candidates)):  # one may show only within the sensors of another
        if any(column is key for key in keys):
            continue
        finer = _split(groups, column)
        if finer.max() > groups.max() and (
            _is_declared(column, has_value) or _run_side_by_side(groups, finer, times_ms, readings, _is_sure(column))
        ):
            keys, groups = [*keys, column], finer
    if not keys and len(candidates) > 1:  # as a room and a quantity, neither of which tells the rows apart alone
        for column in candidates:
            if (finer := _split(groups, column)).max() > groups.max():
                keys, groups = [*keys, column], finer
        if not (keys and _share_times(np.zeros_like(groups), groups, times_ms)):
            keys, groups = [], np.zeros_like(groups)
    for column in readings if len(readings) > 1 else []:
        if numbered := _as_labels(column):
            finer, others = _split(groups, numbered), [one for one in readings if one is not column]
            if finer.max() > groups.max() and _run_side_by_side(groups, finer, times_ms, others, False):
                keys, groups = [*keys, numbered], finer
    return (
        sorted(keys, key=lambda one: one.at) or [one for one in candidates if has_value and _is_declared(one, True)][:1]
    )


def groups_of(keys: list[Column], count: int) -> Times:
    """Each row's sensor, numbered in the order in which they appear."""
    groups = np.zeros(count, np.int64)
    for key in keys:
        groups = _split(groups, key)
    return groups


def may_be_mixed(times_ms: Times, values: Floats) -> bool:
    """Whether rows of one time take turns at different levels, as those of unnamed sensors would."""
    times_ms, values = times_ms[:_SAMPLE], values[:_SAMPLE]
    turn = round(len(times_ms) / (1 + np.count_nonzero(np.diff(times_ms))))
    return 1 < turn < len(values) / 3 and _roughness(values[::turn]) < _roughness(values) / 5


def might_name_sensors(column: Column) -> bool:
    """For a column that could not be proved to."""
    if len(column.labels) < 2 or not _may_be_names(column, len(column.which), False) or len(column.numbers):
        return False
    return bool(np.mean(column.which[1:] != column.which[:-1]) > 0.3)


def _split(groups: Times, column: Column) -> Times:
    return in_order_of_appearance(groups * len(column.labels) + column.which)[1]


def _may_be_names(column: Column, count: int, has_value: bool) -> bool:
    if roles.is_channel(column.name) and has_value:
        return not all(not label or is_fault(label) for label in column.labels)
    if column.unit or roles.is_status(column.name) or roles.is_remark(column.name):
        return False
    if not roles.is_sensor(column.name) and any(map(_CONDITION.fullmatch, column.labels[:_MOST_SENSORS])):
        return False
    if roles.is_value(column.name) and len(column.numbers):
        return False
    names = [label for label in column.labels if label and not is_fault(label) and not is_state(label)]
    like_readings = sum(is_number(name) or looks_like_reading(name) for name in names[:_MOST_SENSORS])
    if (
        not roles.is_identifier(column.name)
        and not any(map(str.isdigit, names[:1]))
        and 2 * like_readings > len(names[:_MOST_SENSORS])
    ):
        return False
    if len(names) < 2 and len(names) < len(column.labels):  # as a serial number that stands in the first row alone
        return False
    return 0 < len(names) <= (_MOST_SENSORS if _is_declared(column, has_value) else min(_MOST_SENSORS, count / 2))


def _is_declared(column: Column, has_value: bool) -> bool:
    """Whole numbers under "Sensor" may be that sensor's readings."""
    if not roles.is_sensor(column.name):
        return False
    is_numbered = has_value and roles.is_channel(column.name)
    return is_numbered or roles.is_identifier(column.name) or not any(map(is_number, column.labels))


def _is_sure(column: Column) -> bool:
    """Whether it cannot be readings."""
    return roles.is_identifier(column.name) or not any(map(is_number, column.labels))


def _as_labels(column: Column) -> Column | None:
    """Whole numbers with no unit may be addresses, under any heading."""
    values, first = column.values, column.values[:100]
    if (
        column.unit
        or roles.is_value(column.name)
        or roles.is_temperature(column.name)
        or (first != first.round()).any()
    ):
        return None
    if not ((values == values.round()) & (values >= 0) & (values < 2**53)).all():
        return None
    firsts, which = in_order_of_appearance(values.astype(np.int64))
    if not 1 < len(firsts) <= min(_MOST_SENSORS, len(values) / 3):
        return None
    return replace(column, labels=[f"{value:.0f}" for value in values[firsts]], which=which)


def _run_side_by_side(groups: Times, finer: Times, times_ms: Times, readings: list[Column], are_names: bool) -> bool:
    """Whether `finer` parts the rows of `groups` into sensors. Numbers need more proof than names."""
    count = int(finer.max()) + 1
    if np.count_nonzero(np.diff(finer)) == count - 1 and _follow_over_one_span(groups, finer, times_ms):
        return True
    order = np.lexsort((times_ms, groups))[:_SAMPLE]
    groups, finer, times_ms = groups[order], finer[order], times_ms[order]
    turn, changes = len(set(finer[groups == groups[0]].tolist())), float(np.mean(finer[1:] != finer[:-1]))
    take_turns = changes > 0.8 and len(finer) >= 3 * turn and np.mean(finer[turn:] == finer[:-turn]) > 0.8
    if are_names and take_turns:
        return True
    if not (are_names or take_turns):
        return False
    by_sensor = np.argsort(finer, kind="stable")
    return _share_times(groups, finer, times_ms) or (
        _keep_coming_back(finer) and any(_is_parted(one.values[order], finer, by_sensor) for one in readings)
    )


def _keep_coming_back(sensors: Times) -> bool:
    """Whether some sensor has a row or two at a time. The steps of a programme last longer, or come only once."""
    visits = np.bincount(sensors[np.flatnonzero(np.diff(sensors, prepend=-1))])
    return bool(((visits >= 3) & (np.bincount(sensors) < 3 * visits)).any())


def _is_parted(values: Floats, sensors: Times, by_sensor: Times) -> bool:
    """Whether the readings leap from row to row, and yet go smoothly for each sensor."""
    same = np.diff(sensors[by_sensor]) == 0
    with np.errstate(invalid="ignore", over="ignore"):
        within, across = np.abs(np.diff(values[by_sensor]))[same], np.abs(np.diff(values))[np.diff(sensors) != 0]
    within, across = (steps[steps < OVERLOAD] for steps in (within, across))
    return len(across) > 5 and len(within) > 5 and bool(np.median(across) > 5 * within.mean())


def _follow_over_one_span(groups: Times, finer: Times, times_ms: Times) -> bool:
    """Whether one sensor's rows are followed by another's over much the same span of time."""
    firsts = np.flatnonzero(np.diff(finer, prepend=-1))
    starts, ends = np.minimum.reduceat(times_ms, firsts), np.maximum.reduceat(times_ms, firsts)
    common = np.minimum(ends[1:], ends[:-1]) - np.maximum(starts[1:], starts[:-1])
    shorter = np.minimum((ends - starts)[1:], (ends - starts)[:-1])
    return bool(((2 * common > shorter) & (np.diff(groups[firsts]) == 0)).any())


def _share_times(groups: Times, finer: Times, times_ms: Times) -> bool:
    """Whether many rows repeat a time, and hardly any do so for one sensor."""
    before, after = (_repeats(one, times_ms) for one in (groups, finer))
    return before > max(1, len(times_ms) / 20) and after <= before / 10


def _repeats(groups: Times, times_ms: Times) -> int:
    order = np.lexsort((times_ms, groups))
    return int(np.count_nonzero((np.diff(groups[order]) == 0) & (np.diff(times_ms[order]) == 0)))


def _roughness(values: Floats) -> float:
    values = values[np.abs(values) < OVERLOAD]
    return float(np.abs(np.diff(values)).mean()) if len(values) > 1 else 0.0
