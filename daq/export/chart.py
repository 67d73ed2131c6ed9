"""Stored samples as a chart."""

from pathlib import Path

import numpy as np

from daq.errors import InputError
from daq.export.moments import Zone, local
from daq.export.samples import Export
from daq.logs.drawing import Curve, TimeAxis, draw_curves
from daq.logs.log import MOST_VALUES
from daq.logs.marks import MARK
from daq.metrology.series import Floats, Times


def write_chart(export: Export, out: Path, format: str, title: str, zone: Zone) -> None:
    channels = export.selection.channels
    pieces: dict[int, list[tuple[Times, Floats]]] = {number: [] for number in channels}
    for batch in export.batches():
        if export.count > MOST_VALUES:
            raise InputError(
                f"A chart takes at most {MOST_VALUES // 10**6} million samples. Give fewer channels or a shorter span."
            )
        values = np.array(batch.values, np.float64)
        for number in np.unique(batch.channel_ids).tolist():
            own = batch.channel_ids == number
            pieces[number].append((batch.times_ms[own], values[own]))
    mixed = 0 < export.simulated < export.count
    curves = []
    for number, channel in channels.items():
        times_ms, values = map(np.concatenate, zip(*pieces.pop(number), strict=True))
        name = f"{channel.name} ({MARK})" if mixed and channel.simulated else channel.name
        curves.append(Curve(name, channel.unit, times_ms, values))
    # The whole span is shown, so that a record which stops early is seen to.
    first_ms, last_ms = export.selection.span[0] + 1, export.selection.span[1]
    axis = TimeAxis(first_ms, last_ms, zone or local(first_ms, None).tzinfo)
    draw_curves(curves, axis, title, export.simulated > 0, out, format)
