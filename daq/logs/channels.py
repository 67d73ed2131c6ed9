"""Makes channels of a log's columns, whether it has a column for each channel or a row for each sensor."""

import re
import unicodedata

import numpy as np

from daq.bench.units import CELSIUS
from daq.errors import InputError
from daq.logs import bystanders, headings, roles
from daq.logs.codes import Codes, without_colder_than_can_be
from daq.logs.columns import Column
from daq.logs.grid import Grid, letter
from daq.logs.layout import NO_READINGS, Layout
from daq.logs.numbers import OFF, ON, OVERLOAD, WORD, is_number
from daq.logs.ordering import in_order
from daq.logs.sensors import groups_of, key_columns, may_be_mixed, might_name_sensors
from daq.logs.statuses import reject_marked_zeros
from daq.logs.timeline import Calendar
from daq.logs.unit_columns import by_unit, holds_units, units_by_column
from daq.metrology.series import Floats, Times, Trace

_GOOD = ("good", "ok", "", "192", "хорошее", "норма")
"""192 is how OPC says it."""


def channels_in(
    grid: Grid, layout: Layout, columns: list[Column], times_ms: Times, rows: Times, calendar: Calendar
) -> tuple[dict[str, Trace], list[str]]:
    """The channels by name, and what must be said before their figures."""
    value = next((one for one in columns if roles.is_value(one.name) and not roles.is_state(one.name)), None)
    unit_columns = [one for one in columns if holds_units(one, value is not None)]
    quality = next((one for one in columns if roles.is_quality(one.name) and one.labels and value), None)
    if value and quality:
        _reject_flagged(grid, value, quality)
    columns = _without(columns, [*unit_columns, *filter(None, [quality])])
    columns = _without(columns, reject_marked_zeros(columns, grid.notes))
    keys = key_columns(columns, times_ms)
    groups = groups_of(keys, len(times_ms))
    readings = _readings(grid, layout, _without(columns, keys), groups, bool(value and (keys or unit_columns)))
    others = _without(columns, [*keys, *readings])
    _note_sensors(grid, keys, others, calendar)
    units, codes = units_by_column(grid, readings, unit_columns), Codes(grid.head[: layout.first_row], grid.notes)

    channels, warnings, repeats = dict[str, Trace](), list[str](), 0
    for own in _rows_by_group(groups):
        own_ms = np.arange(len(own)) * calendar.every_ms if keys and calendar.every_ms else times_ms[own]
        own_ms, order = in_order(grid, own_ms, rows[own], calendar)
        own, most_repeated = own[order], 0
        sensor = " ".join(filter(None, (_label(key, int(own[0])) for key in keys)))
        for column in readings:
            is_plain = sensor and (len(readings) == 1 or roles.is_value(column.name))
            title, judge = (
                sensor if is_plain else f"{sensor} {column.title}".strip(),
                quality if column is value else None,
            )
            for unit, part in by_unit(column, units.get(column.at), own):
                values, part_ms = _with_states(column.values[own[part]]), own_ms[part]
                if np.isnan(values).all():
                    continue
                names = [title, *[f"{title} [{unit}]"] * (column.at in units), f"{title} (column {letter(column.at)})"]
                name = next((one for one in names if one not in channels), f"{title} ({len(channels) + 1})")
                values = values if judge else codes.without(name, values)
                values = without_colder_than_can_be(name, unit, values, warnings)
                channels[name] = _trace(unit, part_ms, values)
                warnings += _doubts(name, channels[name], column, own[part], values, judge)
                most_repeated = max(most_repeated, int(np.count_nonzero(part_ms[1:] == part_ms[:-1])))
                if most_repeated and may_be_mixed(part_ms, values):
                    warnings.append(
                        f"'{name}' may be several sensors in one column: rows of one time take turns at different "
                        "levels. Add a column headed 'sensor' that names each row's sensor."
                    )
        repeats += most_repeated
    if repeats:
        grid.notes.append(f"{repeats} rows repeat the time of another. All are counted.")
    if 2 * repeats > len(times_ms):
        warnings += [
            f"Most rows have no time of their own, and '{one.name}' holds cells such as '{one.head[0][:40]}', which "
            "are not understood. Write them as 14:30:00."
            for one in others
            if headings.names_time(one.name) and one.head
        ]
    if not channels:
        raise _no_readings(grid, others)
    return channels, warnings


def _no_readings(grid: Grid, columns: list[Column]) -> InputError:
    text = next((one for one in columns if one.head and not len(one.numbers)), None)
    if text is None:
        return grid.problem(NO_READINGS)
    return grid.problem(
        f"has no rows with a time and a reading: '{text.title}' holds cells such as '{text.head[0][:40]}'. "
        "Write the readings as plain numbers, with their unit in the heading."
    )


