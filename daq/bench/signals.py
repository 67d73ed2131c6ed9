"""Readings that were written down in a sensor's ohms or millivolts, where a method wants degrees."""

from contextlib import suppress

import numpy as np

from daq.bench.sensor import Sensor
from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS, canonical, factor
from daq.metrology.characteristic import OutOfRange
from daq.metrology.series import Floats


def temperatures(sensor: Sensor, signals: Floats, unit: str, cold_junction: float | Floats = 0.0) -> Floats:
    """NaN outside the sensor's range."""
    found, scale = np.full(len(signals), np.nan), factor(unit, sensor.unit)
    assert scale is not None
    for at, (signal, cold) in enumerate(np.broadcast(signals, cold_junction)):
        with suppress(OutOfRange):
            found[at] = np.nan if np.isnan(signal) else sensor.temperature(float(signal) * scale, float(cold))
    return found


def can_convert(bench: StoredBench, channel: str, unit: str, wanted: str) -> bool:
    """A cold junction that another channel measures is not at hand away from the bench."""
    sensor = bench.sensor(channel) if wanted == CELSIUS else None
    if sensor is None or factor(canonical(unit), sensor.unit) is None:
        return False
    return not sensor.is_thermocouple or isinstance(bench.cold_junction(channel), float)


def converted(bench: StoredBench, channel: str, signals: Floats, unit: str) -> Floats:
    sensor, cold = bench.sensor(channel), bench.cold_junction(channel)
    assert sensor is not None and not isinstance(cold, str)
    return temperatures(sensor, signals, canonical(unit), cold or 0.0)
