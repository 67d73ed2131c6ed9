"""At the point: readings are of what they are filed under, and a controller was holding it."""

import math
from collections.abc import Mapping, Sequence
from statistics import median

import numpy as np

from daq.bench.units import CELSIUS
from daq.evidence.needs import Column
from daq.evidence.possible import DIGITS, is_slip
from daq.metrology.oscillation import find_cycles
from daq.metrology.resolution import last_decimal
from daq.metrology.series import Floats, Series
from daq.metrology.statistics import within

ROOM_C = 20.0
_ROOM_SPAN_C = (15.0, 30.0)
_STRAY_K = 10.0
_CALMER = 4
_ROOM_MOVES_K = 4.0


def elsewhere(probes: Sequence[Series], expected: float, column: Column, settling: bool) -> float | None:
    """Where the readings are, or have gone by their end, if not at the point. Several probes go by their median.

    An item that is `settling` and still coming nearer is only slow, and that is for its figures to show.
    """
    levels = [median(float(np.median(pick(one.values))) for one in probes) for pick in (_head, np.asarray, _tail)]
    first, usual, last = (abs(level - expected) for level in levels)
    if settling and first - last > column.matters / 3:
        return None
    return levels[1] if not within(usual, column.band) else None if within(last, column.band) else levels[2]


def strays(levels: Mapping[str, float], known: float | None = None) -> list[str]:
    """Probes so far from the rest, and so much nearer the room or a tenth of the rest, that they cannot be inside."""
    rest = median(levels.values()) if known is None else known
    return [
        name
        for name, value in levels.items()
        if abs(value - rest) > _STRAY_K and (abs(value - rest) > abs(value - ROOM_C) or is_slip(value, rest, 1))
    ]


def has_fallen_out(probe: Series, peers: Sequence[Series]) -> float | None:
    """How near the room a probe went, if it went far that way while the others stayed."""
    level = float(np.median([np.median(one.values) for one in peers]))
    towards = (probe.values - np.median(_head(probe.values))) * np.sign(ROOM_C - level)
    depth = float(towards.max())
    is_alone = median(float(np.ptp(one.values)) for one in peers) < depth / 5
    return float(probe.values[towards.argmax()]) if depth > _STRAY_K and is_alone else None


def is_leaving(probes: Sequence[Series], later: Series, matters: float) -> float | None:
    """The last reading, if all probes are on their way to the room as the window ends, and are not seen to return."""

    def goes(values: Floats) -> bool:
        towards = values * np.sign(ROOM_C - np.median(values))
        kept = towards[: len(values) // 2].max()
        return bool(towards[-1] > kept + matters and towards[-2:].max() == towards.max())

    is_going = 2 * sum(goes(one.values) for one in probes if len(one) > 3) > len(probes)
    values = probes[0].values
    returns = len(later) and np.abs(later.values - np.median(values)).min() < abs(values[-1] - np.median(values)) / 2
    return float(values[-1]) if is_going and not returns else None


def is_the_items_doing(window: Series, expected: float, column: Column, controlled: bool) -> bool:
    """For readings that are off the point although the dial is on record. No knock and no switch does either of these.

    A controller keeps them level somewhere else, or they run from the point and further from the room.
    """
    first, last = (float(np.median(pick(window.values))) for pick in (_head, _tail))
    if controlled and not is_like_the_room(last):
        halves = [float(np.mean(half)) for half in np.array_split(window.values, 2)]
        if abs(halves[0] - halves[-1]) <= column.matters / 2:
            return True
    return within(abs(first - expected), column.band) and (last - expected) * (expected - ROOM_C) > 0


def is_nearer_the_room(level: float, expected: float, column: Column) -> bool:
    """As for a pyrometer that looks past a source that is not much warmer than the room."""
    return column.unit == CELSIUS and abs(level - expected) > max(abs(level - ROOM_C), 3 * column.matters)


def has_left(steady: Series, window: Series, matters: float) -> float | None:
    """The level at which it was found steady a moment ago, if the window is at another."""
    before = float(np.median(steady.values))
    moved = abs(float(np.median(window.values)) - before)
    least = matters or DIGITS * last_decimal(window.values)
    return before if moved > max(least, 3 * float(np.ptp(steady.values)), 3 * float(np.ptp(window.values))) else None


def other_setting(samples: Series, value: float) -> float | None:
    """What an output held, if not what was written."""
    return next(
        (one for one in samples.values.tolist() if not math.isclose(one, value, rel_tol=1e-6, abs_tol=1e-9)), None
    )


def is_like_the_room(level: float) -> bool:
    return _ROOM_SPAN_C[0] <= level <= _ROOM_SPAN_C[1]


def is_idle(window: Series, others: Sequence[Series]) -> bool:
    """At room temperature, and with no trace of the control cycle that the item has at its other points."""
    if not is_like_the_room(float(np.median(window.values))):
        return False
    swings = [_swing(one) for one in others if find_cycles(one) is not None]
    return bool(swings) and find_cycles(window) is None and _CALMER * _swing(window) < median(swings)


def may_be_idle(window: Series, room: float | None) -> bool:
    """An item that has no cycle at any point looks the same there whether it is on or off."""
    level = float(np.median(window.values))
    is_at_room = is_like_the_room(level) if room is None else abs(level - room) <= _ROOM_MOVES_K
    return is_at_room and find_cycles(window) is None


def _swing(series: Series) -> float:
    """A chamber that is switched off may still drift, so the straight part is taken out."""
    times = (series.times_ms - series.times_ms[0]).astype(np.float64)
    return float(np.std(series.values - np.polyval(np.polyfit(times, series.values, 1), times)))


def _head(values: Floats) -> Floats:
    return values[:3]


def _tail(values: Floats) -> Floats:
    return values[-3:]
