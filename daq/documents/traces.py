"""The samples behind a result, thinned to what a plot can show."""

from collections import defaultdict
from typing import Any

import numpy as np
from sqlalchemy import select

from daq.bench.values import epoch_ms
from daq.documents.dossier import Dossier
from daq.metrology.series import LONGEST_GAP_CADENCES, Series, Times
from daq.store import schema

_COLUMNS_OF_RUN, _COLUMNS_OF_WINDOW = 250, 100


def traces(dossier: Dossier) -> dict[str, Any]:
    """By channel: its unit, and unbroken lines of [seconds from the run's start, value]."""
    run, store = dossier.run, dossier.store
    if run.origin == "table":  # typed readings have an order but no true times
        return {}
    windows = defaultdict(set)
    for figure in dossier.result["characteristics"]:
        for one in figure["inputs"]:
            if one["channel"] in run.channels:
                windows[one["channel"]].add((epoch_ms(one["from"]), epoch_ms(one["to"])))
    channels, (ticks_ms, cadences_ms), found = store.samples.channels(), _ticks(dossier), {}
    for name, spans in sorted(windows.items()):
        series = store.samples.series(run.channels[name], dossier.seal["from_ms"], dossier.seal["to_ms"], 0)
        if len(series) > 1:
            promised = cadences_ms.take(ticks_ms.searchsorted(series.times_ms), mode="clip") if len(ticks_ms) else None
            drawn = lines(series, promised, spans, run.started)
            found[name] = {"unit": channels[run.channels[name]].unit, "lines": drawn}
    return found


def _ticks(dossier: Dossier) -> tuple[Times, Times]:
    """The times and cadences of the run's ticks. A logger's file has none."""
    ticks, rows = schema.ticks.c, []
    if dossier.run.origin == "bench":
        within = ticks.time.between(dossier.seal["from_ms"], dossier.seal["to_ms"])
        with dossier.store.engine.connect() as connection:
            rows = list(
                map(tuple, connection.execute(select(ticks.time, ticks.cadence_ms).where(within).order_by(ticks.time)))
            )
    table = np.array(rows, np.int64).reshape(-1, 2)
    return table[:, 0], table[:, 1]


def lines(
    series: Series, cadences_ms: Times | None, windows: set[tuple[int, int]], zero_ms: int
) -> list[list[list[float]]]:
    """Keeps the highest and the lowest sample of each column, so that no spike is lost, and breaks at gaps."""
    times, values = series.times_ms, series.values
    steps = np.diff(times)
    usual = np.median(steps) if cadences_ms is None else np.maximum(cadences_ms[:-1], cadences_ms[1:])
    after_gaps = np.flatnonzero(steps > LONGEST_GAP_CADENCES * usual) + 1
    keep = np.zeros(len(times), bool)
    keep[[0, -1, *after_gaps, *(after_gaps - 1)]] = True
    spans = [(0, len(times), _COLUMNS_OF_RUN)]
    for start_ms, end_ms in windows:
        margin_ms = (end_ms - start_ms) // 10
        first, last = times.searchsorted((start_ms - margin_ms, end_ms + margin_ms), side="right")
        spans.append((first, last, _COLUMNS_OF_WINDOW))
    for first, last, columns in spans:
        if last - first <= 2 * columns:
            keep[first:last] = True
            continue
        for column in np.array_split(np.arange(first, last), columns):
            keep[column[[values[column].argmin(), values[column].argmax()]]] = True
    points = np.column_stack(((times - zero_ms) / 1000, values))
    parts = zip(np.split(points, after_gaps), np.split(keep, after_gaps), strict=True)
    return [part[kept].tolist() for part, kept in parts]
