"""From what was typed under each key to the steps, answers and samples of a run.

A table has durations and no times of day, so its entries are laid end to end from the start of the work.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from daq.bench.values import to_ms
from daq.description.acts import Readings, Setting, Timed, Value, YesNo
from daq.description.sheet import Derived, Entry, Moment, Part, Waited
from daq.description.transcript import Transcript
from daq.metrology.series import Floats, Times, Trace

_READING_MS = 1000


@dataclass(frozen=True)
class Answered:
    """For `Waited`, the value is in seconds, and None stands for "never"."""

    typed: str
    value: bool | float | str | None
    corrected: float | None = None
    """For a setting: with the correction of its source's certificate."""


@dataclass(frozen=True)
class Block:
    values: Mapping[str, Floats]
    """By channel. NaN stands for a reading that was struck out."""
    times_s: Sequence[float] = ()
    """From the list's start; for `Readings`, from the log's first row."""
    raw: Mapping[str, Floats] = field(default_factory=dict)
    raw_units: Mapping[str, str] = field(default_factory=dict)
    places: Mapping[str, int] = field(default_factory=dict)
    """For a batch's items: how many decimals were typed, the zeros at the end included."""


Filled = Mapping[str, Answered | Block]


def transcribe(
    parts: Sequence[Part], filled: Filled, start_ms: int, begun_as: Transcript | None = None, log_start_ms: int = 0
) -> tuple[Transcript, list[Entry]]:
    """Also returns the entries that are empty though they are needed. `begun_as` is added to in place."""
    transcript, missing, now_ms = begun_as or Transcript(), list[Entry](), start_ms
    for part in parts:
        begun = any(entry.key in filled and not _is_preset(entry) for entry in part.entries)
        if part.optional and not begun:
            continue
        for entry in part.entries:
            if isinstance(entry, Derived):
                wanted = begun or all(isinstance(one, Derived) or _is_preset(one) for one in part.entries)
                if wanted and not missing and (begun or _is_needed(part, transcript)):
                    _derive(transcript, entry, now_ms)
            elif isinstance(entry, Readings) and isinstance(block := filled.get(entry.key), Block) and block.times_s:
                _collect_at(transcript, entry, block, log_start_ms)
            elif entry.key in filled and (begun or _is_needed(part, transcript)):
                now_ms = enter(transcript, entry, filled[entry.key], now_ms)
            elif not (isinstance(entry, Waited) and entry.optional) and _is_needed(part, transcript):
                missing.append(entry)
    return transcript, missing


def enter(transcript: Transcript, entry: Entry, cells: Answered | Block, now_ms: int) -> int:
    """Returns the time at which the entry ends."""
    match entry, cells:
        case YesNo() | Value() | Moment(), Answered(typed, bool() | float() | str() as value):
            transcript.answer(entry.key, now_ms, entry.title.en, typed, value)
        case Setting(), Answered(_, float(value), corrected):
            if not transcript.step_is_there(entry.key):  # the cutting of a log has taken it in
                more = {} if corrected is None else {"corrected": corrected}
                transcript.setting(entry.key, now_ms, entry.channel, value, typed=True, **more)
        case Waited(), Answered(_, float() | None as took_s):
            end_ms = now_ms + to_ms((entry.give_up_s or 0) if took_s is None else took_s)
            transcript.wait(entry.key, now_ms, end_ms, _READING_MS, None if took_s is None else end_ms, by_hand=True)
            return end_ms
        case Readings() | Timed(), Block():
            return _collect(transcript, entry, cells, now_ms)
        case _:
            raise TypeError(f"{cells} does not fit {entry.key}")
    return now_ms


def _collect(transcript: Transcript, entry: Readings | Timed, block: Block, start_ms: int) -> int:
    if isinstance(entry, Timed):
        offsets_ms = np.array([to_ms(seconds) for seconds in block.times_s], dtype=np.int64)
        cadence_ms = round(float(np.median(np.diff(offsets_ms, prepend=0)[int(offsets_ms[0] == 0) :])))
        # A window holds what comes after its start, so a list from second 0 is moved, or begins a moment later.
        if offsets_ms[0] == 0:
            offsets_ms = (
                offsets_ms + cadence_ms if offsets_ms[-1] < to_ms(entry.duration_s) else np.maximum(offsets_ms, 1)
            )
        if entry.after_s is not None:
            set_ms = max((step.started for step in transcript.steps if step.kind == "set"), default=start_ms)
            start_ms = max(start_ms, set_ms + to_ms(entry.after_s))
    else:
        count, cadence_ms = len(block.values[entry.columns[0].channel]), _READING_MS
        offsets_ms = np.arange(1, count + 1, dtype=np.int64) * cadence_ms
    return _put(transcript, entry, block, start_ms, start_ms + offsets_ms, cadence_ms)


def _collect_at(transcript: Transcript, entry: Readings, block: Block, log_start_ms: int) -> None:
    """Beside a log, readings that were typed with their times stand at those times."""
    times_ms = log_start_ms + np.array([to_ms(seconds) for seconds in block.times_s], dtype=np.int64)
    cadence_ms = round(float(np.median(np.diff(times_ms)))) if len(times_ms) > 1 else _READING_MS
    _put(transcript, entry, block, int(times_ms[0]) - 1, times_ms, cadence_ms)


def _put(
    transcript: Transcript, entry: Readings | Timed, block: Block, start_ms: int, times_ms: Times, cadence_ms: int
) -> int:
    for column in entry.columns:
        values, raw = block.values[column.channel], block.raw.get(column.channel)
        transcript.add(column.channel, Trace(column.unit, times_ms, values, raw, block.raw_units.get(column.channel)))
    channels, more = [column.channel for column in entry.columns], {"places": block.places} if block.places else {}
    transcript.window(entry.key, start_ms, int(times_ms[-1]), cadence_ms, channels, **more)
    return int(times_ms[-1])


def _derive(transcript: Transcript, entry: Derived, now_ms: int) -> None:
    if (result := entry.result(transcript.record(), now_ms)) is not None:
        transcript.step(entry.key, entry.kind, now_ms, now_ms, result)


def _is_preset(entry: Entry) -> bool:
    return isinstance(entry, Setting) and isinstance(entry.value, float)


def _is_needed(part: Part, transcript: Transcript) -> bool:
    return part.needed is None or part.needed(transcript.record())
