"""Puts the readings under one key through the rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from daq.bench.units import CELSIUS
from daq.evidence import at_point, settled, words
from daq.evidence.alive import (
    SHORT_LIST,
    Stretch,
    Witness,
    longest_still,
    says_it_should_move,
    stops_dead,
    stretch_of,
    too_coarse,
)
from daq.evidence.figures import shown
from daq.evidence.leaps import lasting_leap, sudden_departure
from daq.evidence.needs import Column, Need
from daq.evidence.possible import impossible, without_impossible
from daq.evidence.readings import Readings
from daq.evidence.vouching import Vouch, name_to_vouch
from daq.evidence.window import clean_stretch, passed_over
from daq.metrology.oscillation import find_cycles
from daq.metrology.resolution import last_decimal
from daq.metrology.series import MINUTE_MS, Series
from daq.metrology.stability import BLOCK_MS, DRIFT_WINDOW_MS, is_whole
from daq.sequencer.result import Doubt
from daq.sequencer.text import Text
from daq.sequencer.unit_names import unit_text

UNSETTLED = "unsettled"
"""The kind of a doubt that only waiting can settle."""
_A_MOMENT_MS, _A_WHILE_MS = 2 * MINUTE_MS, 30 * MINUTE_MS
_APART = 4
"""Repeats differ when they are so many times what matters apart."""


@dataclass(frozen=True)
class Excluded:
    channel: str
    time_ms: int
    cause: Text


@dataclass
class Examined:
    window: dict[str, Any]
    """The step's result, with the span that counts."""
    excluded: list[Excluded] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def refusal(self) -> Doubt | None:
        return next((doubt for doubt in self.doubts if doubt.refused), None)

    @property
    def unsettled(self) -> Doubt | None:
        return next((doubt for doubt in self.doubts if doubt.kind == UNSETTLED), None)


