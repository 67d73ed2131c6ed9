"""The samples behind a result, thinned to what a plot can show."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from daq.bench.values import epoch_ms
from daq.documents.dossier import Dossier
from daq.metrology.series import LONGEST_GAP_CADENCES, Series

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
    channels, found = store.samples.channels(), {}
    for name, spans in sorted(windows.items()):
        series = store.samples.series(run.channels[name], dossier.seal["from_ms"], dossier.seal["to_ms"], 0)
        if len(series) > 1:
            found[name] = {"unit": channels[run.channels[name]].unit, "lines": lines(series, spans, run.started)}
    return found


def lines(series: Series, windows: set[tuple[int, int]], zero_ms: int) -> list[list[list[float]]]:
    """Keeps the highest and the lowest sample of each column, so that no spike is lost, and breaks at gaps."""
    times, values = series.times_ms, series.values
    steps = np.diff(times)
    usual = np.median(sliding_window_view(np.pad(steps, 2, "reflect"), 5), axis=1)  # a run may change its cadence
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
