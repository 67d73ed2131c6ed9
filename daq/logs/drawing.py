"""Curves against time as a picture, with a panel for each unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import dates, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from daq.language import tr
from daq.logs.marks import MARK
from daq.logs.stamps import DAY_MS
from daq.logs.thinning import thinned
from daq.metrology.series import Floats, Times

_MOST_NAMED = 20
_STYLES = ("-", "--", ":", "-.")
_COLOURS = 10


@dataclass(frozen=True)
class Curve:
    name: str
    unit: str
    times_ms: Times
    values: Floats
    plateaus: Sequence[tuple[float, int, int]] = ()
    """Each one's mean, start and end."""


@dataclass(frozen=True)
class TimeAxis:
    first_ms: int
    last_ms: int
    zone: tzinfo | None = None
    """None for a logger's own clock, whose times are counted as if they were UTC."""
    origin_ms: int | None = None
    """If there is no clock, the time since this is shown."""

    def place(self, time_ms: Any) -> Any:
        return time_ms / DAY_MS if self.origin_ms is None else (time_ms - self.origin_ms) / self._unit()[1]

    def mark(self, panel: Axes) -> None:
        margin_ms = (self.last_ms - self.first_ms) / 100 or 1000
        panel.set_xlim(self.place(self.first_ms - margin_ms), self.place(self.last_ms + margin_ms))
        if self.origin_ms is not None:
            panel.set_xlabel(tr(f"Time from the first row, {self._unit()[0]}."))
            return
        zone = self.zone or UTC
        calendar: Any = dates
        locator = calendar.AutoDateLocator(zone, minticks=5, maxticks=13)
        formats = ["%Y", "%Y-%m", "%Y-%m-%d", "%H:%M", "%H:%M", "%H:%M:%S"]
        if self.last_ms - self.first_ms < 10_000:
            formats[-1] += ".%f"
        zeros = [*formats[:3], "%H:%M\n%Y-%m-%d", *formats[4:]]
        panel.xaxis.set_major_locator(locator)
        panel.xaxis.set_major_formatter(calendar.ConciseDateFormatter(locator, zone, formats, None, zeros, False))
        first, last = map(self._shown, (self.first_ms, self.last_ms))
        said = (
            f"Clock time from {first} to {last}." if self.zone else f"The logger's clock time from {first} to {last}."
        )
        panel.set_xlabel(tr(said))

    def _shown(self, time_ms: int) -> str:
        moment = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=time_ms)).astimezone(self.zone or UTC)
        offset = f" {timezone(moment.utcoffset() or timedelta())}" if self.zone else ""
        return f"{moment:%Y-%m-%d %H:%M:%S}{offset}"

    def _unit(self) -> tuple[str, int]:
        units = (("h", 3_600_000), ("min", 60_000))
        return next((unit for unit in units if self.last_ms - self.first_ms > 5 * unit[1]), ("s", 1000))


def draw_curves(curves: Sequence[Curve], axis: TimeAxis, title: str, simulated: bool, out: Path, format: str) -> None:
    by_unit: dict[str, list[Curve]] = {}
    for curve in curves:
        by_unit.setdefault(curve.unit, []).append(curve)
    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(12, 2.5 + 3 * min(len(by_unit), 8)), layout="constrained")
        panels = figure.subplots(len(by_unit), sharex=True, squeeze=False)[:, 0]
        for panel, (unit, own) in zip(panels, by_unit.items(), strict=True):
            lines = [_line(panel, curve, number, axis) for number, curve in enumerate(own)]
            panel.set_ylabel(unit)
            panel.grid(alpha=0.3)
            panel.ticklabel_format(useOffset=False)
            if len(own) <= _MOST_NAMED:
                names = [curve.name for curve in own]
                panel.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
        axis.mark(panels[-1])
        if any(curve.plateaus for curve in curves):
            figure.supxlabel(tr("Broad bands are plateaus."), fontsize="medium")
        figure.suptitle(f"{MARK}: {title}" if simulated else title, color="firebrick" if simulated else "black")
        figure.savefig(out, format=format, dpi=120)


def _line(panel: Axes, curve: Curve, number: int, axis: TimeAxis) -> Any:
    times_ms, values = thinned(curve.times_ms, curve.values)
    places, colour = axis.place(times_ms), f"C{number % _COLOURS}"
    style = _STYLES[number // _COLOURS % len(_STYLES)]
    (line,) = panel.plot(places, values, color=colour, linestyle=style, linewidth=1)
    missing = np.pad(np.isnan(values), 1, constant_values=True)
    if (alone := missing[:-2] & missing[2:]).any():  # a line would not show these
        panel.plot(places[alone], values[alone], ".", color=colour, markersize=4)
    for mean, start_ms, end_ms in curve.plateaus:
        panel.hlines(mean, axis.place(start_ms), axis.place(end_ms), colors=colour, linewidth=8, alpha=0.3)
    return line
