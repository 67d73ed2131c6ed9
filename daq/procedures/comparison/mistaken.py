"""Mistakes that show only over all of an item's points: its unit, its characteristic, a display that is stuck."""

from collections.abc import Sequence

import numpy as np

from daq.bench.sensor import Sensor, sensor_of
from daq.bench.units import CELSIUS
from daq.evidence.figures import shown
from daq.metrology.characteristic import OutOfRange
from daq.metrology.rtd import Rtd, standard_rtd
from daq.metrology.statistics import mean
from daq.procedures.comparison import words
from daq.procedures.comparison.pairs import FAR_K, Taken
from daq.procedures.comparison.thermometer import Thermometer
from daq.sequencer.result import Characteristic
from daq.sequencer.text import Text
from daq.sequencer.unit_names import unit_text

_NEAR_K = 3.0
_NAMES = {"platinum": ("Pt{r0:g}", "{r0:g}П"), "copper": ("{r0:g}М", "{r0:g}М426")}


def other_characteristic(sensor: Sensor, errors: Sequence[Characteristic]) -> Text | None:
    """Says so if an item that fails would pass as the other thermometer of its metal, which agrees with it at 0 °C."""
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


def refuse_another_unit(item: Thermometer, taken: Sequence[Taken]) -> None:
    """Degrees in a column of ohms, or ohms in one of degrees. At some temperatures the two nearly agree."""
    read = [
        (mean(pairs.as_read), mean(pairs.item.values), mean(pairs.reference))
        for one in taken
        if (pairs := one.as_taken)
    ]
    if not any(abs(own - level) > FAR_K for _, own, level in read):
        return
    if item.read_in != CELSIUS:
        is_other = all(abs(as_read - level) < _NEAR_K for as_read, _, level in read)
        cause = words.IN_DEGREES.format(unit=unit_text(item.read_in))
    else:
        curves = filter(None, map(sensor_of, ("Pt50", "Pt100", "Pt500", "Pt1000", "50М", "100М")))
        is_other = any(
            all(abs(own - one.signal(one.nearest(level))) < _NEAR_K * one.slope(0) for _, own, level in read)
            for one in curves
        )
        cause = words.IN_OHMS
    for one in (one for one in taken if is_other):
        one.doubts.clear()
        one.refuse("impossible", cause)


def refuse_the_stuck(taken: Sequence[Taken], step_k: float) -> None:
    """An item that shows one and the same value at two temperatures is not following either."""
    still = [(one, one.pairs) for one in taken if one.pairs and not np.ptp(one.pairs.item.values)]
    for one, pairs in still:
        value, level = float(pairs.item.values[0]), mean(pairs.reference)
        others = (mean(other.reference) for _, other in still if other.item.values[0] == value)
        if (other := next((at for at in others if abs(at - level) > max(3 * step_k, 1)), None)) is not None:
            one.refuse("still", words.STUCK.format(value=shown(value), other=shown(other)))
