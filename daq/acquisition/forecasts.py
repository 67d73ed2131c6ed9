"""Keeps each channel's forecast for a while, since a fresh one costs more than all its other figures."""

from typing import NamedTuple

from daq.metrology.forecast import Forecast, time_to_steady
from daq.metrology.oscillation import Cycles
from daq.metrology.series import Series
from daq.metrology.steady import Criterion

_KEPT_MS = 30_000
_APART_MS, _AT_ONCE = 10_000, 8
"""With many channels settling, they take turns: one forecast is made in so long, and at most so many at once."""


class _Made(NamedTuple):
    time_ms: int
    criterion: Criterion
    forecast: Forecast | None


class Forecasts:
    def __init__(self, kept_ms: int = _KEPT_MS) -> None:
        self._kept_ms = kept_ms
        self._made: dict[str, _Made] = {}
        self._spent_ms = 0
        """Until when the turns are used up."""

    def forget(self, name: str) -> None:
        """For a channel that is steady, or has begun anew."""
        self._made.pop(name, None)

    def of(
        self, name: str, series: Series, end_ms: int, criterion: Criterion, cycles: Cycles | None, output: Series | None
    ) -> Forecast | None:
        """Between two fresh ones it counts down. What a run is waiting for has a target, and takes no turns."""
        made, is_awaited = self._made.get(name), criterion.target is not None
        kept_ms = self._kept_ms if is_awaited else max(self._kept_ms, _APART_MS * len(self._made))
        if made is None or made.criterion != criterion or end_ms - made.time_ms >= kept_ms:
            if not (is_awaited or self._takes_turn(end_ms)):
                return None
            forecast = time_to_steady(series, end_ms, criterion, cycles, output)
            made = self._made[name] = _Made(end_ms, criterion, forecast)
        left = made.forecast and made.forecast.later((end_ms - made.time_ms) / 1000)
        return left if left and left.eta_s else None

    def _takes_turn(self, now_ms: int) -> bool:
        spent_ms = max(self._spent_ms, now_ms - _AT_ONCE * _APART_MS) + _APART_MS
        if spent_ms <= now_ms:
            self._spent_ms = spent_ms
        return spent_ms <= now_ms
