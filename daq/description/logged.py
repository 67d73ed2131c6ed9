"""A logger's file in the bench's place: its channels by role, and the item's stays at its set values."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from daq.bench.values import to_ms
from daq.description.transcript import Transcript
from daq.errors import InputError
from daq.evidence.needs import Column
from daq.evidence.possible import runs_of, without_impossible
from daq.metrology.cadence import cadences_ms, usual_cadence_ms
from daq.metrology.series import MINUTE_MS, Floats, Series, Times
from daq.metrology.stability import BLOCK_MS
from daq.metrology.steady import Criterion, steady_since

JITTER = 1.05
_HELD_SAMPLES = 3
_LOOK_EVERY_MS = 10_000
_LEVEL_MS = 15 * MINUTE_MS
_LEAST_STEP_K = 1.0


@dataclass(frozen=True)
class Stay:
    value: float
    start_ms: int
    end_ms: int
    commanded: bool
    """Whether `start_ms` is when the value was set, and not only when the source came near it."""


@dataclass
class Logged:
    transcript: Transcript
    start_ms: int
    end_ms: int
    typed: Mapping[str, float]
    """The numbers that the operator typed, by key. A moment is in seconds from the first row."""
    notes: list[str] = field(default_factory=list)
    joins_ms: Sequence[int] = ()
    """Where each further file begins."""
    read_at: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """The moments of the typed lists that have them, by key."""

    def series(self, channel: str, start_ms: int, end_ms: int) -> Series:
        """With the cadence of the log's rows in that span."""
        times = self.transcript.traces[channel].times_ms
        inside = times[times.searchsorted(start_ms) : times.searchsorted(end_ms, side="right")]
        return self.transcript.series(channel, start_ms, end_ms, usual_cadence_ms(inside if len(inside) > 2 else times))

    def minutes(self, *times_ms: int) -> str:
        """As `daq analyze` takes them in --from and --to."""
        return " to ".join(f"{(time_ms - self.start_ms) / 60_000:.1f}" for time_ms in times_ms) + " min"

    def thin(self, channels: Collection[str], cadence_s: float, clause: str, longest_s: float) -> None:
        """Keeps a reading each `cadence_s`, as the standard has it; more would make their mean seem surer."""
        for name in [name for name in self.transcript.traces if name in channels]:
            trace = self.transcript.traces[name]
            cadences = cadences_ms(trace.times_ms)
            if not len(cadences):
                continue
            if cadences.min() > JITTER * to_ms(longest_s):
                raise InputError(
                    f"The log has a reading of '{name}' every {cadences.min() / 1000:g} s, "
                    f"and clause {clause} wants one every {longest_s:g} s."
                )
            ticks = -(-trace.times_ms // to_ms(cadence_s))
            kept = (np.diff(ticks, append=ticks[-1] + 1) > 0) | (1.5 * JITTER * cadences > to_ms(cadence_s))
            kept &= np.diff(trace.times_ms, append=trace.times_ms[-1] + 1) > 0
            raw = None if trace.raw is None else trace.raw[kept]
            self.transcript.traces[name] = replace(
                trace, times_ms=trace.times_ms[kept], values=trace.values[kept], raw=raw
            )
            if not kept.all():
                self.notes.append(f"Of '{name}', one reading in each {cadence_s:g} s is used (clause {clause}).")

    def begins_a_file(self, time_ms: int) -> bool:
        return any(0 <= time_ms - first_ms <= MINUTE_MS for first_ms in (self.start_ms, *self.joins_ms))

    def moment_ms(self, key: str) -> int | None:
        return self.start_ms + to_ms(self.typed[key]) if key in self.typed else None

    def settings(self, setpoint: str) -> list[Stay]:
        """A value was set after the last row of the one held before it. What lies between is a ramp."""
        series = self.transcript.series(setpoint, self.start_ms - 1, self.end_ms, 1)
        edges = np.flatnonzero(np.diff(series.values, prepend=np.nan, append=np.nan) != 0)
        found, since_ms = list[Stay](), self.start_ms
        for at in np.flatnonzero(np.diff(edges) >= _HELD_SAMPLES).tolist():
            until_ms = int(series.times_ms[edges[at + 1] - 1])
            value = float(series.values[edges[at]])
            if found and found[-1].value == value:  # only a glitch lay between
                since_ms = found.pop().start_ms
            else:  # what was set between two files counts from the first row of the second
                since_ms = max([since_ms, *(join for join in self.joins_ms if join <= series.times_ms[edges[at]])])
            found.append(Stay(value, since_ms, until_ms, True))
            since_ms = until_ms
        return found

    def visits(self, guide: Column, point: float, criterion: Criterion | None = None) -> list[Stay]:
        """With no column of set values: where the guide is near the point, one stay for each level that it keeps."""
        if np.isinf(guide.band):
            return []
        least_ms = min(2 * BLOCK_MS, criterion.proof_ms) if criterion else 2 * BLOCK_MS
        series = without_impossible(self.series(guide.channel, self.start_ms - 1, self.end_ms), guide)
        near = series.where(np.abs(series.values - point) <= guide.band)
        apart = np.flatnonzero(np.diff(near.times_ms) > max(BLOCK_MS, 3 * series.cadence_ms)) + 1
        # Readings that are lost break no stay, and a time spent elsewhere does.
        breaks = [at for at in apart.tolist() if series.between(near.times_ms[at - 1], near.times_ms[at] - 1)]
        found = []
        for visit in np.split(np.arange(len(near)), breaks):
            for level in np.split(visit, _changes_of_level(near.times_ms[visit], near.values[visit])):
                times, values = near.times_ms[level], near.values[level]
                if len(level) > 2 and times[-1] - times[0] > least_ms:
                    # It ends before the departure, which is where the samples leave the range that they have kept.
                    kept = values[len(values) // 2 : len(values) * 9 // 10]
                    margin = np.ptp(kept) / 4
                    last = np.flatnonzero((values >= kept.min() - margin) & (values <= kept.max() + margin))[-1]
                    found.append(Stay(point, int(times[0]), int(times[last]), False))
        return found

    def value_at(self, channel: str, time_ms: int) -> float | None:
        """The last good value in the minute or the three rows up to then."""
        cadence_ms = self.series(channel, self.start_ms, self.end_ms).cadence_ms
        part = self.transcript.series(channel, time_ms - max(60_000, 3 * cadence_ms), time_ms, cadence_ms)
        return float(part.values[-1]) if part else None

    def is_below_range(self, channel: str, stay: Stay, band: float) -> bool:
        """Whether a pyrometer that has no value as the stay begins then comes in from the bottom of its range."""
        later = self.transcript.series(channel, stay.start_ms, stay.end_ms, 1)
        if not later or self.value_at(channel, stay.start_ms) is not None:
            return False
        lowest = np.nanmin(self.transcript.traces[channel].values)
        return bool(later.values[0] < min(lowest + band, stay.value - band))

    def sound(self, column: Column, start_ms: int, end_ms: int) -> Series:
        """Without the readings that cannot be."""
        return without_impossible(self.series(column.channel, start_ms, end_ms), column)

    def steady(self, column: Column, stay: Stay, criterion: Criterion, output: str | None) -> tuple[int, int] | None:
        """The start and the end of the first window within the stay that proves the channel steady."""
        series, heater = self.sound(column, stay.start_ms, stay.end_ms), self.output(output, stay)
        for end_ms in series.times_ms[:: max(1, _LOOK_EVERY_MS // series.cadence_ms)].tolist():
            since_ms = steady_since(series, end_ms, criterion, heater)
            if since_ms is not None and since_ms >= stay.start_ms:
                return since_ms, end_ms
        return None

    def output(self, name: str | None, stay: Stay) -> Series | None:
        return self.series(name, stay.start_ms, stay.end_ms) if name and name in self.transcript.traces else None


def _changes_of_level(times_ms: Times, values: Floats) -> list[int]:
    """Where one level that was kept for half an hour gives way to another, as when a chamber is switched on or off."""
    if len(values) < 3 or times_ms[-1] - times_ms[0] < 4 * _LEVEL_MS:
        return []
    sums = np.concatenate(([0], np.cumsum(values)))

    def level(first: float, last: float) -> Floats:
        begins, ends = (times_ms.searchsorted(times_ms + edge * _LEVEL_MS) for edge in (first, last))
        return np.where(ends > begins, (sums[ends] - sums[begins]) / np.maximum(1, ends - begins), np.nan)

    earlier, before, after, later = level(-2.4, -1.4), level(-1.4, -0.4), level(0.4, 1.4), level(1.4, 2.4)
    step = np.abs(after - before)
    changes = (step > _LEAST_STEP_K) & (4 * np.abs(before - earlier) < step) & (4 * np.abs(later - after) < step)
    return [(first + last) // 2 for first, last in runs_of(changes)][:1] + [
        (first + last) // 2
        for (_, end), (first, last) in pairwise(runs_of(changes))
        if times_ms[first] - times_ms[end - 1] > _LEVEL_MS
    ]
