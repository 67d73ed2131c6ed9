"""Pt100 and 100П look alike and agree at 0 °C, so a sound thermometer is easily failed against the wrong one."""

from collections.abc import Sequence

from daq.bench.sensor import Sensor
from daq.metrology.characteristic import OutOfRange
from daq.metrology.rtd import Rtd, standard_rtd
from daq.procedures.comparison import words
from daq.sequencer.result import Characteristic
from daq.sequencer.text import Text

_NAMES = {"platinum": ("Pt{r0:g}", "{r0:g}П"), "copper": ("{r0:g}М", "{r0:g}М426")}


def other_characteristic(sensor: Sensor, errors: Sequence[Characteristic]) -> Text | None:
    """Says so if an item that fails would pass everywhere as the other thermometer of its metal."""
    curve, measured = sensor.curve, [one for one in errors if one.value is not None and one.limit]
    if not (isinstance(curve, Rtd) and sensor.is_nominal and any(one.verdict == "fail" for one in measured)):
        return None
    for name in (name.format(r0=curve.r0) for name in _NAMES.get(curve.metal, ())):
        other = standard_rtd(name)
        if other is None or other == curve:
            continue
        try:
            again = [other.temperature(one.details["signal"]) - one.details["reference"] for one in measured]
        except OutOfRange:
            continue
        is_within = all(abs(error) <= (one.limit or 0) for error, one in zip(again, measured, strict=True))
        if is_within and 3 * max(map(abs, again)) < max(abs(one.value or 0) for one in measured):
            return words.OTHER_SENSOR.format(name=name)
    return None
