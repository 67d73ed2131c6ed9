"""An item's readings beside the reference's at the same moments, and what speaks against them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from daq.bench.signals import temperatures
from daq.bench.units import CELSIUS
from daq.evidence.at_point import strays
from daq.evidence.figures import shown
from daq.evidence.possible import is_slip
from daq.evidence.vouching import vouches_in
from daq.evidence.words import AT
from daq.metrology.series import Floats, Series
from daq.metrology.statistics import mean
from daq.procedures.comparison import words
from daq.procedures.comparison.description import title_of
from daq.procedures.comparison.program import ComparisonProgram, Visit
from daq.procedures.comparison.thermometer import Thermometer
from daq.sequencer.record import Record
from daq.sequencer.result import Doubt, Input
from daq.sequencer.steps.scan import by_hand_key
from daq.sequencer.text import Text
from daq.sequencer.unit_names import unit_text

_LEAST_SHARE = 2 / 3
"""Of the readings that the program asks for."""
_FAR_K = 10.0
_TO_TELL_A_COPY = 3


@dataclass(frozen=True)
class Pairs:
    item: Series
    """In °C."""
    reference: Floats
    as_read: Floats
    """The item's readings in its channel's unit."""
    swing: float
    """The range of the reference over the whole window."""
    junction: float | None
    places: int | None
    """How many decimals were typed."""

    @property
    def errors(self) -> Series:
        return Series(self.item.times_ms, self.item.values - self.reference, self.item.cadence_ms)


class Taken:
    """One item at one point. It has `pairs` unless its readings are missing or cannot be used."""

    def __init__(self, program: ComparisonProgram, record: Record, visit: Visit, item: Thermometer) -> None:
        self.visit, self._item, self._record, self._wanted = visit, item, record, program.method.readings
        self.key, self.doubts = f"{visit.key}/readings", list[Doubt]()
        if item.channel not in (record.step(self.key) or {}).get("channels", ()) and record.inputs(
            by_hand_key(self.key), item.channel
        ):
            self.key = by_hand_key(self.key)
        self.inputs: Sequence[Input] = record.inputs(self.key, program.roles.reference, item.channel)
        self.pairs = self._paired(program.roles.reference)
        for kind, cause in self._objections(self.pairs) if self.pairs else ():
            if vouch := vouches_in(record).get(self.key) if kind == "stray" else None:
                self.doubts.append(vouch.lets_by(self.doubt(kind, cause), title_of(visit)))
            else:
                self.refuse(kind, cause)
                break

    def doubt(self, kind: str, cause: Text, refused: bool = False) -> Doubt:
        cause = words.OF_ITEM.format(serial=self._item.serial, cause=cause)
        return Doubt(kind, AT.format(where=title_of(self.visit), cause=cause), self.key, self._item.channel, refused)

    def refuse(self, kind: str, cause: Text) -> None:
        self.pairs = None
        self.doubts.append(self.doubt(kind, cause, refused=True))

    def _paired(self, channel: str) -> Pairs | None:
        """The one that has more readings is interpolated to the other's times, which takes a steady drift out."""
        item, window = self._item, self._record.step(self.key)
        reference, read = (self._record.samples(self.key, name) for name in (channel, item.channel))
        if window is None or not reference or read is None:
            return None
        junction = item.junction
        if isinstance(junction, str):
            measured = self._record.samples(self.key, junction)
            if not (measured := measured or self._record.samples(f"{self.visit.key}/readings", junction)):
                self.refuse("no_reading", words.NO_JUNCTION.format(channel=junction))
                return None
            junction = mean(measured.values)
        values = read.values
        if item.own_sensor and item.read_in != CELSIUS:
            values = temperatures(item.own_sensor, values, item.read_in, junction or 0.0)
        good = ~np.isnan(values)
        if (count := int(good.sum())) < math.ceil(_LEAST_SHARE * self._wanted):
            cause = words.TOO_FEW.format(count=count, wanted=self._wanted) if count else words.NO_READING
            if not count and read:
                cause = words.OFF_ITS_CURVE.format(
                    value=shown(read.values[-1]), unit=unit_text(item.read_in), sensor=item.sensor
                )
            self.refuse("no_reading", cause)
            return None
        if count < self._wanted:
            self.doubts.append(self.doubt("unused", words.SOME_LOST.format(count=count, wanted=self._wanted)))
        own_ms = read.times_ms[good]
        times_ms = reference.times_ms if 2 * len(reference) <= count else own_ms
        own, as_read = (np.interp(times_ms, own_ms, one[good]) for one in (values, read.values))
        theirs = np.interp(times_ms, reference.times_ms, reference.values)
        places = window.get("places", {}).get(item.channel)
        return Pairs(
            Series(times_ms, own, read.cadence_ms), theirs, as_read, float(np.ptp(reference.values)), junction, places
        )

    def _objections(self, pairs: Pairs) -> Iterator[tuple[str, Text]]:
        item, level, own = self._item, mean(pairs.reference), mean(pairs.item.values)
        if abs(own - level) > _FAR_K > abs(mean(pairs.as_read) - level):
            yield "impossible", words.IN_DEGREES.format(value=shown(mean(pairs.as_read)), unit=unit_text(item.read_in))
        for value in pairs.item.values.tolist():
            if abs(value - level) > _FAR_K and is_slip(value, level, 1) and not strays({"": own}, level):
                yield "stray", words.SLIP.format(value=shown(value), level=shown(level))
        if strays({"": own}, level):
            cause = words.SLIP if is_slip(own, level, 1) else words.STRAY
            yield "stray", cause.format(value=shown(own), level=shown(level))
        if len(np.unique(pairs.reference)) >= _TO_TELL_A_COPY and not pairs.errors.values.any():
            yield "stray", words.A_COPY


def refuse_the_stuck(taken: Sequence[Taken], step_k: float) -> None:
    """An item that shows one and the same value at two temperatures is not following either."""
    still = [(one, one.pairs) for one in taken if one.pairs and not np.ptp(one.pairs.item.values)]
    for one, pairs in still:
        value, level = float(pairs.item.values[0]), mean(pairs.reference)
        others = (mean(other.reference) for _, other in still if other.item.values[0] == value)
        if (other := next((at for at in others if abs(at - level) > max(3 * step_k, 1)), None)) is not None:
            one.refuse("still", words.STUCK.format(value=shown(value), other=shown(other)))
