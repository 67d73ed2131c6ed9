"""The good samples of one channel, and the rule for when a window of them counts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Times = NDArray[np.int64]
Flags = NDArray[np.bool_]

MINUTE_MS = 60_000
LEAST_SHARE = 0.9
LONGEST_GAP_CADENCES = 3


@dataclass(frozen=True, slots=True)
class Series:
    """Values at rising times. `cadence_ms` is how often a sample was promised."""

    times_ms: Times
    values: Floats
    cadence_ms: int

    @classmethod
    def of(cls, times_ms: ArrayLike, values: ArrayLike, cadence_ms: int) -> "Series":
        return cls(np.asarray(times_ms, dtype=np.int64), np.asarray(values, dtype=np.float64), cadence_ms)

    def __len__(self) -> int:
        return len(self.values)

    def between(self, start_ms: int, end_ms: int) -> "Series":
        """The samples with start < time ≤ end."""
        first, last = self.times_ms.searchsorted((start_ms, end_ms), side="right").tolist()
        return Series(self.times_ms[first:last], self.values[first:last], self.cadence_ms)

    def where(self, kept: Flags) -> "Series":
        return Series(self.times_ms[kept], self.values[kept], self.cadence_ms)

    def window(self, start_ms: int, end_ms: int) -> "Series | None":
        """As `between`, but None if too many samples are missing for a figure to be trusted."""
        part = self.between(start_ms, end_ms)
        if len(part) < self.least_samples(end_ms - start_ms) or self._gap_in(part.times_ms, start_ms, end_ms):
            return None
        return part

    def least_samples(self, span_ms: int) -> float:
        return max(1, LEAST_SHARE * (span_ms // self.cadence_ms) - 1e-9)

    def has_gap(self, start_ms: int, end_ms: int) -> bool:
        """Whether the span, its two ends included, goes without a sample for over three cadences."""
        return self._gap_in(self.between(start_ms, end_ms).times_ms, start_ms, end_ms)

    def _gap_in(self, times: Times, start_ms: int, end_ms: int) -> bool:
        longest = LONGEST_GAP_CADENCES * self.cadence_ms
        if not len(times):
            return end_ms - start_ms > longest
        if times[0] - start_ms > longest or end_ms - times[-1] > longest:
            return True
        return len(times) > 1 and bool((times[1:] - times[:-1]).max() > longest)

    def joined(self, later: "Series") -> "Series":
        return Series(
            np.concatenate((self.times_ms, later.times_ms)),
            np.concatenate((self.values, later.values)),
            self.cadence_ms,
        )


@dataclass(frozen=True)
class Trace:
    """One channel's samples. NaN stands where there was no value."""

    unit: str
    times_ms: Times
    values: Floats
    raw: Floats | None = None
    """The readings as they were written down, where they have been converted or corrected."""
    raw_unit: str | None = None
    """Theirs, if it is another."""

    def series(self, start_ms: int, end_ms: int, cadence_ms: int) -> Series:
        """The good samples with start < time ≤ end."""
        part = Series(self.times_ms, self.values, cadence_ms).between(start_ms, end_ms)
        good = ~np.isnan(part.values)
        return part if good.all() else part.where(good)
