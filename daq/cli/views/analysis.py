"""The figures of a log as tables."""

import math
from collections.abc import Mapping
from typing import Any

from rich.console import Group, RenderableType

from daq.bench.values import show_duration
from daq.cli.views.style import SIMULATION, UNKNOWN, figure, styled, table, word
from daq.metrology.stability import DRIFT_WINDOW_MS

_MOST_PLATEAUS = 30


def analysis_view(report: Mapping[str, Any]) -> Group:
    channels, length = report["channels"], show_duration(report["to_s"] - report["from_s"])
    parts: list[RenderableType] = [SIMULATION] if report["simulated"] else []
    parts += [styled(warning, "bold yellow") for warning in report["warnings"]]
    span = f"{_moment(report['start'], report['from_s'])} – {_moment(report['end'], report['to_s'])} ({length})"
    over = table("Channel", ">n", ">Rejected", ">Mean", ">Stdev", ">Min", ">Max", ">Up", ">Down", ">Period")
    at_end = table("Channel", ">Drift", ">Instability", "State", "Steady within", ">First steady")
    for name, one in channels.items():
        levels = [_level(one[key], one["stdev"]) for key in ("mean", "min", "max")]
        swings = figure(one["amplitude_up"]), figure(one["amplitude_down"]), _duration(one["period_s"])
        over.add_row(name, str(one["n"]), str(one["rejected"]), levels[0], figure(one["stdev"]), *levels[1:], *swings)
        rule = _rule(one["criterion"], one["drift_window_s"])
        state = word("steady" if one["steady"] else "unknown" if one["drift"] is None else "settling")
        at_end.add_row(
            name, figure(one["drift"]), figure(one["instability"]), state, rule, _duration(one["first_steady_s"])
        )
    parts += [styled(span, "bold"), over, "", styled("At the end", "bold"), at_end]
    for minutes in sorted({one["drift_window_s"] / 60 for one in channels.values() if one["drift"] is None}):
        parts.append(f"Drift needs {minutes:.0f} minutes of samples with no gap, and instability {minutes / 1.5:.0f}.")
    for name, one in channels.items():
        if one["plateaus"]:
            parts += ["", styled(f"Plateaus of {name}", "bold"), *_plateaus(one["plateaus"])]
    if not any(one["plateaus"] for one in channels.values()):
        parts += ["", "No channel has a plateau. --drift-limit sets what counts as steady."]
    return Group(*parts, "", *(note for note in report["notes"] if note not in report["warnings"]))


def _rule(limit: Mapping[str, float], window_s: float) -> str:
    if "percent" in limit:
        return f"{limit['percent']:g} % in {show_duration(window_s / 3)}"
    if window_s * 1000 == DRIFT_WINDOW_MS:
        return f"drift {limit['drift']:g}"
    return f"drift {limit['drift']:g} in {show_duration(window_s)}"


def _plateaus(plateaus: list[dict[str, Any]]) -> list[RenderableType]:
    rows = table("Start", ">From", ">Length", ">Mean", ">Drift", ">Instability")
    minutes = table("Last minute to", *(f">{name}" for name in plateaus[0].get("last_minute", ())))
    for one in plateaus[:_MOST_PLATEAUS]:
        times = _moment(one["start"], one["start_s"]), f"{one['start_s'] / 60:.1f} min", _duration(one["length_s"])
        rows.add_row(*times, _level(one["mean"], one["instability"]), figure(one["drift"]), figure(one["instability"]))
        means = (_level(value, 0.01) for value in one.get("last_minute", {}).values())
        minutes.add_row(_moment(one["end"], one["start_s"] + one["length_s"]), *means)
    more = [f"and {len(plateaus) - _MOST_PLATEAUS} more, which --json lists."] * (len(plateaus) > _MOST_PLATEAUS)
    return [rows, *more, "", minutes] if "last_minute" in plateaus[0] else [rows, *more]


def _level(value: float | None, spread: float | None) -> str:
    """To the digits that its scatter leaves meaningful, and at least three decimals of an ordinary size."""
    if value is None or not 1e-3 <= abs(value) < 1e9:
        return figure(value)
    return f"{value:.{min(7, max(3, 1 - math.floor(math.log10(spread)))) if spread and spread > 1e-9 else 3}f}"


def _duration(seconds: float | None) -> str:
    return UNKNOWN if seconds is None else show_duration(seconds)


def _moment(iso: str | None, seconds: float) -> str:
    return show_duration(seconds) if iso is None else iso.replace("T", " ")
