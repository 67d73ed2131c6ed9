"""Takes the evidence of one setting from one stay of a log, as the bench would have taken it."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from daq.bench.values import to_ms
from daq.description import log_words as words
from daq.description.acts import Act, Arrive, Pause, Readings, Setting, Settle, Timed
from daq.description.log_spans import first_span, last_spans
from daq.description.log_times import Acts, aimed_ms, by_hand_ms, chosen_ms
from daq.description.logged import JITTER, Logged, Stay
from daq.description.sheet import is_logged, is_reaimed, sighting_moment
from daq.description.transcript import Transcript
from daq.description.walk import Place
from daq.errors import InputError
from daq.evidence.at_point import is_like_the_room
from daq.evidence.examination import UNSETTLED
from daq.evidence.screen import MISSING, Evidence
from daq.evidence.words import AT
from daq.metrology.approach import arrival_ms
from daq.metrology.oscillation import PERIODS_A_WINDOW, find_cycles
from daq.metrology.series import MINUTE_MS
from daq.metrology.stability import BLOCK_MS, is_whole
from daq.metrology.steady import LEAST_CADENCES, hunting_since, steady_since
from daq.sequencer.record import Record
from daq.sequencer.result import Doubt
from daq.sequencer.text import Text
from daq.store.runs import Step

Screen = Callable[[Record], Evidence]
_MOST_LISTS = 3
"""So many are tried, from the end of a stay backwards, if the rules refuse them."""


class Attempt:
    """It works on a copy of the transcript, so that several stays can be tried."""

    def __init__(self, log: Logged, screen: Screen, stay: Stay, setting: Setting, patience_s: float) -> None:
        self.stay, self.notes = stay, list[str]()
        self.lacks: list[Doubt] = []
        """Why evidence is missing or refused."""
        self.doubts: list[Doubt] = []
        self.transcript: Transcript = replace(log.transcript, steps=[*log.transcript.steps])
        self.ready_ms = self._earliest_ms = stay.start_ms
        """From when the next readings may be taken. A window of whole cycles may begin at the earliest."""
        self._log, self._screen, self._patience_s = log, screen, patience_s
        self._has_dial = setting.channel in log.transcript.traces or setting.key in log.typed
        self._in_turn, self._is_batch = setting.in_turn, False
        self._steady: Settle | None = None
        self._chosen: list[int | None] = [None, None]
        self._settled_ms = stay.start_ms
        """When the time that the standard gives for settling is over."""
        self._steady_ms = self._arrived_ms = self._read_ms = stay.start_ms
        self._read: set[str] = set()
        """The channels whose lists have been taken, up to `_read_ms`."""
        self.transcript.steps = [step for step in self.transcript.steps if step.key != setting.key]
        typed = {"typed": True} if setting.key in log.typed else {}
        self.transcript.setting(setting.key, stay.start_ms, setting.channel, stay.value, **typed)

    def take(self, acts: Acts, timed: bool) -> "Attempt":
        """`timed`: the stay began at the origin, so it shows how long the item took."""
        self._chosen = chosen_ms(self._log, acts)
        self._is_batch = any(isinstance(act, Readings) and act.batch for act, _ in acts)
        for act, place in acts:
            is_wanted = all(one.condition is None or one.condition(self._evidence()) for one in place.ifs)
            if is_wanted and not self._take(act, place, acts, timed):
                break
        return self

    def lack(self, key: str, place: Place, cause: Text) -> bool:
        self.lacks.append(Doubt(MISSING, AT.format(where=place.stage.title, cause=cause), key, refused=True))
        return False

    def minutes(self, start_ms: int, end_ms: int) -> dict[str, float]:
        return {"first": self._minute(start_ms), "last": self._minute(end_ms)}

    def _minute(self, time_ms: int) -> float:
        return round((time_ms - self._log.start_ms) / MINUTE_MS, 1)

    def _evidence(self) -> Evidence:
        return self._screen(self.transcript.record())

    def _take(self, act: Act, place: Place, acts: Acts, timed: bool) -> bool:
        """Returns whether what follows can be taken."""
        match act:
            case Arrive():
                return self._arrive(act, place, timed or (place.timing is None and self.stay.commanded))
            case Pause(since=None):
                return self._hold(act, place)
            case Pause() if not timed:
                self._earliest_ms = self._settled_ms = max(self._earliest_ms, self._arrived_ms + to_ms(act.seconds))
            case Settle():
                return self._settle(act, place, timed)
            case Timed() if any(self._chosen):
                self._chosen_window(act, place)
            case Timed():
                self._window(act, place)
            case Readings() if is_logged(act, place, self.transcript.traces):
                if act.batch:
                    self._last_readings(act, place)
                else:
                    self._readings(act, place, acts)
        return True

    def _hold(self, act: Pause, place: Place) -> bool:
        start_ms = max(self.ready_ms, self._read_ms)
        self.ready_ms = self._earliest_ms = end_ms = start_ms + to_ms(act.seconds)
        if end_ms > self.stay.end_ms:
            cause = words.SHORT_HOLD.format(end=self._minute(self.stay.end_ms), **self.minutes(start_ms, end_ms))
            return self.lack(act.key, place, cause)
        self.transcript.step(act.key, "wait", start_ms, end_ms, {"time_ms": end_ms})
        return True

    def _arrive(self, act: Arrive, place: Place, is_fair: bool) -> bool:
        """An item fails for not arriving only if it was given as long as the bench gives it."""
        log, stay = self._log, self.stay
        seen = log.sound(act.column, stay.start_ms, stay.end_ms)
        arrived_ms = arrival_ms(seen, act.point, act.band)
        waited_s = (stay.end_ms - stay.start_ms) / 1000
        had_its_time = waited_s >= (2 * act.stated_s if is_fair and act.stated_s else self._patience_s)
        if is_fair if arrived_ms else stay.commanded and had_its_time:
            end_ms = arrived_ms or stay.end_ms
            cadence_ms = log.series(act.column.channel, stay.start_ms, end_ms).cadence_ms
            if not self.transcript.step_is_there(act.key):
                self.transcript.wait(act.key, stay.start_ms, end_ms, cadence_ms, arrived_ms, by_hand=False)
        if arrived_ms is None and seen:  # if it holds another temperature, its figures will show that
            level = float(np.median(seen.values[len(seen) // 2 :]))
            is_its_own_fault = (stay.commanded or any(self._chosen)) and self._has_dial and not is_like_the_room(level)
            if is_its_own_fault or abs(level - act.point) <= act.column.band:
                arrived_ms = arrival_ms(seen, level, act.band) or stay.start_ms
        if arrived_ms is None:
            span = self.minutes(stay.start_ms, stay.end_ms)
            cause = words.NEVER_NEAR.format(channel=act.column.channel, band=act.band, point=act.point, **span)
            return self.lack(act.key, place, cause)
        self._arrived_ms = arrived_ms
        return True

    def _settle(self, act: Settle, place: Place, timed: bool) -> bool:
        log, stay = self._log, replace(self.stay, start_ms=max(self._arrived_ms, self._read_ms))
        act = (
            replace(act, criterion=replace(act.criterion, target=stay.value))
            if act.criterion.target is not None
            else act
        )
        proof = log.steady(act.column, stay, act.criterion, act.output)
        if timed and act.title:
            end_ms = proof[1] if proof else min(stay.end_ms, stay.start_ms + to_ms(act.give_up_s or self._patience_s))
            cadence_ms = log.series(act.column.channel, stay.start_ms, end_ms).cadence_ms
            self.transcript.wait(act.key, stay.start_ms, end_ms, cadence_ms, proof[0] if proof else None, by_hand=False)
            self.notes.append(f"{act.key} is timed from {log.minutes(stay.start_ms)}.")
            return True
        if any(self._chosen):
            self._steady = act
            return True
        if proof is None:
            cause = words.NEVER_STEADY.format(channel=act.column.channel, **self.minutes(stay.start_ms, stay.end_ms))
            seen = log.sound(act.column, stay.start_ms, stay.end_ms)
            if is_seldom := seen.cadence_ms > JITTER * (wanted_ms := act.criterion.proof_ms / LEAST_CADENCES):
                cause = words.TOO_SELDOM.format(
                    key=act.key, wanted=round(wanted_ms / 1000, 1), found=seen.cadence_ms / 1000
                )
            elif anywhere := log.steady(act.column, stay, replace(act.criterion, target=None), act.output):
                level = round(float(np.median(seen.between(anywhere[0], stay.end_ms).values)), 1)
                cause = words.STEADY_ELSEWHERE.format(channel=act.column.channel, level=level, band=act.criterion.band)
            since_ms = hunting_since(seen, stay.start_ms, stay.end_ms)
            if since_ms is None or not stay.commanded or (is_seldom and self._in_turn):
                return self.lack(act.key, place, cause)
            # Its readings can fail it, and the refusal keeps them from passing it.
            self.doubts.append(Doubt("unsteady", AT.format(where=place.stage.title, cause=cause), act.key, None, True))
            self._earliest_ms, self._steady_ms = max(self._earliest_ms, since_ms), since_ms
            self.ready_ms = max(self.ready_ms, since_ms)
            return True
        self._steady, self._steady_ms = act, proof[1]
        if self._in_turn or self._is_batch:
            cadence_ms = log.series(act.column.channel, *proof).cadence_ms
            self.transcript.wait(act.key, stay.start_ms, proof[1], cadence_ms, proof[0], by_hand=False)
        self._earliest_ms, self.ready_ms = max(self._earliest_ms, proof[0]), max(self.ready_ms, proof[1])
        return True

    def _free_ms(self, act: Readings | Timed) -> int:
        """No reading counts twice."""
        is_read = any(column.channel in self._read for column in act.columns)
        return max(self.ready_ms, self._read_ms) if is_read else self.ready_ms

    def _window(self, act: Timed, place: Place) -> None:
        """A window that has a gap, or that the rules refuse, moves on to the first stretch that will do."""
        stay, duration_ms, wanted_ms = self.stay, to_ms(act.duration_s), self._length_ms(act)
        if act.after_s is not None:
            start_ms = stay.start_ms + to_ms(act.after_s)
        elif act.cycling:  # the cycles that prove it steady are steady ones, so a short log may count them in
            start_ms = self._start_ms(act, place, wanted_ms)
        else:
            start_ms = self._free_ms(act)
        channels = self._channels(act)
        cadence_ms = max(self._log.series(name, start_ms, start_ms + wanted_ms).cadence_ms for name in channels)
        longest_s = act.longest_cadence_s or act.cadence_s
        if start_ms + duration_ms - stay.end_ms >= cadence_ms:
            span, end = self.minutes(start_ms, start_ms + duration_ms), self._minute(stay.end_ms)
            cause = words.TOO_SHORT.format(key=act.key, end=end, **span)
            if act.cycling and stay.end_ms - stay.start_ms < duration_ms:
                cause = words.SHORT_STAY.format(minutes=act.duration_s / 60, **self.minutes(stay.start_ms, stay.end_ms))
            self.lack(act.key, place, cause)
            return
        if cadence_ms > JITTER * to_ms(longest_s):
            self.lack(act.key, place, words.TOO_SELDOM.format(key=act.key, wanted=longest_s, found=cadence_ms / 1000))
            return

        first: Doubt | None = None
        latest: tuple[int, int] | None = None  # of the windows in which a probe only has not quite settled
        may_wait = not by_hand_ms(self._log, [act])
        at_ms, stride_ms = start_ms, max(1, MINUTE_MS // cadence_ms) * cadence_ms
        while at_ms + duration_ms - stay.end_ms < cadence_ms:
            end_ms = max(at_ms + duration_ms, min(at_ms + wanted_ms, stay.end_ms))
            self.transcript.window(act.key, at_ms, end_ms, cadence_ms, channels)
            trouble = self._trouble(act, place, at_ms, end_ms)
            if trouble is None and (at_ms == start_ms or self._is_still_steady(end_ms)):
                if not (may_wait and (examined := self._evidence().examined(act.key)) and examined.unsettled):
                    self._taken(act, place, at_ms, end_ms, first)
                    return
                latest = at_ms, end_ms
            self.transcript.steps = self.transcript.steps[:-1]
            first, at_ms = first or trouble, at_ms + stride_ms * (1 if trouble and trouble.kind == MISSING else 5)
            if act.fixed:
                break
        if latest is not None:
            self.transcript.window(act.key, *latest, cadence_ms, channels)
            self._taken(act, place, *latest, first)
            return
        assert first is not None
        self.lacks.append(first)
        # What is refused stays on record, so that the rules can say why, and a person can vouch for it.
        end_ms = max(start_ms + duration_ms, min(start_ms + wanted_ms, stay.end_ms))
        self.transcript.window(act.key, start_ms, end_ms, cadence_ms, channels)

    def _taken(self, act: Timed, place: Place, start_ms: int, end_ms: int, passed_over: Doubt | None) -> None:
        if passed_over and passed_over.kind != UNSETTLED and (passed_over.kind != MISSING or act.after_s is not None):
            self._passed_over(passed_over)
        self.notes.append(f"{act.key} is taken from {self._log.minutes(start_ms, end_ms)}.")
        self.ready_ms = max(self.ready_ms, end_ms)
        self._beside_the_hand(act, place, start_ms, end_ms)

    def _start_ms(self, act: Timed, place: Place, wanted_ms: int) -> int:
        """Of a window of whole cycles. It goes where the operator was reading the indicator, if that is known."""
        log, stay, by_hand = self._log, self.stay, by_hand_ms(self._log, [act])
        best_ms = (by_hand[0] + by_hand[-1] - wanted_ms) // 2 if by_hand else self.ready_ms
        best_ms, latest_ms = min(best_ms, stay.end_ms - wanted_ms), stay.end_ms - to_ms(act.duration_s)
        is_short = self._earliest_ms > (min(latest_ms, by_hand[0]) if by_hand else latest_ms)
        if is_short and log.begins_a_file(self._arrived_ms) and self._arrived_ms <= latest_ms:
            self._earliest_ms = self._arrived_ms  # it was there already, and the readings have proved it steady
            if not by_hand:  # times that were typed are the operator's word that it had settled
                self._doubt("assumed_settling", act, place, words.BEGINS_SETTLED.format(key=f"{act.key}/from"))
        return max(self._earliest_ms, best_ms)

    def _chosen_window(self, act: Timed, place: Place) -> None:
        """It does not move. The rules of evidence still hold, and the protocol says what speaks against it."""
        log, stay, (start_ms, end_ms) = self._log, self.stay, self._chosen
        start_ms = start_ms or max(self._arrived_ms, (end_ms or 0) - self._length_ms(act))
        end_ms = end_ms or min(stay.end_ms, start_ms + self._length_ms(act))
        cadence_ms = max(log.series(name, start_ms, max(start_ms, end_ms)).cadence_ms for name in self._channels(act))
        if objection := self._objection(act, start_ms + cadence_ms, end_ms - start_ms, end_ms):
            typed = f"{act.key}/from and /to give {log.minutes(start_ms, end_ms)} of the log"
            raise InputError(f"{typed}, and {objection}. Check those times.")
        self.transcript.window(act.key, start_ms, end_ms, cadence_ms, self._channels(act))
        self.notes.append(f"{act.key} is taken from {log.minutes(start_ms, end_ms)}, as typed.")
        chosen, settle = replace(stay, start_ms=start_ms, end_ms=end_ms), self._steady
        if trouble := self._trouble(act, place, start_ms, end_ms):
            self.lacks.append(trouble)
        elif settle and not log.steady(settle.column, chosen, settle.criterion, settle.output):
            self._doubt("unsteady", act, place, words.CHOSEN_UNSTEADY.format(channel=settle.column.channel))
        self._beside_the_hand(act, place, start_ms, end_ms)

    def _objection(self, act: Timed, first_ms: int, length_ms: int, end_ms: int) -> str | None:
        log, stay = self._log, self.stay
        if first_ms < self._arrived_ms or end_ms > stay.end_ms + MINUTE_MS:
            return f"the item is at {stay.value:g} °C only from {log.minutes(self._arrived_ms, stay.end_ms)}"
        if first_ms < self._settled_ms and not log.begins_a_file(self._arrived_ms):
            return f"the time for settling is over only at {log.minutes(self._settled_ms)}"
        return f"the readings must last {act.duration_s / 60:g} min" if length_ms < to_ms(act.duration_s) else None

    def _beside_the_hand(self, act: Timed, place: Place, start_ms: int, end_ms: int) -> None:
        by_hand, span = by_hand_ms(self._log, [act]), self.minutes(start_ms, end_ms)
        if count := sum(not start_ms - BLOCK_MS <= at_ms <= end_ms + BLOCK_MS for at_ms in by_hand):
            self._doubt("other_time", act, place, words.OTHER_TIME.format(count=count, **span))
        elif by_hand and 2 * (max(by_hand) - min(by_hand)) < min(end_ms - start_ms, to_ms(act.duration_s)):
            self._doubt("other_time", act, place, words.BUNCHED.format(**span))

    def _doubt(self, kind: str, act: Timed, place: Place, cause: Text) -> None:
        self.doubts.append(Doubt(kind, AT.format(where=place.stage.title, cause=cause), act.key))

    def _channels(self, act: Timed) -> list[str]:
        columns = [*act.columns, *(act.cycling.by_hand.columns if act.cycling else ())]
        names = [*(column.channel for column in columns), act.cycling and act.cycling.output]
        return [name for name in names if name and name in self.transcript.traces]

    def _length_ms(self, act: Timed) -> int:
        """Whole periods: enough to find three cycles wherever in one it begins, and for the readings by hand."""
        if act.cycling is None:
            return to_ms(act.duration_s)
        stay = replace(self.stay, start_ms=min(self._earliest_ms, self._steady_ms - 3 * BLOCK_MS))
        cycles = find_cycles(
            self._log.sound(act.cycling.control, stay.start_ms, stay.end_ms), self._log.output(act.cycling.output, stay)
        )
        told_s = self._log.typed.get(act.cycling.timed) or act.cycling.stated_s or 0
        period_ms = float(np.diff(cycles.edges_ms).mean()) if cycles else to_ms(told_s)
        by_hand = by_hand_ms(self._log, [act]) or [0]
        least_ms = max(to_ms(act.duration_s), max(by_hand) - min(by_hand))
        if not period_ms:
            return least_ms
        periods = max(PERIODS_A_WINDOW, math.ceil(least_ms / period_ms - 0.05))
        return max(to_ms(act.duration_s), round(periods * period_ms))

    def _trouble(self, act: Timed, place: Place, start_ms: int, end_ms: int) -> Doubt | None:
        for column in (one for one in act.columns if one.reads == "reference"):
            if not is_whole(self._log.series(column.channel, start_ms, end_ms), start_ms, end_ms):
                cause = words.GAP.format(channel=column.channel, first=self._minute(start_ms))
                return Doubt(MISSING, AT.format(where=place.stage.title, cause=cause), act.key, column.channel, True)
        return self._evidence().refusal(act.key)

    def _is_still_steady(self, end_ms: int) -> bool:
        """A window that has moved must not have run into the item's leaving the point."""
        if (settle := self._steady) is None:
            return True
        seen = self._log.sound(settle.column, self._arrived_ms, end_ms)
        return steady_since(seen, end_ms, settle.criterion, self._log.output(settle.output, self.stay)) is not None

    def _readings(self, act: Readings, place: Place, acts: Acts) -> None:
        start_ms, until_ms = self._free_ms(act), self.stay.end_ms
        if is_reaimed(place, acts):
            aimed = aimed_ms(self._log, acts)
            if act.key not in aimed:
                return
            start_ms = aimed[act.key]
            if not self._steady_ms <= start_ms < until_ms:
                log = self._log
                raise InputError(
                    f"{sighting_moment(act).key} is {log.minutes(start_ms)} into the log, and the source is steady at "
                    f"{self.stay.value:g} °C only from {log.minutes(self._steady_ms, until_ms)}. Check that time."
                )
            until_ms = min([until_ms, *(at for key, at in aimed.items() if key != act.key and at >= start_ms)])
        taken = [self._log.sound(column, start_ms, until_ms) for column in act.columns]
        if (span := first_span(taken, start_ms, act.count)) is None:
            self.lack(
                act.key, place, words.TOO_FEW.format(key=act.key, count=act.count, **self.minutes(start_ms, until_ms))
            )
            return
        channels, end_ms = [column.channel for column in act.columns], span[1]
        self.transcript.window(act.key, *span, max(series.cadence_ms for series in taken), channels)
        if self._in_turn or span[0] != start_ms:
            self.notes.append(f"{act.key} is taken from {self._log.minutes(*span)}.")
        if not is_reaimed(place, acts):
            self._read_ms, self._read = max(self._read_ms, end_ms), self._read | set(channels)
        if refusal := self._evidence().refusal(act.key):
            self.lacks.append(refusal)

    def _last_readings(self, act: Readings, place: Place) -> None:
        """The last that are steady, since by then a slow item has had the longest to follow."""
        log, stay = self._log, self.stay
        if any(doubt.refused for doubt in self.doubts):  # a source that hunts is no fault of the items
            return
        columns = [column for column in act.columns if column.channel in self.transcript.traces]
        channels, span = [column.channel for column in columns], (self._earliest_ms, stay.end_ms)
        needed = [log.sound(column, *span) for column in columns if not column.in_batch]
        items = [log.series(column.channel, *span) for column in columns if column.in_batch]
        refusals, until_ms = list[tuple[Doubt, list[Step]]](), stay.end_ms
        for start_ms, end_ms in last_spans(needed, items, act.count):
            if end_ms > until_ms or len(refusals) == _MOST_LISTS or not self._is_still_steady(end_ms):
                continue
            self.transcript.window(act.key, start_ms, end_ms, max(one.cadence_ms for one in needed), channels)
            if (refusal := self._evidence().refusal(act.key)) is None:
                self._passed_over(refusals[0][0] if refusals else None)
                self.notes.append(f"{act.key} is taken from {log.minutes(start_ms, end_ms)}.")
                return
            refusals.append((refusal, self.transcript.steps))
            self.transcript.steps, until_ms = self.transcript.steps[:-1], start_ms
        if refusals:  # what is refused stays on record, so that a person can vouch for it
            refusal, self.transcript.steps = refusals[0]
            self.lacks.append(refusal)
        else:
            self.lack(act.key, place, words.TOO_FEW.format(key=act.key, count=act.count, **self.minutes(*span)))

    def _passed_over(self, refusal: Doubt | None) -> None:
        if refusal:
            kind = "unused" if refusal.kind == MISSING else refusal.kind
            self.doubts.append(
                Doubt(kind, words.PASSED_OVER.format(cause=refusal.message), refusal.key, refusal.channel)
            )
