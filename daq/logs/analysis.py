"""The live figures and the plateaus of a log's channels."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from daq.bench.units import CELSIUS
from daq.bench.values import show_duration, to_ms
from daq.logs.log import Log
from daq.logs.span import Span, span_of
from daq.metrology.cadence import SLOW_MS, SLOWEST_MS, cadences_ms, coarse, slow_block_ms
from daq.metrology.oscillation import Cycles, amplitudes, find_cycles, is_on_off, recent_cycles
from daq.metrology.plateaus import plateaus
from daq.metrology.series import MINUTE_MS, Floats, Series, Times, Trace
from daq.metrology.stability import DRIFT_WINDOW_MS, drift, instability
from daq.metrology.statistics import mean, stdev
from daq.metrology.steady import Criterion, steady_since
from daq.metrology.sweep import steady_flags

_CYCLE_SAMPLES = 20_000
_BY_DRIFT = (CELSIUS, "K", "°F", "")


def analyze(
    log: Log, span: Span | None = None, drift_limit: float | None = None, last_minute_of: str | None = None
) -> dict[str, Any]:
    """The document that `daq analyze --json` prints. The span includes both ends."""
    span = span or span_of(log)
    start_ms, end_ms, channels = span.start_ms, span.end_ms, {}
    paced: tuple[Times, Times, int | None] | None = None
    for name, trace in log.channels.items():
        if paced is None or not np.array_equal(paced[0], trace.times_ms):  # most channels share their times
            paced = trace.times_ms, cadences_ms(trace.times_ms), slow_block_ms(trace.times_ms)
        channels[name] = _figures(log, trace, span, _criterion(trace.unit, drift_limit, paced[2]), paced[1])
    if last_minute_of is not None:
        for plateau in channels[log.find(last_minute_of, "--last-minute")]["plateaus"]:
            last_ms = log.start_ms + to_ms(plateau["start_s"]) + to_ms(plateau["length_s"])
            minutes = {name: trace.series(last_ms - MINUTE_MS, last_ms, 1) for name, trace in log.channels.items()}
            plateau["last_minute"] = {name: mean(part.values) if part else None for name, part in minutes.items()}
    return {
        "start": log.calendar.iso(start_ms),
        "end": log.calendar.iso(end_ms),
        "from_s": (start_ms - log.start_ms) / 1000,
        "to_s": (end_ms - log.start_ms) / 1000,
        "simulated": log.simulated,
        "warnings": log.warnings,
        "notes": [*log.notes, *span.notes, *_notes(channels)],
        "channels": channels,
    }


def _criterion(unit: str, drift_limit: float | None, block_ms: int | None) -> Criterion:
    """Without a limit, as a bench judges a channel that has no `steady`. A slow logger has longer blocks."""
    if drift_limit is not None:
        criterion = Criterion("drift", drift_limit)
    else:
        criterion = Criterion("drift" if unit in _BY_DRIFT else "relative")
    return criterion if block_ms is None else replace(criterion, window_ms=block_ms, drift_window_ms=3 * block_ms)


def _notes(channels: dict[str, dict[str, Any]]) -> list[str]:
    """How slow loggers were judged, and why a channel that was steady has no plateau."""
    slow: dict[tuple[float, float], list[str]] = {}
    for name, one in channels.items():
        if one["cadence_s"] and one["cadence_s"] * 1000 > SLOW_MS:
            slow.setdefault((one["cadence_s"], one["drift_window_s"]), []).append(name)
    notes = []
    for (cadence_s, window_s), names in slow.items():
        step, window, listed = show_duration(cadence_s), show_duration(window_s), ", ".join(names)
        if cadence_s * 1000 > SLOWEST_MS:
            notes.append(
                f"Rows {step} apart are too far apart to judge drift or find plateaus. "
                f"Log at least every 30 minutes. Channels: {listed}."
            )
        elif window_s * 1000 > DRIFT_WINDOW_MS:
            notes.append(
                f"Rows are {step} apart, so drift and steadiness are judged over {window} instead of 15 minutes, "
                f"and instability over two thirds of that. Channels: {listed}."
            )
    without = [name for name, one in channels.items() if one["first_steady_s"] is not None and not one["plateaus"]]
    if without:
        notes.append(
            "Meeting the limit on a ramp, at the turn of a control cycle, briefly or before --from makes no plateau. "
            f"Channels that met it only so: {', '.join(without)}."
        )
    return notes


def _figures(log: Log, trace: Trace, asked: Span, criterion: Criterion, cadences: Times) -> dict[str, Any]:
    start_ms, end_ms, block_ms = asked.start_ms, asked.end_ms, criterion.block_ms
    count = int(trace.times_ms.searchsorted(end_ms, side="right"))
    series = trace.series(log.start_ms - 1, end_ms, int(cadences[max(0, count - 1)]) if len(cadences) else 1000)
    cadences = cadences[:count][~np.isnan(trace.values[:count])]
    span = series.between(start_ms - 1, end_ms)
    steady = steady_flags(series, criterion, cadences)
    up, down = amplitudes(span.values) if span else (None, None)

    def plateau(first_ms: int, last_ms: int) -> dict[str, Any]:
        then = replace(series, cadence_ms=int(cadences[series.times_ms.searchsorted(last_ms)]))
        return {
            "start": log.calendar.iso(first_ms),
            "end": log.calendar.iso(last_ms),
            "start_s": (first_ms - log.start_ms) / 1000,
            "length_s": (last_ms - first_ms) / 1000,
            "mean": mean(series.between(first_ms - 1, last_ms).values),
            "drift": drift(then, last_ms, block_ms),
            "instability": instability(then, last_ms, 2 * block_ms),
        }

    return {
        "unit": trace.unit or None,
        "n": len(span),
        "rejected": count - int(trace.times_ms.searchsorted(start_ms)) - len(span),
        "mean": mean(span.values) if span else None,
        "stdev": stdev(span.values) if len(span) > 1 else None,
        "min": float(span.values.min()) if span else None,
        "max": float(span.values.max()) if span else None,
        "amplitude_up": up,
        "amplitude_down": down,
        "period_s": _period_s(span, end_ms),
        "cadence_s": series.cadence_ms / 1000 if len(trace.times_ms) > 1 else None,
        "drift": drift(series, end_ms, block_ms),
        "instability": instability(series, end_ms, 2 * block_ms),
        "drift_window_s": criterion.drift_window_ms / 1000,
        "criterion": {"drift": criterion.drift} if criterion.kind == "drift" else {"percent": criterion.percent},
        "steady": steady_since(series, end_ms, criterion) is not None,
        "first_steady_s": int(series.times_ms[steady.argmax()] - log.start_ms) / 1000 if steady.any() else None,
        "plateaus": [plateau(*edges) for edges in plateaus(series, steady, criterion) if edges[1] > start_ms],
    }


def _period_s(span: Series, end_ms: int) -> float | None:
    """Of the whole span or, if it does not cycle throughout, of its end.

    A long span is searched twice: as means of blocks for a slow cycle, and by its last samples for a fast one.
    """
    latest = Series(span.times_ms[-_CYCLE_SAMPLES:], span.values[-_CYCLE_SAMPLES:], span.cadence_ms)
    searches: list[Callable[[], Cycles | None]] = [lambda: find_cycles(latest), lambda: recent_cycles(latest, end_ms)]
    if len(span) > _CYCLE_SAMPLES:
        searches.insert(1, lambda: find_cycles(coarse(span, _CYCLE_SAMPLES)))
    if _is_switched(latest.values):
        searches.insert(0, lambda: find_cycles(latest, output=latest))
    found = (cycles for search in searches if (cycles := search()))
    return next((cycles.period_s for cycles in found), None)


def _is_switched(values: Floats) -> bool:
    """Whether this is a heater's output in any unit: 0 and 255, or 0 and 220 V. A log does not say which is one."""
    return is_on_off(values, is_output=True) and bool(values.max() >= max(1, 20 * abs(values.min())))
