"""A log as a picture, with the plateaus drawn over the traces."""

from pathlib import Path
from typing import Any

from daq.bench.values import to_ms
from daq.logs.drawing import Curve, TimeAxis, draw_curves
from daq.logs.log import Log


def draw(log: Log, report: dict[str, Any], out: Path, format: str) -> None:
    def at(seconds: float) -> int:
        return log.start_ms + to_ms(seconds)

    first_ms, last_ms = max(at(report["from_s"]), log.start_ms), min(at(report["to_s"]), log.end_ms)
    curves = []
    for name, trace in log.channels.items():
        shown = (trace.times_ms >= first_ms) & (trace.times_ms <= last_ms)
        plateaus = [
            (one["mean"], max(at(one["start_s"]), first_ms), at(one["start_s"] + one["length_s"]))
            for one in report["channels"][name]["plateaus"]
        ]
        curves.append(Curve(name, trace.unit, trace.times_ms[shown], trace.values[shown], plateaus))
    if start := log.calendar.moment(log.start_ms):
        axis = TimeAxis(first_ms, last_ms, start.tzinfo)
    else:
        axis = TimeAxis(first_ms, last_ms, origin_ms=log.start_ms)
    draw_curves(curves, axis, log.path.name, log.simulated, out, format)
