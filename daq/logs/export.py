"""Writes stored samples to a file, one row at a time."""

import csv
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TextIO

from daq.bench.values import iso_time
from daq.store.samples import Sample, StoredChannel

HEADER = ("time", "channel", "value", "unit", "quality", "raw")


def write_csv(out: TextIO, samples: Iterable[Sample], channels: Mapping[int, StoredChannel]) -> tuple[int, int]:
    """Returns the number of samples, and how many of them are simulated."""
    writer, shown_time = csv.writer(out, lineterminator="\n"), lru_cache(1)(iso_time)
    writer.writerow(HEADER)
    count = simulated = 0
    for time_ms, channel_id, value, quality, raw in samples:
        channel = channels[channel_id]
        writer.writerow((shown_time(time_ms), channel.name, value, channel.unit, quality, raw))
        count, simulated = count + 1, simulated + channel.simulated
    return count, simulated
