"""Columns that are not channels: text, counters, serial numbers, alarm limits and an instrument's settings."""

import numpy as np

from daq.logs import roles
from daq.logs.columns import Column
from daq.logs.headings import is_measure
from daq.logs.numbers import OFF, ON, OVERLOAD, is_fault, looks_like_reading
from daq.metrology.series import Floats, Times

TEXT = "Columns left out as holding no readings: {columns}."
COUNTERS = "Columns left out as counters: {columns}. To keep one, put a unit in its heading, as in 'T [°C]'."
SERIALS = "Columns left out as serial numbers: {columns}."
LIMITS = "Columns left out as alarms or their limits: {columns}. To keep one, give it another heading."
SETTINGS = "Columns left out as settings: {columns}. To keep one, give it another heading."
RAW = "Columns left out as readings before conversion: {columns}."

_LEAST_COUNTED, _LEAST_COUNTED_FROM_ANYWHERE = 4, 20
_MOST_SETTINGS = 3


def why_left_out(column: Column, groups: Times, leads: bool, beside_value: bool) -> str | None:
    """The note for it, or None for a channel.

    `leads` is for a column before the time, and `beside_value` for one in a row that describes a single reading.
    """
    name, numbers, has_unit = column.name, column.numbers, is_measure(column.unit)
    if roles.is_remark(name):
        return TEXT
    if not len(numbers):
        is_silent = roles.is_limit(name) or roles.is_setting(name) or (roles.names_label(name) and beside_value)
        return TEXT if (is_silent and not has_unit) or not _is_sensor_without_numbers(column) else None
    if beside_value and name.lower() == "raw":
        return RAW
    is_bare = not has_unit and bool((numbers == numbers.round()).all())
    if is_bare and _counts_rows(name, numbers, leads):
        return COUNTERS
    if not has_unit and roles.is_identifier(name) and (is_bare or _takes_few(numbers)):
        return SERIALS
    if roles.is_limit(name) and (_takes_few(numbers) or (is_bare and name.lower().startswith(("alarm", "alm")))):
        return LIMITS
    is_setting = (
        roles.is_setting(name) or roles.is_status(name) or (beside_value and groups.any() and not roles.is_value(name))
    )
    if is_setting and not column.unit and not roles.is_temperature(name) and _stands_still(column.values, groups):
        return SETTINGS
    return None


def _is_sensor_without_numbers(column: Column) -> bool:
    """Whether it is a relay, a sensor that never gave a number, or readings in a spelling that is not known."""
    if not (np.abs(column.values) >= OVERLOAD).any():
        return False
    is_value = roles.is_value(column.name) and not roles.is_state(column.name)
    if column.unit or is_value or ((column.values == ON) | (column.values == OFF)).any():
        return True
    head = column.head
    return bool(head) and (all(map(is_fault, head)) or 2 * sum(map(looks_like_reading, head)) > len(head))


def _counts_rows(name: str, numbers: Floats, leads: bool) -> bool:
    """Under a heading that says nothing, only a column before the time that goes up by exactly one in every row."""
    steps = np.diff(numbers)
    if roles.is_counter(name):
        return True
    if roles.may_be_counter(name) and not roles.is_value(name):
        by_ones = name.lower() in ("n", "i", "count", "counter", "cnt")  # which also name readings
        return bool(len(steps) > by_ones and ((steps == 1) if by_ones else (steps > 0)).all())
    if not (len(steps) > 1 and ((steps == 1).all() or (steps == -1).all())) or roles.is_temperature(name):
        return False
    least = _LEAST_COUNTED if numbers.min() in (0, 1) else _LEAST_COUNTED_FROM_ANYWHERE
    return not name or (leads and len(numbers) >= least)


def _takes_few(numbers: Floats) -> bool:
    return bool(np.count_nonzero(np.diff(numbers)) < _MOST_SETTINGS or np.isin(numbers, (0, 1)).all())


def _stands_still(values: Floats, groups: Times) -> bool:
    """For each sensor."""
    known = np.abs(values) < OVERLOAD
    latest = np.zeros(groups.max() + 1)
    latest[groups[known]] = values[known]
    return bool((latest[groups[known]] == values[known]).all())
