"""Filling in a procedure's table.

`cells` maps an entry's key to what is typed: a bool, a number or text; seconds or "never" for `Waited`; for
`Readings` and `Timed` a list (one column) or {channel: list}, with "time_s" where the times are not the blank's.
"""

import numpy as np

from daq.logs.tables.transcribe import Answered, Block, transcribe
from daq.procedures.sheets import Readings, Setting, Timed, Value, Waited, Words, YesNo

START_MS = 1_768_467_600_000


def entries(procedure, program):
    return [entry for part in procedure.sheet(program) for entry in part.entries]


def typed_findings(procedure, program, cells):
    """What `evaluate` finds in a table with these cells. Fails if a needed one is left empty."""
    known = {entry.key: entry for entry in entries(procedure, program)}
    preset = {key: one.value for key, one in known.items() if isinstance(one, Setting) and one.value is not None}
    filled = {key: _filled(known[key], value) for key, value in (preset | cells).items()}
    transcript, missing = transcribe(procedure.sheet(program), filled, START_MS)
    assert not missing, f"left empty: {[entry.key for entry in missing]}"
    return procedure.evaluate(program, transcript.record())


def cells_of(procedure, program, record):
    """The cells that someone watching a run on the bench would have written down."""
    cells = {}
    for entry in entries(procedure, program):
        step = record.step(entry.key)
        if step is None:
            continue
        if isinstance(entry, YesNo | Value | Words | Setting):
            cells[entry.key] = step["value"]
        elif isinstance(entry, Waited):
            steady_ms = step["steady_from_ms"]
            cells[entry.key] = "never" if steady_ms is None else (steady_ms - step["start_ms"]) / 1000
        elif isinstance(entry, Readings | Timed):
            taken = {column.channel: record.samples(entry.key, column.channel) for column in entry.columns}
            cells[entry.key] = {channel: series.values.tolist() for channel, series in taken.items()}
            if isinstance(entry, Timed):
                times_ms = taken[entry.columns[0].channel].times_ms
                cells[entry.key]["time_s"] = ((times_ms - step["start_ms"]) / 1000).tolist()
    return cells


def columns_of(entry, value):
    """The readings by channel, and their times."""
    columns = dict(value) if isinstance(value, dict) else {entry.columns[0].channel: np.atleast_1d(value).tolist()}
    times_s = columns.pop("time_s", None)
    if isinstance(entry, Timed) and times_s is None:
        times_s = [entry.cadence_s * (row + 1) for row in range(len(columns[entry.columns[0].channel]))]
    return columns, times_s or ()


def _filled(entry, value):
    if isinstance(entry, Readings | Timed):
        columns, times_s = columns_of(entry, value)
        return Block({channel: np.array(values, dtype=float) for channel, values in columns.items()}, times_s)
    if isinstance(entry, YesNo | Words):
        return Answered(str(value), value)
    return Answered(str(value), None if value == "never" else float(value))
