"""Makes channels of a log's columns, whether it has a column for each channel or a row for each sensor."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from daq.bench.units import CELSIUS
from daq.logs import bystanders, headings, roles
from daq.logs.codes import Codes
from daq.logs.columns import Column
from daq.logs.grid import Grid, letter
from daq.logs.layout import NO_READINGS, Layout
from daq.logs.numbers import OFF, ON, OVERLOAD, WORD, is_number
from daq.logs.ordering import in_order
from daq.logs.sensors import groups_of, key_columns, may_be_mixed
from daq.logs.timeline import Calendar
from daq.metrology.series import Floats, Times, Trace

_GOOD = ("good", "ok", "", "192", "хорошее", "норма")
"""192 is how OPC says it."""


def channels_in(
    grid: Grid, layout: Layout, columns: list[Column], times_ms: Times, rows: Times, calendar: Calendar
) -> tuple[dict[str, Trace], list[str]]:
    """The channels by name, and what must be said before their figures."""
    value = next((one for one in columns if roles.is_value(one.name) and one.name.lower() != "state"), None)
    unit_columns = [one for one in columns if _holds_units(one)]
    quality = next((one for one in columns if roles.is_quality(one.name) and one.labels and value), None)
    columns = _without(columns, [*unit_columns, *filter(None, [quality])])
    keys = key_columns(columns, times_ms)
    groups = groups_of(keys, len(times_ms))
    readings = _readings(grid, layout, _without(columns, keys), groups, bool(value and (keys or unit_columns)))
    if keys:
        named = ", ".join(key.title for key in keys)
        grid.notes.append(f"Each row is taken for one sensor's reading. The sensors are told apart by: {named}.")
        if calendar.every_ms:
            grid.notes.append("--every is taken as the step between the rows of one sensor.")
    units = _units_by_column(grid, readings, unit_columns)
    codes, channels, warnings = Codes(grid.head[: layout.first_row], grid.notes), dict[str, Trace](), list[str]()
    flagged = _flagged(grid, quality, value)

    repeats = 0
    for own in _rows_by_group(groups):
        own_ms = np.arange(len(own)) * calendar.every_ms if keys and calendar.every_ms else times_ms[own]
        own_ms, order = in_order(grid, own_ms, rows[own], calendar)
        own, repeated = own[order], int(np.count_nonzero(np.diff(own_ms) == 0))
        sensor, repeats = " ".join(filter(None, (_label(key, int(own[0])) for key in keys))), repeats + repeated
        for column in readings:
            is_plain = sensor and (len(readings) == 1 or roles.is_value(column.name))
            title = sensor if is_plain else f"{sensor} {column.title}".strip()
            for unit, part in _by_unit(column, units.get(column.at), own):
                cells = column.values[own[part]]
                if np.isnan(cells).all():
                    continue
                name = title
                if name in channels:
                    name = f"{name} [{unit}]" if column.at in units else f"{name} (column {letter(column.at)})"
                values = _with_states(cells)
                if flagged is not None and column is value:
                    values = np.where(flagged[own[part]], WORD, values)
                else:
                    values = codes.without(name, values)
                channels[name] = _trace(unit, own_ms if isinstance(part, slice) else own_ms[part], values)
                warnings += _doubts(
                    name, channels[name], column, own[part], values, quality if column is value else None
                )
                if repeated and may_be_mixed(own_ms[part], values):
                    warnings.append(
                        f"'{name}' may be several sensors in one column: rows of one time take turns at different "
                        "levels. Add a column headed 'sensor' that names each row's sensor."
                    )
    if repeats:
        grid.notes.append(f"{repeats} rows repeat the time of another. All are counted.")
    if not channels:
        for column in (one for one in columns if one.head and not len(one.numbers)):
            raise grid.problem(
                f"has no rows with a time and a reading: '{column.title}' holds cells such as '{column.head[0][:40]}'. "
                "Write the readings as plain numbers, with their unit in the heading."
            )
        raise grid.problem(NO_READINGS)
    return channels, warnings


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
        if (why := bystanders.why_left_out(column, groups, leads, beside_value)) is None:
            in_cells = column.head and all(re.search(r"°[CС]|℃", cell) for cell in column.head if is_number(cell))
            found.append(
                replace(column, unit=CELSIUS) if in_cells and is_number(column.head[0]) and not column.unit else column
            )
        elif column.name or not np.isnan(column.values).all():
            left_out.setdefault(why, []).append(column.title)
    grid.notes += [note.format(columns=", ".join(titles)) for note, titles in left_out.items()]
    return found


def _label(key: Column, row: int) -> str:
    """A bare number is a poor name, except for a scanner's channel."""
    label = key.labels[key.which[row]]
    return f"{key.name} {label}".strip() if label.isdigit() and not roles.is_channel(key.name) else label


