"""Columns that give the unit of each row's reading."""

from collections.abc import Iterator

import numpy as np

from daq.logs import headings, roles
from daq.logs.columns import Column
from daq.logs.grid import Grid, letter
from daq.metrology.series import Times


def holds_units(column: Column, beside_value: bool) -> bool:
    """Under another heading a lone letter may be a flag, and under "Unit" may stand the names of devices."""
    if not column.labels:
        return False
    labels = [label for label in column.labels if label]
    if headings.names_unit(column.name):
        return beside_value or len(labels) < 2 or all(map(headings.is_measure, labels))
    is_plain = not column.name or any(len(label) > 1 for label in labels)
    return bool(labels) and is_plain and all(map(headings.is_measure, labels)) and not roles.is_sensor(column.name)


def units_by_column(grid: Grid, readings: list[Column], unit_columns: list[Column]) -> dict[int, Column]:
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


def by_unit(column: Column, units: Column | None, own: Times) -> Iterator[tuple[str, Times | slice]]:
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
