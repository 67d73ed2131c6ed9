"""Cuts a log up as a description asks. For each setting it finds the stay that counts, or says why there is none."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from daq.description import log_words as words
from daq.description.acts import Arrive, Origin, Readings, Setting, Settle, Stage, Timed
from daq.description.log_order import in_their_places
from daq.description.log_stay import Attempt, Screen
from daq.description.log_times import Acts, aimed_ms, by_hand_ms, chosen_ms
from daq.description.logged import Logged, Stay
from daq.description.sheet import is_logged
from daq.description.walk import Place, walk
from daq.evidence.at_point import is_like_the_room
from daq.evidence.needs import Column
from daq.evidence.screen import DOUBT, MISSING
from daq.evidence.words import AT
from daq.metrology.oscillation import find_cycles, is_on_off
from daq.metrology.series import MINUTE_MS
from daq.sequencer.result import Doubt
from daq.sequencer.text import Text

UNDECIDED = "which_stay"
"""The kind of the doubt that asks which of several stays counts."""
_LEFTOVER_MS = 20 * MINUTE_MS
"""What is left of an earlier level just after a setting is not the stay that it began."""
_AT_AN_END_MS = 5 * MINUTE_MS


def needed_channels(stages: Sequence[Stage]) -> set[str]:
    """Those without which a log has nothing to evaluate."""
    acts = [act for act, _ in walk(stages, "log")]
    timed = {one.channel for act in acts if isinstance(act, Timed) for one in act.columns if one.reads == "reference"}
    return timed | {act.column.channel for act in acts if isinstance(act, Settle)}


def cut(stages: Sequence[Stage], log: Logged, screen: Screen, patience_s: float) -> list[Doubt]:
    """Journals the steps that the log shows, and the doubts that it leaves. Those are returned too."""
    acts, traces = list(walk(stages, "log")), log.transcript.traces
    if fixed := next((act for act, _ in acts if isinstance(act, Timed) and act.clause), None):
        taken = (act for act, place in acts if isinstance(act, Readings | Timed) and place.setting)
        channels = {column.channel for act in taken for column in act.columns}
        log.thin(channels, fixed.cadence_s, fixed.clause or "", fixed.longest_cadence_s or fixed.cadence_s)
    for act, place in acts:
        if isinstance(act, Readings) and place.setting is None and is_logged(act, place, traces):
            _first_reading(act, log)

    visits = [
        _Visit(setting, place, [one for one in acts if one[1].setting is setting], log, screen, patience_s)
        for setting, place in acts
        if isinstance(setting, Setting)
    ]
    visits = [visit for visit in visits if visit.is_logged]
    in_turn = [visit for visit in visits if visit.in_turn]
    for visit, stays in zip(in_turn, in_their_places([one.stays for one in in_turn]), strict=True):
        visit.stays = stays
    doubts, before = list[Doubt](), None
    for at, visit in enumerate(visits):
        if all(one.condition is None or one.condition(screen(log.transcript.record())) for one in visit.place.ifs):
            found = visit.cut(before, visits[at + 1 :])
            doubts += found if visit.place.is_called_for(screen(log.transcript.record())) else ()
            before = visit.stay or before
    for number, doubt in enumerate(dict.fromkeys(doubts), 1):
        log.transcript.step(f"{DOUBT}/{number}", DOUBT, log.end_ms, log.end_ms, {DOUBT: doubt.as_json()})
    return doubts


def _guide(setting: Setting, acts: Acts) -> Column:
    """The channel that shows where the item is: the one that is waited for, or else the first that is read."""
    waited = [act.column for act, _ in acts if isinstance(act, Settle)]
    read = [act.columns[0] for act, _ in acts if isinstance(act, Readings | Timed)]
    return [*waited, *read, Column(setting.channel, setting.unit)][0]


def _first_reading(act: Readings, log: Logged) -> None:
    """The room is checked before the work."""
    name = act.columns[0].channel
    if series := log.series(name, log.start_ms - 1, log.end_ms):
        first_ms = int(series.times_ms[0])
        log.transcript.window(act.key, first_ms - series.cadence_ms, first_ms, series.cadence_ms, [name])


class _Visit:
    """A setting and what is done at it. Its timing and its readings may come from two different stays."""

    def __init__(
        self, setting: Setting, place: Place, acts: Acts, log: Logged, screen: Screen, patience_s: float
    ) -> None:
        assert isinstance(setting.value, float)
        self.place, self.point = place, setting.value
        self.stay: Stay | None = None
        self._setting, self._log, self._screen, self._patience_s = setting, log, screen, patience_s
        self._timed = [
            one for one in acts if one[1].timing or (isinstance(one[0], Timed) and one[0].after_s is not None)
        ]
        self._rest = [one for one in acts if one not in self._timed or isinstance(one[0], Arrive)]
        self._guide, self._settle = (
            _guide(setting, acts),
            next((act for act, _ in acts if isinstance(act, Settle)), None),
        )
        self.in_turn, self.is_again = setting.in_turn, bool(place.ifs) or setting.in_turn
        self._has_dial, self._moment_key = setting.channel in log.transcript.traces, f"{setting.key}_at"
        self._has_readings = setting.in_turn or any(
            isinstance(act, Timed) or (isinstance(act, Readings) and is_logged(act, at, log.transcript.traces))
            for act, at in self._rest
        )
        self.is_logged = self._has_readings or bool(self._timed)
        self.stays = self._stays()

    def cut(self, before: Stay | None, later: Sequence["_Visit"]) -> list[Doubt]:
        stays = self.stays
        if before and (self.in_turn or (self.is_again and before.value == self.point)):
            stays = [stay for stay in stays if stay.start_ms >= before.end_ms]
        if not stays:
            cause = (words.NO_STAY_IN_TURN if self.in_turn else words.NO_STAY).format(
                point=self.point, key=self._moment_key
            )
            if not self._has_dial and any(isinstance(act, Timed) and act.cycling for act, _ in self._rest):
                cause = words.OR_ELSEWHERE.format(cause=cause, key=self._setting.key)
            return [self._doubt(MISSING, cause)]
        doubts, timed = list[Doubt](), None
        if timing := self.place.timing:
            fair = [stay for stay in stays if stay.commanded and self._begins_at(timing.origin, stay)]
            attempts = [self._attempt(self._with_trims(stay)).take(self._timed, timed=True) for stay in fair]
            if attempts:
                timed = self._keep(attempts, before, later, None, doubts)
            elif timing.required:
                doubts.append(self._doubt(MISSING, self._no_origin(timing.origin)))
        if self._has_readings:
            aimed = [*aimed_ms(self._log, self._rest).values(), *filter(None, chosen_ms(self._log, self._rest))]
            aimed = aimed or by_hand_ms(self._log, (act for act, _ in self._rest))
            stays = [one for one in stays if any(one.start_ms <= at < one.end_ms for at in aimed)] or stays
            self._keep([self._readings_in(stay, timed) for stay in stays], before, later, timed, doubts)
        return doubts

    def _stays(self) -> list[Stay]:
        log, setting, guide = self._log, self._setting, self._guide
        set_ms = log.moment_ms(self._moment_key)
        if self._has_dial:
            low, high = setting.allowed or (self.point - guide.band, self.point + guide.band)
            stays = [stay for stay in log.settings(setting.channel) if low <= stay.value <= high]
            return stays if set_ms is None else sorted(stays, key=lambda stay: abs(stay.start_ms - set_ms))[:1]
        dial = log.typed.get(setting.key, self.point)
        if display := setting.shown_by:
            guide = display if display.channel in log.transcript.traces else replace(guide, band=display.band)
        seen = log.visits(
            guide, self.point if setting.trimmed else dial, self._settle.criterion if self._settle else None
        )
        stays = [replace(stay, value=dial) for stay in seen]
        if set_ms is None:
            return stays or self._chosen_stay(dial)
        moments = (log.moment_ms(key) or 0 for key in log.typed if key.endswith("/set_at"))
        next_ms = min((at_ms for at_ms in moments if at_ms > set_ms), default=log.end_ms)
        ends = (stay.end_ms for stay in stays if set_ms + _LEFTOVER_MS < stay.end_ms and stay.start_ms < next_ms)
        return [Stay(dial, set_ms, min(next_ms, next(ends, next_ms)), True)]

    def _chosen_stay(self, dial: float) -> list[Stay]:
        """An item that holds quite another temperature is found only by the operator's word for its dial and window."""
        start_ms, end_ms = chosen_ms(self._log, self._rest)
        if self._setting.key not in self._log.typed or start_ms is None or end_ms is None:
            return []
        level = float(np.median(self._log.series(self._guide.channel, start_ms, end_ms).values))
        stays = self._log.visits(self._guide, level)
        return [replace(one, value=dial) for one in stays if one.start_ms < end_ms and start_ms < one.end_ms]

    def _with_trims(self, stay: Stay) -> Stay:
        for other in self.stays if self._setting.trimmed else ():
            stay = replace(stay, end_ms=other.end_ms) if other.start_ms == stay.end_ms else stay
        return stay

    def _begins_at(self, origin: Origin, stay: Stay) -> bool:
        value = self._log.value_at(origin.channel, stay.start_ms)
        if value is None:
            return origin.blind and self._log.is_below_range(origin.channel, stay, self._guide.band)
        return origin.holds(value)

    def _no_origin(self, origin: Origin) -> Text:
        span = (words.BELOW if origin.low is None else words.BETWEEN).format(low=origin.low, high=origin.high)
        return words.NO_ORIGIN.format(point=self.point, channel=origin.channel, origin=span)

    def _attempt(self, stay: Stay) -> Attempt:
        return Attempt(self._log, self._screen, stay, self._setting, self._patience_s)

    def _readings_in(self, stay: Stay, timed: Attempt | None) -> Attempt:
        attempt = self._attempt(stay := self._before_it_was_off(stay))
        if timed and timed.stay.start_ms == stay.start_ms:  # as on the bench, one operation follows another
            attempt.ready_ms = timed.ready_ms
        elif timed and not self._setting.trimmed:  # the timing goes by its own setting
            attempt.transcript.steps = [*timed.transcript.steps]
        is_vouched = stay.commanded or any(chosen_ms(self._log, self._rest))
        if not is_vouched and is_like_the_room(self._level(stay)) and not self._shows_control(stay):
            about = {"channel": self._guide.channel, "key": self._moment_key}
            cause = words.MAYBE_OFF.format(**about, **attempt.minutes(stay.start_ms, stay.end_ms))
            if min(stay.start_ms - self._log.start_ms, self._log.end_ms - stay.end_ms) < _AT_AN_END_MS:
                attempt.lack(self._setting.key, self.place, cause)
                return attempt
            attempt.doubts.append(replace(self._doubt("idle", cause), refused=False))
        return attempt.take(self._rest, timed=False)

    def _before_it_was_off(self, stay: Stay) -> Stay:
        """Near the room's temperature, nothing but the end of its cycles shows where an item was switched off."""
        if stay.commanded or not is_like_the_room(self._level(stay)):
            return stay
        ends = range(stay.end_ms, stay.start_ms + 2 * _LEFTOVER_MS, -_LEFTOVER_MS // 2)
        return next(filter(self._shows_control, (replace(stay, end_ms=end_ms) for end_ms in ends)), stay)

    def _level(self, stay: Stay) -> float:
        values = self._log.transcript.series(self._guide.channel, stay.start_ms, stay.end_ms, 1).values
        return float(np.median(values[len(values) // 2 :])) if len(values) else np.inf

    def _shows_control(self, stay: Stay) -> bool:
        later = replace(stay, start_ms=(2 * stay.start_ms + stay.end_ms) // 3)
        heater = self._log.output(self._settle.output if self._settle else None, later)
        if heater and is_on_off(heater.values, is_output=True):
            return True
        return find_cycles(self._log.sound(self._guide, later.start_ms, later.end_ms), heater) is not None

    def _keep(
        self,
        attempts: list[Attempt],
        before: Stay | None,
        later: Sequence["_Visit"],
        timed: Attempt | None,
        doubts: list[Doubt],
    ) -> Attempt | None:
        """Puts the attempt that counts on record."""
        best = self._narrowed(attempts, before, later, timed)
        if len(best) > 1:
            stays = "; ".join(
                "{first:g}–{last:g}".format_map(one.minutes(one.stay.start_ms, one.stay.end_ms)) for one in best
            )
            doubts.append(
                self._doubt(UNDECIDED, words.WHICH_STAY.format(point=self.point, stays=stays, key=self._moment_key))
            )
            return None
        (kept,), log = best, self._log
        log.transcript.steps, self.stay = kept.transcript.steps, kept.stay
        log.notes += kept.notes
        for other in (one.stay for one in attempts if one is not kept and not (one.lacks or self.in_turn)):
            log.notes.append(
                f"The stay at {other.value:g} °C in {log.minutes(other.start_ms, other.end_ms)} is not used here."
            )
        doubts += [*kept.doubts, *(lack for lack in kept.lacks if lack.kind == MISSING)]
        return kept

    def _narrowed(
        self, attempts: list[Attempt], before: Stay | None, later: Sequence["_Visit"], timed: Attempt | None
    ) -> list[Attempt]:
        """The dial, the signs of control and the program's order, each for as long as several stays would do."""
        best = [one for one in attempts if not one.lacks]
        if not best:
            return [max(attempts, key=lambda one: (len(one.transcript.steps), one.stay.end_ms - one.stay.start_ms))]

        def narrow(is_better: Callable[[Stay], bool]) -> None:
            best[:] = [one for one in best if is_better(one.stay)] or best

        if self._setting.trimmed and len({one.stay.value for one in best}) > 1:
            narrow(lambda stay: not any(one.stay.start_ms == stay.end_ms for one in attempts))
        nearest = min(abs(one.stay.value - self.point) for one in best)
        narrow(lambda stay: abs(stay.value - self.point) == nearest)
        narrow(lambda stay: timed is not None and stay.start_ms == timed.stay.start_ms)
        narrow(lambda stay: not is_like_the_room(self._level(stay)) or stay.commanded or self._shows_control(stay))
        if len(best) > 1 and any(visit.point == self.point and visit.is_again for visit in later):
            return best[:1]  # the others are for when it comes to the point again
        if len(best) > 1 and not any(one.doubts for one in best):
            since_ms = before.end_ms if before else self._log.start_ms
            nexts = [stay.start_ms for visit in later[:1] for stay in visit.stays if stay.start_ms >= since_ms]
            narrow(lambda stay: since_ms <= stay.start_ms and stay.end_ms <= max(nexts, default=self._log.end_ms))
        return best

    def _doubt(self, kind: str, cause: Text) -> Doubt:
        return Doubt(kind, AT.format(where=self.place.stage.title, cause=cause), self._setting.key, refused=True)
