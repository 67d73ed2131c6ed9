"""Makes one log of several files, as when the logger was started anew at each point."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from daq.errors import InputError
from daq.logs.log import Log
from daq.logs.stamps import DAY_MS
from daq.metrology.series import MINUTE_MS, Trace


def joined(logs: Sequence[Log], may_overlap: bool = False) -> Log:
    """Files with dates go in the order of time, and others in the order given.

    With `may_overlap` they may be of loggers that ran side by side, or downloads that repeat each other's rows.
    """
    if len(logs) == 1:
        return logs[0]
    for one, other in pairwise(logs):
        if (one.calendar.dated, one.calendar.offset_ms is None) != (
            other.calendar.dated,
            other.calendar.offset_ms is None,
        ):
            raise InputError(f"{one.path} and {other.path} cannot be joined: only one has dates, or a zone.")
    logs = sorted(logs, key=lambda log: log.start_ms) if logs[0].calendar.dated else _end_to_end(logs)
    for one, other in pairwise(logs):
        if other.start_ms <= one.end_ms and not may_overlap:
            raise InputError(f"{one.path} and {other.path} overlap in time. Give each part of the work once.")
    first, names = logs[0], dict.fromkeys(name for log in logs for name in log.channels)
    warnings = [f"{log.path}: {note}" for log in logs for note in log.warnings]
    common = [note for note in first.notes if note not in first.warnings and all(note in log.notes for log in logs)]
    own = [f"{log.path}: {note}" for log in logs for note in log.notes if note not in (*common, *log.warnings)]
    notes = [*warnings, *common, *own]
    notes += [f"{log.path} begins at {(log.start_ms - first.start_ms) / MINUTE_MS:.1f} min." for log in logs[1:]]
    channels, simulated = {name: _trace(name, logs, notes) for name in names}, any(log.simulated for log in logs)
    later = {log.start_ms: log.path for log in logs[1:]}
    lacking = {name: log.path for log in logs for name in names if name not in log.channels}
    notes += [f"{path} has no column '{name}'." for name, path in lacking.items()]
    return replace(
        first,
        channels=channels,
        end_ms=max(log.end_ms for log in logs),
        simulated=simulated,
        notes=notes,
        later=later,
        lacking=lacking,
        warnings=warnings,
    )


def _end_to_end(logs: Sequence[Log]) -> list[Log]:
    """A time of day is kept, so such a file moves by whole days. One that counts from zero follows after a pause."""
    found = [logs[0]]
    for log in logs[1:]:
        short_ms = found[-1].end_ms + 1 - log.start_ms
        pause_ms = log.calendar.every_ms or MINUTE_MS
        by_ms = -(-short_ms // DAY_MS) * DAY_MS if log.start_ms > MINUTE_MS else short_ms - 1 + pause_ms
        channels = {name: replace(one, times_ms=one.times_ms + by_ms) for name, one in log.channels.items()}
        found.append(replace(log, channels=channels, start_ms=log.start_ms + by_ms, end_ms=log.end_ms + by_ms))
    return found


def _trace(name: str, logs: Sequence[Log], notes: list[str]) -> Trace:
    parts = {log.path: log.channels[name] for log in logs if name in log.channels}
    if len(units := {one.unit for one in parts.values()}) > 1:
        said = ", ".join(f"{one.unit or 'no unit'} in {path}" for path, one in parts.items())
        raise InputError(f"The column '{name}' has {said}. It must have one unit in all the files.")
    earliest, *others = sorted(
        (log for log in logs if name in log.channels), key=lambda log: log.channels[name].times_ms[0]
    )
    times_ms, values = earliest.channels[name].times_ms, earliest.channels[name].values
    for log in others:
        part = log.channels[name]
        if shared := int(part.times_ms.searchsorted(times_ms[-1], side="right")):
            known = slice(start := int(times_ms.searchsorted(part.times_ms[0])), start + shared)
            same_values = np.array_equal(values[known], part.values[:shared], equal_nan=True)
            if not (same_values and np.array_equal(times_ms[known], part.times_ms[:shared])):
                raise InputError(
                    f"{earliest.path} and {log.path} overlap in time, with different readings of '{name}'. "
                    "If they are of two loggers, give that column another heading in one of the files."
                )
            notes.append(f"Readings of '{name}' that {log.path} repeats are counted once: {shared}.")
        times_ms, values = (
            np.concatenate((times_ms, part.times_ms[shared:])),
            np.concatenate((values, part.values[shared:])),
        )
        earliest = log
    return Trace(units.pop(), times_ms, values)
