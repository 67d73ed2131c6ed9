"""An item's readings beside the reference's at the same moments, and what speaks against them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from daq.bench.signals import temperatures
from daq.bench.units import CELSIUS
from daq.evidence.alive import says_it_should_move, stops_dead, stretch_of
from daq.evidence.at_point import is_like_the_room, strays
from daq.evidence.figures import shown
from daq.evidence.possible import is_slip
from daq.evidence.vouching import vouches_in
from daq.evidence.words import AT
from daq.metrology.series import MINUTE_MS, Floats, Series
from daq.metrology.statistics import mean
from daq.procedures.comparison import words
from daq.procedures.comparison.description import title_of
from daq.procedures.comparison.following import Following
from daq.procedures.comparison.program import ComparisonProgram, Visit
from daq.procedures.comparison.thermometer import Thermometer
from daq.sequencer.record import Record
from daq.sequencer.result import Doubt, Input
from daq.sequencer.steps.scan import by_hand_key
from daq.sequencer.text import Text
from daq.sequencer.unit_names import unit_text

_LEAST_SHARE = 2 / 3
"""Of the readings that the program asks for."""
FAR_K = 10.0
_AROUND_MS = 90 * MINUTE_MS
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
        self.following, self.as_taken = self._following(program), self.pairs
        """The pairs, whether or not they are refused."""
        for kind, cause in self._objections(self.pairs, program.method.drift) if self.pairs else ():
            if vouch := vouches_in(record).get(item.channel if kind == "still" else self.key):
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

    def _following(self, program: ComparisonProgram) -> Following | None:
        """From when the reference was first steady. A table, or what is read by eye, has no such history."""
        wait, steady = self._record.step(f"{self.visit.key}/steady"), program.method.steady.as_criterion()
        by_eye = self._item.channel in (self._record.step(self.key) or {}).get("by_eye", ())
        if by_eye or not (wait and self.pairs and self.key == f"{self.visit.key}/readings"):
            return None
        span = wait["end_ms"] - steady.proof_ms, int(self.pairs.item.times_ms[-1])
        return Following.of(self._record, self._item, program.roles.reference, steady, *span)

    def _objections(self, pairs: Pairs, drift: float) -> Iterator[tuple[str, Text]]:
        level, own = mean(pairs.reference), mean(pairs.item.values)
        about = {"value": shown(own), "level": shown(level)}
        if strays({"": own}, level):
            is_comma = is_slip(own, level, 1) and not is_like_the_room(own)
            yield "stray", (words.SLIP if is_comma else words.STRAY).format(**about)
        for value in pairs.item.values.tolist():
            if abs(value - level) > FAR_K and is_slip(value, level, 1):
                yield "stray", words.SLIP.format(value=shown(value), level=shown(level))
        if len(np.unique(pairs.reference)) >= _TO_TELL_A_COPY and not pairs.errors.values.any():
            yield "stray", words.A_COPY
        if self.following and (moved := self.following.reference_alone(drift)) is not None:
            yield "jump", words.REFERENCE_ALONE.format(moved=float(f"{moved:.2g}"))
        if count := self._frozen_for(pairs):
            yield "still", words.FROZEN.format(value=shown(own), count=count)

    def _frozen_for(self, pairs: Pairs) -> int | None:
        """How many readings it has stood still, if it moved before and the reference shows that it should have."""
        if not self.following or np.ptp(pairs.as_read):
            return None
        channel, (first_ms, last_ms) = self._item.channel, pairs.item.times_ms[[0, -1]].tolist()
        before, window = (
            self._record.series(channel, *span, 1)
            for span in ((first_ms - _AROUND_MS, first_ms - 1), (first_ms - 1, last_ms))
        )
        if len(window) < 2 or np.ptp(window.values):
            return None
        stretch = stretch_of(window, 0, len(window), before, Series.of([], [], 1))
        meanwhile = self.following.reference[self.following.item.times_ms >= stretch.start_ms]
        neighbours = [meanwhile * self._item.per_kelvin(self.visit.point)]
        witness = says_it_should_move(
            stretch, self._item.read_in, np.append(before.values, window.values), [], neighbours
        )
        return stretch.count if witness or stops_dead(stretch) else None
