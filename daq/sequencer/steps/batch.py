"""Which items of a batch are still worth waiting for."""

from collections import Counter
from collections.abc import Mapping, Sequence

from daq.bench.values import to_ms
from daq.metrology.series import MINUTE_MS, Series
from daq.sequencer.run import Run
from daq.sequencer.steps.wait import no_data

CHANNEL_FAULTS = ("overload", "out_of_range", "sensor_fault")
"""Qualities for which the instrument answered. A channel whose instrument is away is waited for instead."""
MOST_FAULTS = 3
_FOR_A_FEW_MS = 3 * MINUTE_MS


class Batch:
    def __init__(self, run: Run, items: Sequence[str], readings: int) -> None:
        self._run, self.items, self._readings = run, items, readings
        self._faults = Counter[str]()
        self._since_ms: int | None = None
        self.given_up: set[str] = set()

    def awaited(self, seen: Mapping[str, Series], now_ms: int, rest_is_read: bool) -> bool:
        """To be asked once a tick. A few silent items are soon left behind; when most are, it is the bench's fault."""
        latest, channels = self._run.rig.sampler.latest, self._run.rig.bench.channels
        self._faults.update(name for name in self.items if name in latest and latest[name][1].quality in CHANNEL_FAULTS)
        short = [name for name in self.items if len(seen[name]) < self._readings and name not in self.given_up]
        if not rest_is_read or any(channels[name].port.by_hand for name in short):
            return True
        silent = [name for name in short if self._faults[name] < MOST_FAULTS]
        self._since_ms = self._since_ms or now_ms
        patience_ms = to_ms(self._run.program.timeouts.data)
        if 2 * len(silent) <= len(self.items):
            patience_ms = min(patience_ms, _FOR_A_FEW_MS)
        if silent and now_ms - self._since_ms > patience_ms:
            if len(silent) == len(self.items):
                raise no_data(self._run, silent[0])
            return False
        return bool(silent)
