"""The part of a log that `--from` and `--to` ask for."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from daq.bench.values import parse_duration, show_duration, to_ms
from daq.errors import InputError
from daq.logs.dates import days_of
from daq.logs.grid import Grid
from daq.logs.log import Log
from daq.logs.stamps import DAY_MS, NONE, kind_of, read_stamps


@dataclass(frozen=True)
class Span:
    start_ms: int
    end_ms: int
    notes: list[str]


def check_edge(option: str, typed: str | None) -> None:
    """So that a slip is told before a large file is read."""
    if typed is not None and kind_of(typed.strip()) is None:
        _elapsed_ms(option, typed)


def span_of(log: Log, since: str | None = None, until: str | None = None, date_order: str | None = None) -> Span:
    """Each edge is a duration from the first row, a time of day, or a date with or without a time."""
    notes: list[str] = []
    start_ms = log.start_ms if since is None else _edge_ms(log, "--from", since, log.start_ms, date_order, notes)
    earliest_ms = max(start_ms, log.start_ms)
    end_ms = log.end_ms if until is None else _edge_ms(log, "--to", until, earliest_ms, date_order, notes)
    if since is not None and until is not None and start_ms > end_ms:
        raise InputError("--from is later than --to. A duration counts from the log's first row.")
    length = show_duration((log.end_ms - log.start_ms) / 1000)
    if start_ms > log.end_ms:
        raise InputError(f"{log.path}: lasts {length}, until {_shown(log, log.end_ms)}, and --from is later.")
    if end_ms < log.start_ms:
        raise InputError(f"{log.path}: begins at {_shown(log, log.start_ms)}, and --to is earlier.")
    return Span(earliest_ms, min(end_ms, log.end_ms), notes)


def _elapsed_ms(option: str, typed: str) -> int:
    try:
        return 0 if typed.strip() == "0" else to_ms(min(parse_duration(typed), 1e12))
    except ValueError:
        raise InputError(
            f"{option}: '{typed}' is not a duration or a time. Write it as 30min, 14:30 or \"2025-06-17 14:30\"."
        ) from None


def _edge_ms(log: Log, option: str, typed: str, earliest_ms: int, date_order: str | None, notes: list[str]) -> int:
    kind, calendar = kind_of(typed := typed.strip()), log.calendar
    if kind is None:
        return log.start_ms + _elapsed_ms(option, typed)
    if not (calendar.dated or calendar.of_day):
        raise InputError(f"{option}: {log.path} has no clock times. Give a duration from its first row, such as 30min.")
    if kind != "clock" and not calendar.dated:
        raise InputError(f"{option}: {log.path} has no dates. Give a time of day, such as 14:30, or a duration.")
    stamps = read_stamps([typed])
    clock_ms, offset_ms = int(stamps.clocks_ms[0]), int(stamps.offsets_ms[0])
    if offset_ms != NONE and calendar.offset_ms is None:
        raise InputError(f"{option}: the times in {log.path} have no zone. Give the time by the logger's own clock.")
    offset_ms = calendar.offset_ms or 0 if offset_ms == NONE else offset_ms
    day = 0 if kind == "clock" else int(_day(option, stamps.dates, date_order))
    if (
        day == NONE
        or (kind != "date" and clock_ms == NONE)
        or (kind == "clock" and calendar.dated and clock_ms > DAY_MS)
    ):
        raise InputError(f"{option}: there is no such time as '{typed}'. Write it as 14:30 or \"2025-06-17 14:30\".")
    if kind == "date":
        clock_ms = DAY_MS - 1 if option == "--to" else 0
    time_ms = day * DAY_MS + clock_ms - offset_ms
    if kind == "clock" and clock_ms <= DAY_MS:
        time_ms = earliest_ms + (time_ms - earliest_ms) % DAY_MS
        # Outside the log, the nearer of the two days is meant.
        if time_ms - log.end_ms > max(0, earliest_ms - (time_ms - DAY_MS)):
            time_ms -= DAY_MS
    notes.append(f"{option} {typed} is taken as {_shown(log, time_ms)}.")
    return time_ms


def _day(option: str, dates: np.typing.NDArray[np.int64], date_order: str | None) -> int:
    """An option is read as a file's one date would be."""
    try:
        return int(days_of(Grid(Path(), [], iter(()), 0), dates, np.zeros(1, np.int64), date_order)[0])
    except InputError:
        raise InputError(f"{option}: the order of its day and month is not clear. Write it as 2025-06-17.") from None


def _shown(log: Log, time_ms: int) -> str:
    if iso := log.calendar.iso(time_ms):
        return iso.replace("T", " ")
    if not log.calendar.of_day:
        return show_duration((time_ms - log.start_ms) / 1000)
    minutes, seconds = divmod(time_ms // 1000 % 86_400, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
