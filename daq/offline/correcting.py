"""Adds the certificates' corrections to a typed table: to what meters read, and to what sources were set to."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from daq.bench.correction import Correction
from daq.description.acts import Setting
from daq.description.sheet import Part
from daq.errors import InputError
from daq.tables.transcribe import Answered, Block, Filled


def corrected(
    parts: Sequence[Part], filled: Filled, corrections: Mapping[str, Correction]
) -> dict[str, Answered | Block]:
    found = dict(filled)
    sources = {one.key: one.channel for part in parts for one in part.entries if isinstance(one, Setting)}
    for key, cells in filled.items():
        if isinstance(cells, Block):
            raw = {name: values for name, values in cells.values.items() if name in corrections}
            for name, readings in raw.items():
                _must_reach(corrections[name], readings[~np.isnan(readings)].tolist(), f"read at {key}")
            values = {name: corrections[name].added(readings) for name, readings in raw.items()}
            found[key] = replace(cells, values={**cells.values, **values}, raw={**raw, **cells.raw})
        elif key in sources and (rows := corrections.get(sources[key])) and isinstance(cells.value, float):
            _must_reach(rows, [cells.value], f"set at {key}")
            found[key] = replace(cells, corrected=rows.applied(cells.value))
    return found


def _must_reach(rows: Correction, values: Sequence[float], where: str) -> None:
    for value in values:
        if not rows.reaches(value):
            raise InputError(f"{rows.origin}: does not reach {value:g}, which is {where}.")
