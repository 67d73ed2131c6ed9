"""How an item has followed the reference during a stay: whether it has caught up, and whether both are still there."""

from dataclasses import dataclass, replace

import numpy as np

from daq.bench.signals import temperatures
from daq.bench.units import CELSIUS
from daq.evidence.needs import Column
from daq.evidence.possible import without_impossible
from daq.metrology.resolution import reading_step
from daq.metrology.series import Floats, Series
from daq.metrology.steady import Criterion
from daq.procedures.budget import COARSEST_K
from daq.procedures.comparison.thermometer import Thermometer
from daq.sequencer.record import Record

_SURE = 4
"""A change counts if it is so many times its own standard error."""
_SLOWEST = 0.9
"""The ratio of one block's change to the last one's. Beyond it, the time constant cannot be told."""
_SHIFT = 4
"""Times the drift that is steady."""
_LEAST_IN_A_BLOCK = 3


@dataclass(frozen=True)
class Following:
    """Both are in °C, at the item's times."""

    item: Series
    reference: Floats
    block_ms: int

    @classmethod
    def of(
        cls, record: Record, item: Thermometer, reference: str, steady: Criterion, start_ms: int, end_ms: int
    ) -> "Following":
        def read(channel: str, matters: float) -> Series:
            return without_impossible(
                record.series(channel, start_ms, end_ms, steady.proof_ms), Column(channel, "", matters=matters)
            )

        own, theirs = read(item.channel, 0), read(reference, steady.drift)
        junction = read(item.junction, steady.drift) if isinstance(item.junction, str) else None
        if not own or not theirs or (junction is not None and not junction):
            return cls(Series.of([], [], 1), np.empty(0), 1)
        if item.own_sensor and item.read_in != CELSIUS:
            cold = (
                np.interp(own.times_ms, junction.times_ms, junction.values) if junction else float(item.junction or 0)
            )
            own = replace(own, values=temperatures(item.own_sensor, own.values, item.read_in, cold))
            own = own.where(~np.isnan(own.values))
        return cls(own, np.interp(own.times_ms, theirs.times_ms, theirs.values), steady.proof_ms // 3)

    def still_to_go(self) -> float:
        """How far the error would yet move, if it goes on settling as in the last three blocks. It is 0 for scatter."""
        errors = self._blocks(self.item.values - self.reference)[-3:]
        if len(errors) < 3 or min(map(len, errors)) < _LEAST_IN_A_BLOCK:
            return 0.0
        first, second = np.diff([one.mean() for one in errors]).tolist()
        scatter = max(float(np.diff(one).std() / np.sqrt(len(one))) for one in errors)
        if first * second <= 0 or abs(first + second) <= max(
            _SURE * scatter, 1.5 * reading_step(self.item.values, COARSEST_K)
        ):
            return 0.0
        ratio = min(second / first, _SLOWEST)
        return float(abs(second) * ratio / (1 - ratio))

    def reference_alone(self, drift: float) -> float | None:
        """How far the reference has gone, if it went suddenly and for good while the item stayed."""
        pairs = zip(self._blocks(self.reference), self._blocks(self.item.values), strict=True)
        theirs, own = np.array([(one.mean(), other.mean()) for one, other in pairs if len(one)]).reshape(-1, 2).T
        if len(theirs) < 3 or np.abs(theirs[2:] - theirs[:-2]).max() <= _SHIFT * drift:
            return None
        moved, followed = theirs[-1] - theirs[0], own[-1] - own[0]
        step = reading_step(self.item.values, COARSEST_K)
        return float(moved) if abs(moved) > max(_SHIFT * drift, 2 * step) and 3 * abs(followed) < abs(moved) else None

    def _blocks(self, values: Floats) -> list[Floats]:
        """Whole ones, counted back from the end."""
        if not self.item:
            return []
        first_ms, last_ms = self.item.times_ms[[0, -1]].tolist()
        edges_ms = np.arange(last_ms, first_ms - self.block_ms // 2, -self.block_ms)[::-1]
        return np.split(values, self.item.times_ms.searchsorted(edges_ms, side="right"))[1:-1]
