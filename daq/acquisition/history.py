"""The recent good samples of one channel, in memory."""

import numpy as np

from daq.metrology.oscillation import HORIZON_MS
from daq.metrology.series import Series


class History:
    """Appends in constant time, and forgets what analysis no longer looks at."""

    def __init__(self, keep_ms: int = HORIZON_MS) -> None:
        self._keep_ms = keep_ms
        self._times = np.empty(64, dtype=np.int64)
        self._values = np.empty(64)
        self._count = 0

    def add(self, time_ms: int, value: float) -> None:
        if self._count == len(self._times):
            first = int(self._times.searchsorted(time_ms - self._keep_ms))
            self._count -= first
            room = (0, max(64, self._count // 4))
            self._times, self._values = np.pad(self._times[first:], room), np.pad(self._values[first:], room)
        self._times[self._count], self._values[self._count] = time_ms, value
        self._count += 1

    def extend(self, later: Series) -> None:
        whole = self.series(later.cadence_ms).joined(later)
        self._times, self._values, self._count = whole.times_ms, whole.values, len(whole)

    def series(self, cadence_ms: int) -> Series:
        return Series(self._times[: self._count], self._values[: self._count], cadence_ms)
