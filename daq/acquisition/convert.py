"""Turns one tick's readings into the channels' values."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from daq.bench.load import Channel
from daq.metrology.characteristic import OutOfRange
from drivers.base import Reading
from drivers.errors import Quality


class Value(NamedTuple):
    """`value` is None exactly when the quality is not good."""

    value: float | None
    quality: str
    raw: float | None = None
    detail: str = ""


def convert(channels: Mapping[str, Channel], readings: Mapping[str, Reading]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    waiting = []
    for name, reading in readings.items():
        cold_junction = channels[name].conversion.cold_junction
        if isinstance(cold_junction, str):
            waiting.append((name, cold_junction))
        else:
            values[name] = _value(channels[name], reading, cold_junction)
    for name, source in waiting:
        values[name] = _value(channels[name], readings[name], values[source].value if source in values else None)
    return values


def _value(channel: Channel, reading: Reading, cold_junction: float | None) -> Value:
    raw = reading.value
    if reading.quality != Quality.GOOD:
        return Value(None, reading.quality.value, None, reading.detail)
    if raw is None or not math.isfinite(raw):
        return Value(None, Quality.BAD_REPLY.value, None, f"{raw} is not a number")
    if channel.conversion.raw_unit is None:
        return Value(raw, "good")
    if cold_junction is None:
        return Value(None, "no_cold_junction", raw, f"channel '{channel.conversion.cold_junction}' has no value")
    try:
        return Value(channel.conversion.apply(raw, cold_junction), "good", raw)
    except OutOfRange as error:
        return Value(None, Quality.OUT_OF_RANGE.value, raw, str(error))