def _note_sensors(grid: Grid, keys: list[Column], others: list[Column], calendar: Calendar) -> None:
    if keys:
        named = ", ".join(key.title for key in keys)
        grid.notes.append(f"Each row is taken for one sensor's reading. The sensors are told apart by: {named}.")
    for key in keys:
        spellings: dict[str, str] = {}
        for label in key.labels:
            if (
                other := spellings.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
            ) != label:
                grid.notes.append(
                    f"'{other}' and '{label}' are taken for two sensors. If they are one, spell them alike."
                )
    if keys and calendar.every_ms:
        grid.notes.append("--every is taken as the step between the rows of one sensor.")
    grid.notes += [
        f"'{one.title}' changes from row to row. If it names each row's sensor, give it the heading 'sensor'."
        for one in others
        if not keys and might_name_sensors(one)
    ]


def _without(columns: list[Column], taken: list[Column]) -> list[Column]:
    places = {one.at for one in taken}
    return [one for one in columns if one.at not in places]


def _readings(grid: Grid, layout: Layout, columns: list[Column], groups: Times, beside_value: bool) -> list[Column]:
    """The columns that are channels. Each of the others is named in a note."""
    left_out: dict[str, list[str]] = {}
    if layout.other_times:
        further = [layout.names[at] or f"column {letter(at)}" for at in layout.other_times]
        left_out["Columns left out as further times: {columns}."] = further
    found = []
    for column in columns:
        leads = column.at < (min(1, len(columns) - 1) if layout.time is None else layout.time)
        if _has_degrees_in_cells(column):
            column.unit = CELSIUS
        if (why := bystanders.why_left_out(column, groups, leads, beside_value)) is None:
            found.append(column)
        elif column.name or not np.isnan(column.values).all():
            left_out.setdefault(why, []).append(column.title)
    grid.notes += [note.format(columns=", ".join(titles)) for note, titles in left_out.items()]
    return found


def _has_degrees_in_cells(column: Column) -> bool:
    first = next(filter(is_number, column.head), "")
    return not column.unit and bool(re.search(r"°[CС]|℃", first))


def _label(key: Column, row: int) -> str:
    """A bare number is a poor name, except for a scanner's channel."""
    label = key.labels[key.which[row]]
    return f"{key.name} {label}".strip() if label.isdigit() and not roles.is_channel(key.name) else label


def _rows_by_group(groups: Times) -> list[Times]:
    if not groups.any():
        return [np.arange(len(groups))]
    order = np.argsort(groups.astype(np.min_scalar_type(groups.max())), kind="stable")
    return np.split(order, np.cumsum(np.bincount(groups))[:-1])


def _reject_flagged(grid: Grid, value: Column, quality: Column) -> None:
    flagged = np.array([not _is_good(label) for label in quality.labels])[quality.which]
    if np.isfinite(value.values[flagged]).any():
        grid.notes.append("Numbers whose quality is not 'good' are rejected.")
    value.values[flagged] = WORD


def _is_good(quality: str) -> bool:
    return quality.lower().rstrip(".") in _GOOD


def _with_states(values: Floats) -> Floats:
    """Among numbers, "off" is a channel that was not read."""
    if (np.abs(values) < OVERLOAD).any():
        return values
    return np.where(values == ON, 1.0, np.where(values == OFF, 0.0, values))


def _doubts(name: str, trace: Trace, column: Column, own: Times, values: Floats, quality: Column | None) -> list[str]:
    """A spelling that is not known must not pass for a few faults."""
    rejected, count = int(np.isnan(trace.values).sum()), len(trace.values)
    if 2 * rejected <= count:
        return []
    places = own[np.abs(values) >= OVERLOAD]
    first = int(places[0])
    if quality is not None and not _is_good(word := quality.labels[quality.which[first]]):
        example = word
    elif column.labels:
        example = column.labels[column.which[first]]
    elif abs(column.values[first]) < OVERLOAD or not column.examples:
        example = f"{column.values[first]:.15g}"
    else:
        kept = places[np.isin(places, list(column.examples))]
        example = column.examples[int(kept[0]) if len(kept) else min(column.examples)]
    return [
        f"Most of '{name}' is rejected: {rejected} of {count} cells, such as '{example.strip()[:40]}'. "
        "If those are readings, write them as plain numbers."
    ]


def _trace(unit: str, times_ms: Times, values: Floats) -> Trace:
    filled = ~np.isnan(values)
    if not filled.all():
        times_ms, values = times_ms[filled], values[filled]
    return Trace(unit, times_ms, np.where(np.abs(values) < OVERLOAD, values, np.nan))