def _rows_by_group(groups: Times) -> list[Times]:
    if not groups.any():
        return [np.arange(len(groups))]
    order = np.argsort(groups.astype(np.min_scalar_type(groups.max())), kind="stable")
    return np.split(order, np.cumsum(np.bincount(groups))[:-1])


def _holds_units(column: Column) -> bool:
    """Under another heading a lone letter may be a flag, and under "Unit" may stand the names of devices."""
    if not column.labels:
        return False
    labels = [label for label in column.labels if label]
    if headings.names_unit(column.name):
        return not any(re.search(r"^\d+$|\w{2}[ _-]?\d+$", label) for label in labels) or any(
            map(headings.is_measure, labels)
        )
    is_plain = not column.name or any(len(label) > 1 for label in labels)
    return bool(labels) and is_plain and all(map(headings.is_measure, labels)) and not roles.is_sensor(column.name)


def _units_by_column(grid: Grid, readings: list[Column], unit_columns: list[Column]) -> dict[int, Column]:
    """A lone column of units goes with "Value". Otherwise each goes with its neighbour, on the same side for all."""
    found: dict[int, Column] = {}
    places, values = {one.at for one in readings}, [one.at for one in readings if roles.is_value(one.name)]
    side = -1 if all(one.at - 1 in places for one in unit_columns) else 1
    for one in unit_columns:
        at = values[0] if len(unit_columns) == len(values) == 1 else min(places) if len(places) == 1 else one.at + side
        if at in places and at not in found:
            found[at] = one
            title = next(reading.title for reading in readings if reading.at == at)
            grid.notes.append(f"The unit of '{title}' is taken from column {letter(one.at)}.")
        else:
            grid.notes.append(f"Column {letter(one.at)} holds units, but it is not clear whose, so it is left out.")
    return found


def _by_unit(column: Column, units: Column | None, own: Times) -> Iterator[tuple[str, Times | slice]]:
    """Readings in different units are never one channel. A row with no unit goes with the first that has one."""
    if units is None:
        yield column.unit, slice(None)
        return
    which, spelled = units.which[own], [headings.spelled_unit(label) for label in units.labels]
    present = list(dict.fromkeys(spelled[at] for at in np.flatnonzero(np.bincount(which)) if spelled[at]))
    if len(present) < 2:
        yield present[0] if present else column.unit, slice(None)
        return
    for unit in present:
        yield unit, np.flatnonzero(np.array([(one or present[0]) == unit for one in spelled])[which])


def _flagged(grid: Grid, quality: Column | None, value: Column | None) -> np.typing.NDArray[np.bool_] | None:
    if quality is None or value is None:
        return None
    flagged = np.array([label.lower().rstrip(".") not in _GOOD for label in quality.labels])[quality.which]
    if np.isfinite(value.values[flagged]).any():
        grid.notes.append("Numbers whose quality is not 'good' are rejected.")
    return flagged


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
    if quality is not None and (word := quality.labels[quality.which[first]]).lower() not in _GOOD:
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