class Examination:
    def __init__(self, readings: Readings, need: Need, window: dict[str, Any], vouches: dict[str, Vouch]) -> None:
        self._readings, self._need, self._vouches = readings, need, vouches
        self._taken = readings.of(need)
        self._columns = [column for column in need.columns if column.channel in self._taken]
        self.found = Examined(window)
        if need.is_wait and not need.timed:
            return
        self._exclude()
        if need.controlled and readings.record.origin == "table":
            self._move_off_gaps()
        rules = self._held, self._at_the_point, self._enough_left, self._pairs_agree, self._alive, self._controlled
        for doubt in (doubt for rule in (*rules, self._settled, self._surprises) for doubt in rule()):
            if self._stands(doubt):
                self.found.doubts.insert(0, doubt)
                if doubt.refused:
                    return

    def _stands(self, doubt: Doubt) -> bool:
        name = name_to_vouch(doubt, self._need)
        vouch = name and (self._vouches.get(name) or self._vouches.get(self._need.key))
        if vouch:
            self.found.doubts.append(vouch.lets_by(doubt, self._need.where))
        return not vouch

    def _doubt(self, kind: str, channel: str | None, cause: Text, refused: bool = True) -> Doubt:
        return Doubt(kind, words.AT.format(where=self._need.where, cause=cause), self._need.key, channel, refused)

    def _about(self, text: Text, column: Column, **values: float) -> Text:
        return text.format(
            channel=column.channel, unit=unit_text(column.unit), **{at: shown(one) for at, one in values.items()}
        )

    def _references(self) -> list[Column]:
        return [one for one in self._columns if one.reads == "reference" and self._taken[one.channel]]

    def _peers(self, column: Column) -> list[Column]:
        return [one for one in self._references() if one.peers and one.peers == column.peers and one is not column]

    def _exclude(self) -> None:
        need, taken = self._need, dict(self._taken)
        for column in self._columns:
            series = taken[column.channel]
            lone, level = self._readings.lone_among_others(need, column)
            if column.reads in ("reference", "display"):
                peers = [taken[one.channel] for one in self._peers(column)]
                held = not (need.is_wait or need.settling)
                if (own := impossible(series, column, held, peers)).any():
                    beside = np.flatnonzero(~own)
                    lone, level = lone | own, float(series.values[beside[np.abs(beside - own.argmax()).argmin()]])
            if not lone.any():
                continue
            causes = [self._about(words.IMPOSSIBLE, column, value=one, level=level) for one in series.values[lone]]
            cause = words.LEFT_OUT.format(cause=causes[0], count=len(causes))
            if self._stands(doubt := self._doubt("impossible", column.channel, cause, refused=False)):
                self.found.doubts.append(doubt)
                times_ms = series.times_ms[lone].tolist()
                self.found.excluded += [Excluded(column.channel, *one) for one in zip(times_ms, causes, strict=True)]
                self._taken[column.channel] = series.where(~lone)

    def _move_off_gaps(self) -> None:
        start_ms, end_ms = self.found.window["start_ms"], self.found.window["end_ms"]
        channels = [self._taken[one.channel] for one in self._references()]
        if span := clean_stretch(channels, start_ms, end_ms, self._need.duration_s or 0):
            self.found.window = self.found.window | {"start_ms": span[0], "end_ms": span[1]}
            self._taken = {name: one.between(*span) for name, one in self._taken.items()}
            first, last = (round((edge - start_ms) / 1000) for edge in span)
            cause = words.MOVED_WINDOW.format(first=first, last=last)
            self.found.doubts.append(self._doubt("unused", None, cause, refused=False))

    def _held(self) -> Iterator[Doubt]:
        window, record = self.found.window, self._readings.record
        for setting in filter(None, map(record.step, () if self._need.is_wait else self._need.dials)):
            samples = record.series(setting["channel"], window["start_ms"], window["end_ms"], window["cadence_ms"])
            if not window.get("held", True) or at_point.other_setting(samples, setting["value"]) is not None:
                cause = words.NOT_HELD.format(channel=setting["channel"], value=shown(setting["value"]))
                yield self._doubt("not_held", setting["channel"], cause)

    def _at_the_point(self) -> Iterator[Doubt]:
        for column in self._references():
            series, peers = self._taken[column.channel], [self._taken[one.channel] for one in self._peers(column)]
            # Of two, only one that need not be at the point can be told to be the stray.
            is_outvoted = column.expected is None and any(one.expected is not None for one in self._peers(column))
            can_tell = column.unit == CELSIUS and (len(peers) > 1 or is_outvoted)
            if can_tell and (value := self._astray(column, peers)) is not None:
                yield self._doubt("stray", column.channel, self._about(words.STRAY, column, value=value))
            if leap := self._leap(column, series, peers):
                cause = self._about(words.JUMP, column, before=leap[0], value=leap[1])
                yield self._doubt("jump", column.channel, cause)
            if not self._need.is_wait:
                yield from self._off_point(column, [series, *(peers if len(peers) > 1 else ())])

    def _astray(self, column: Column, peers: list[Series]) -> float | None:
        levels = {one.channel: _level(self._taken[one.channel]) for one in (column, *self._peers(column))}
        if column.channel in at_point.strays(levels, _level(peers[0]) if len(peers) == 1 else None):
            return levels[column.channel]
        return at_point.has_fallen_out(self._taken[column.channel], peers)

    def _off_point(self, column: Column, probes: list[Series]) -> Iterator[Doubt]:
        need, readings, series = self._need, self._readings, probes[0]
        if (expected := readings.expected(need, column)) is None:
            return
        value, band = at_point.elsewhere(probes, expected, column, need.settling), column.band
        if value is not None and need.duration_s and readings.has_dial(need, self.found.window):
            value = None if at_point.is_the_items_doing(series, expected, column, bool(need.controlled)) else value
        elif need.count and column.at_dial and at_point.is_nearer_the_room(_level(series), expected, column):
            value, band = _level(series), min(band, abs(expected - at_point.ROOM_C) / 2)
        if value is not None:
            cause = self._about(words.OFF_POINT, column, value=value, expected=expected, band=band)
            yield self._doubt("off_point", column.channel, cause)
        elif column.channel == need.controlled:
            later = readings.around(column.channel, series)[1]
            if (value := at_point.is_leaving(probes, later, column.matters)) is not None:
                yield self._doubt("off_point", column.channel, self._about(words.LEAVING, column, value=value))

    def _leap(self, column: Column, series: Series, peers: list[Series]) -> tuple[float, float] | None:
        need, record = self._need, self._readings.record
        at = None if need.is_wait else lasting_leap(series, column, peers)
        if (need.is_wait or need.settling) and (target := self._readings.expected(need, column)) is not None:
            at = at or sudden_departure(series, target, column.far)
        if at is not None:
            return float(series.values[at - 1]), float(series.values[at])
        wait = record.step(need.follows) if need.follows and not need.settling else None
        soon_ms = _A_MOMENT_MS if need.count is None else _A_WHILE_MS
        if not wait or wait["by_hand"] or not 0 <= series.times_ms[0] - wait["end_ms"] <= soon_ms:
            return None
        steady = record.series(column.channel, wait["end_ms"] - BLOCK_MS, wait["end_ms"], wait["cadence_ms"])
        before = at_point.has_left(steady, series, column.matters) if steady else None
        return None if before is None else (before, _level(series))

    def _pairs_agree(self) -> Iterator[Doubt]:
        """Of only two readings, neither can be told to be the lone one."""
        for column in (one for one in self._columns if one.reads == "display" and one.matters):
            values = self._taken[column.channel].values
            if len(values) == self._need.count == 2 and np.ptp(values) > column.matters:
                cause = self._about(words.PAIR_DIFFERS, column, before=values[0], value=values[1])
                yield self._doubt("repeats_differ", column.channel, cause, refused=False)

    def _enough_left(self) -> Iterator[Doubt]:
        """What a display or an item lacks costs only its own figures."""
        need, window = self._need, self.found.window
        for column in self._columns:
            lost = next((one for one in self.found.excluded if one.channel == column.channel), None)
            series, is_needed = self._taken[column.channel], column.reads == "reference" or len(need.columns) == 1
            if lost is None or need.is_wait or not is_needed:
                continue
            if len(series) < need.count if need.count else not is_whole(series, window["start_ms"], window["end_ms"]):
                yield self._doubt("impossible", column.channel, words.TOO_FEW_LEFT.format(cause=lost.cause))

    def _alive(self) -> Iterator[Doubt]:
        for column in self._references():
            series = self._readings.with_family(self._need, column) or self._taken[column.channel]
            if found := self._stuck(column, series):
                more = {"value": shown(found[0].value), "count": found[0].count, "witness": words.WITNESSES[found[1]]}
                cause = words.STILL.format(channel=column.channel, unit=unit_text(column.unit), **more)
                yield self._doubt("still", column.channel, cause)
            is_narrow = self._need.duration_s and np.ptp(series.values) <= 1
            others = self._readings.for_its_digit(self._need, column, series) if is_narrow else ()
            if is_narrow and not found and (digit := too_coarse(series.values, others, column.matters)):
                yield self._doubt("coarse", column.channel, self._about(words.COARSE, column, digit=digit))

    def _stuck(self, column: Column, series: Series) -> tuple[Stretch, Witness] | None:
        need, readings = self._need, self._readings
        if (still := longest_still(series)) is None:
            return None
        before, after = readings.around(column.channel, series)
        stretch, expected = stretch_of(series, *still, before, after), readings.expected(need, column)
        # A controller's own display may come to its set value at full speed, and a pyrometer's to the end of its range.
        is_on_its_way = expected is not None and abs(stretch.value - expected) > column.matters
        if is_on_its_way and (still[0] or not need.is_wait) and stops_dead(stretch):
            return stretch, "before"
        if need.is_wait and len(series.between(self.found.window["end_ms"] - DRIFT_WINDOW_MS, stretch.end_ms)) < 3:
            return None
        if (need.is_wait or need.settling) and np.ptp(series.values) > column.matters:
            stretch = replace(stretch, rest=stretch.rest[:1])  # a ramp says nothing of a steady signal
        peers, span = self._peers(column), (stretch.start_ms, stretch.end_ms, series.cadence_ms)
        meanwhile = (without_impossible(readings.record.series(peer.channel, *span), peer) for peer in peers)
        moves = [np.ptp(one.values) for one in meanwhile if one]
        if moves and stretch.count > SHORT_LIST and np.median(moves) > column.far:
            return stretch, "neighbours"
        around = np.concatenate((before.values, series.values, after.values))
        neighbours = [self._taken[one.channel].values for one in peers]
        windows = readings.elsewhere(need, column)
        if readings.record.origin == "log" and stretch.count <= SHORT_LIST and last_decimal(series.values) >= 0.1:
            windows = [np.round(one, 1) for one in windows]  # it may be typed off a coarser display
        witness = says_it_should_move(stretch, column.unit, around, windows, neighbours)
        return (stretch, witness) if witness else None

    def _controlled(self) -> Iterator[Doubt]:
        for column in (one for one in self._references() if one.channel == self._need.controlled):
            series = self._taken[column.channel]
            cause = self._about(words.IDLE, column, value=series.values.mean())
            if at_point.is_idle(series, self._readings.controlled(self._need)):
                yield self._doubt("idle", column.channel, cause)
            elif at_point.may_be_idle(series, self._readings.room()):
                yield self._doubt("idle", column.channel, cause, refused=False)

    def _settled(self) -> Iterator[Doubt]:
        for control in (one for one in self._references() if one.channel == self._need.controlled):
            series = self._taken[control.channel]
            if (value := settled.one_off(series, control.matters)) is not None:
                cause = self._about(words.ONE_OFF, control, value=value)
                yield self._doubt("excursion", control.channel, cause, refused=False)
                return
            cycles = find_cycles(series)
            moves = [(settled.creep(self._taken[one.channel], series, cycles), one) for one in self._peers(control)]
            for moved, column in sorted(moves, key=lambda pair: -abs(pair[0]))[:1]:
                if abs(moved) > self._need.drift:
                    cause = self._about(words.CREEPS, column, moved=round(abs(moved), 2))
                    yield self._doubt(
                        UNSETTLED, column.channel, cause, abs(moved) > max(column.matters, self._need.drift)
                    )

    def _surprises(self) -> Iterator[Doubt]:
        """What the rest of the record says against a window that is sound in itself."""
        need, window, references = self._need, self.found.window, self._references()
        if not need.duration_s or not references:
            return
        column = next((one for one in references if one.channel == need.controlled), references[0])
        series = self._taken[column.channel]
        if self._readings.record.origin != "table" and (earlier := self._readings.since_set(need, column, window)):
            earlier = without_impossible(earlier, column)
            earlier = earlier.where(np.abs(earlier.values - _level(series)) <= column.far)
            if (at := passed_over(earlier, series, column.matters)) is not None:
                minutes = round((window["start_ms"] - int(earlier.times_ms[at])) / MINUTE_MS)
                cause = self._about(words.PASSED_EXCURSION, column, value=earlier.values[at], minutes=minutes)
                yield self._doubt("unused", column.channel, cause, refused=False)
        for other, theirs in self._readings.at_the_same_value(need, column):
            if at_point.has_left(theirs, series, _APART * column.matters) is not None:
                values = {"value": shown(_level(series)), "other": shown(_level(theirs)), "key": other.key}
                cause = words.OTHER_LEVEL.format(channel=column.channel, unit=unit_text(column.unit), **values)
                yield self._doubt("repeats_differ", column.channel, cause, refused=False)
                return


def _level(series: Series) -> float:
    return float(np.median(series.values))
