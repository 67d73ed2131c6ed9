"""From what an instrument reads to what its channel means: sensor, unit, then certificate correction."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from pydantic import Field

from daq.bench.correction import Correction
from daq.bench.model import ChannelTable
from daq.bench.schema import BadKey, Pair, Positive, Span, Table, fold_keys, validate
from daq.bench.sensor import KNOWN, Sensor, sensor_of
from daq.bench.units import CELSIUS, canonical, factor
from daq.bench.values import parse_number
from daq.errors import nearest

Curve = Callable[[float, float], float]
"""Takes a value and the cold junction's temperature."""


@dataclass(frozen=True)
class Conversion:
    unit: str
    raw_unit: str | None = None
    """None when the reading is stored as it is."""
    forward: Curve = lambda raw, _: raw
    backward: Curve = lambda value, _: value
    cold_junction: float | str = 0.0
    """A temperature, or the channel that measures it."""
    correction: Correction | None = None

    def apply(self, raw: float, cold_junction: float = 0.0) -> float:
        value = self.forward(raw, cold_junction)
        return value if self.correction is None else self.correction.applied(value)


class _Linear(Table):
    signal: Span = Field(alias="from")
    to: Pair


class _Shunt(Table):
    ohms: Positive


def conversion_for(channel: ChannelTable, reading_unit: str | None, origin: object, key: str) -> Conversion:
    """`reading_unit` is None for an instrument that does not say; then the channel's `unit` stands for it."""
    wanted = None if channel.unit is None else canonical(channel.unit)
    raw_unit = wanted if reading_unit is None else reading_unit
    if raw_unit is None:
        raise BadKey("unit", 'is missing: this instrument does not say what it measures. Add unit = "°C" or the like')
    result = _sensor(channel, raw_unit, wanted, origin, f"{key}.sensor")
    if reading_unit is not None and wanted is not None and wanted != result.unit:
        scale = factor(result.unit, wanted)
        if scale is None:
            raise BadKey("unit", f"this channel gives {result.unit}, which cannot be shown in {wanted}")
        result = _scaled(result, scale, wanted, raw_unit)
    if channel.correction is not None and channel.limits is None:  # an output reads back what was written
        result = replace(result, raw_unit=raw_unit, correction=Correction.of(channel.correction))
    return result


def _scaled(inner: Conversion, scale: float, unit: str, raw_unit: str) -> Conversion:
    return replace(
        inner,
        unit=unit,
        raw_unit=raw_unit,
        forward=lambda raw, cold: inner.forward(raw, cold) * scale,
        backward=lambda value, cold: inner.backward(value / scale, cold),
    )


def _sensor(channel: ChannelTable, raw_unit: str, wanted: str | None, origin: object, key: str) -> Conversion:
    sensor = channel.sensor
    thermometer = sensor_of(sensor, origin, key)
    if thermometer and thermometer.is_thermocouple:
        conversion = _thermometer(thermometer, raw_unit, "a thermocouple")
        return replace(conversion, cold_junction=cold_junction_of(channel.cold_junction))
    if channel.cold_junction is not None:
        raise BadKey("cold_junction", 'is only for a thermocouple, as in sensor = "K"')
    if sensor is None:
        return Conversion(raw_unit)
    if thermometer:
        return _thermometer(thermometer, raw_unit, "a resistance thermometer")
    if not isinstance(sensor, dict):
        raise BadKey("sensor", f"{sensor!r} is not known. Use {KNOWN}")

    table = fold_keys(sensor)
    kind = str(table.pop("type", "")).lower()
    if kind == "shunt":
        gain = _signal_factor(raw_unit, "V", "a shunt") / validate(_Shunt, table, origin, key).ohms
        return _scaled(Conversion(raw_unit), gain, "A", raw_unit)
    if kind == "linear":
        unit = table.pop("unit", wanted)
        if not isinstance(unit, str):
            raise BadKey("sensor.unit", "is missing: say what unit the values in `to` have")
        line = validate(_Linear, table, origin, key)
        (x0, x1), (y0, y1) = line.signal, line.to
        if y0 == y1:
            raise BadKey("sensor.to", "the two values must differ")
        slope = (y1 - y0) / (x1 - x0)
        return Conversion(
            canonical(unit),
            raw_unit,
            lambda raw, _: y0 + (raw - x0) * slope,
            lambda y, _: x0 + (y - y0) / slope,
        )
    raise BadKey("sensor.type", f"{kind!r} is not known. {nearest(kind, ('platinum', 'its90', 'shunt', 'linear'))}")


def _thermometer(sensor: Sensor, raw_unit: str, what: str) -> Conversion:
    scale = _signal_factor(raw_unit, sensor.unit, what)
    return Conversion(
        CELSIUS,
        raw_unit,
        lambda raw, cold: sensor.temperature(raw * scale, cold),
        lambda celsius, cold: sensor.signal(celsius, cold) / scale,
    )


def _signal_factor(raw_unit: str, needed: str, what: str) -> float:
    scale = factor(raw_unit, needed)
    if scale is None:
        raise BadKey("sensor", f"{what} needs an input in {needed}, and this one reads {raw_unit}")
    return scale


def cold_junction_of(given: object) -> float | str:
    if given is None:
        raise BadKey("cold_junction", "is missing. Give its temperature (0 for an ice bath) or a channel's name")
    try:
        return parse_number(given)
    except ValueError:
        return str(given)
