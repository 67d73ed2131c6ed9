"""Alive: tells a reading that is stuck from one that truly stands still."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from daq.bench.units import CELSIUS
from daq.metrology.resolution import last_decimal
from daq.metrology.series import MINUTE_MS, Floats, Series

Witness = Literal["digit", "windows", "neighbours", "before"]

SHORT_LIST = 12
_FEWEST = 5
_PART_OF_A_WINDOW = 15
_CHANCE = 1e-5
_LEAST_STEPS = 8
_LONGER = 3
"""A stretch must be so many times longer than its witnesses stand still, as on the crest of a slow cycle."""
_FINE_DIGITS_K = ((0.01, 20, 9 * MINUTE_MS), (0.0001, _FEWEST, 0))
"""No temperature that is read so finely is the same so many times in a row, and for so long."""
_LEAD_IN = 30
"""So many readings show how a signal came to a stop."""
_LEAD_INS = (60, 50, 40, _LEAD_IN)
"""As much as can be had since the approach ended."""
_PLACES = 4
"""Allows for the several places at which a long stretch could have begun."""
_NARROW = 1.2
"""Readings that scatter by fewer last digits may stand far longer in the middle of one than at its edge."""


@dataclass(frozen=True)
class Stretch:
    """Equal readings in a row. They may go on beyond the window."""

    value: float
    start_ms: int
    end_ms: int
    count: int
    rest: Floats
    """The window's other readings."""
    before: Floats
    """The readings that led up to it."""


def longest_still(window: Series) -> tuple[int, int] | None:
    """The first place of the equal readings and the place past them, if they are much of the window."""
    edges = np.flatnonzero(np.diff(window.values, prepend=np.nan, append=np.nan) != 0)
    if len(window) < 3:
        return None
    at = int(np.diff(edges).argmax())
    first, last = int(edges[at]), int(edges[at + 1])
    return (first, last) if last - first >= max(3, min(_PART_OF_A_WINDOW, len(window) / 2)) else None


def stretch_of(window: Series, first: int, last: int, before: Series, after: Series) -> Stretch:
    value, rest = float(window.values[first]), np.delete(window.values, slice(first, last))
    values = np.concatenate((before.values, window.values, after.values))
    times_ms = np.concatenate((before.times_ms, window.times_ms, after.times_ms))
    others = np.flatnonzero(values != value)
    begins = int(others[others < len(before) + first].max(initial=-1)) + 1
    ends = int(others[others >= len(before) + last].min(initial=len(values)))
    return Stretch(value, int(times_ms[begins]), int(times_ms[ends - 1]), ends - begins, rest, values[:begins])


def says_it_should_move(
    stretch: Stretch, unit: str, around: Floats, windows: Sequence[Floats], neighbours: Sequence[Floats]
) -> Witness | None:
    """`around` is the channel before and after, `windows` are its other steady readings."""
    if stretch.count < _FEWEST or (len(stretch.rest) and stretch.count <= _LONGER * _usual_rest(stretch.rest)):
        return None
    digit = least_step([around, stretch.rest, *windows])
    if _move([one if digit is None else np.round(one / digit) * digit for one in neighbours], stretch.count):
        return "neighbours"
    # A window that stands still at another value is a witness too: a stuck instrument could not have got there.
    others = [one for one in windows if (one != stretch.value).any()]
    as_short = [one for one in others if max(len(one), stretch.count) <= SHORT_LIST]
    if _move(as_short if len(as_short) > 2 else others, stretch.count) or _move([stretch.rest], stretch.count):
        return "windows"
    for lead_in in (stretch.before[-length:] for length in _LEAD_INS if len(stretch.before) >= length):
        # An approach, or a swing that dies away, may well come to rest.
        halves = np.array_split(lead_in, 2)
        if np.ptp(lead_in) < 1.6 * min(map(np.ptp, halves)) and _move(halves, stretch.count):
            return "before"
    digit = digit or last_decimal(np.array([stretch.value]))
    is_fine = any(
        0 < digit < 1.1 * fine and stretch.count >= count and stretch.end_ms - stretch.start_ms >= span_ms
        for fine, count, span_ms in _FINE_DIGITS_K
    )
    # A slow crest stands still too, so the digit speaks only of a whole window.
    return "digit" if unit == CELSIUS and is_fine and not len(stretch.rest) else None


def stops_dead(stretch: Stretch) -> bool:
    """Whether it was moving at every reading, and no slower at the last. Nothing that has to cool or warm can do so."""
    steps = np.abs(np.diff(np.append(stretch.before[-_LEAD_IN:], stretch.value)))
    if stretch.count < _PART_OF_A_WINDOW or len(steps) < _PART_OF_A_WINDOW:
        return False
    return bool(np.count_nonzero(steps[-_PART_OF_A_WINDOW:]) == _PART_OF_A_WINDOW) and bool(
        2 * np.median(steps[-3:]) >= np.median(steps[-_PART_OF_A_WINDOW:])
    )


def too_coarse(window: Floats, others: Sequence[Floats], matters: float) -> float | None:
    """The last digit, if the window shows no more than that and all that matters could hide within it."""
    if len(window) <= SHORT_LIST or not matters:
        return None
    digit = last_decimal(np.concatenate([window, *others]))
    return digit if digit > matters and np.ptp(window) < 1.5 * digit else None


def least_step(lists: Sequence[Floats]) -> float | None:
    """The last digit of an instrument, whatever it is worth and whatever correction was added."""
    steps = np.concatenate([np.empty(0), *(np.diff(np.sort(one)) for one in lists)])
    steps = steps[steps > 1e-9]
    return float(steps.min()) if len(steps) else None


def _usual_rest(values: Floats) -> float:
    """How many readings in a row are usually the same."""
    return float(np.median(np.diff(np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0))))


def _move(witnesses: Sequence[Floats], count: int) -> bool:
    """Whether, going by these, so many equal readings in a row cannot be chance.

    Only a witness that goes both ways over three digits counts as moving: one that creeps, or flickers between two
    digits, may as well come to rest.
    """
    witnesses, digit = [one for one in witnesses if len(one) > 1], least_step(witnesses)
    total = sum(len(one) - 1 for one in witnesses)
    if digit is None or total < _LEAST_STEPS:
        return False
    lively = [one for one in witnesses if _is_lively(one, digit)]
    stays = (total - sum(int(np.count_nonzero(np.diff(one))) for one in lively) + 1) / (total + 2)
    offsets = np.concatenate([np.empty(0), *(_off_the_trend(one) / digit for one in lively)])
    chance = stays ** (count - 1)
    if len(offsets) and offsets.std() < _NARROW:
        chance = max(chance, _PLACES * _chance_in_mid_digit(witnesses, offsets, digit, count))
    rests = [np.diff(np.flatnonzero(np.diff(one)), prepend=-1, append=len(one) - 1).max() for one in witnesses]
    return chance < _CHANCE and count > (_LONGER + (count > SHORT_LIST)) * float(np.median(rests))


def _off_the_trend(values: Floats) -> Floats:
    if len(values) <= SHORT_LIST:
        return values - float(np.median(values))
    places = np.arange(len(values))
    return values - np.polyval(np.polyfit(places, values, 2), places)


def _is_lively(values: Floats, digit: float) -> bool:
    return bool(np.diff(values).min() < 0 < np.diff(values).max() and np.ptp(values) > 1.5 * digit)


def _chance_in_mid_digit(witnesses: Sequence[Floats], offsets: Floats, digit: float, count: int) -> float:
    """The chance that one noise gives both these witnesses and so many equal readings, for the noise that suits best.

    `tails` is the share of readings on either side of the digit. The witnesses bound it in two ways: by their readings
    off the middle, and by their fives in a row that span three digits.
    """
    tails, total = np.linspace(0.002, 0.45, 100), sum(map(len, witnesses))
    fives = [one[at : at + _FEWEST] for one in witnesses for at in range(0, len(one) - _FEWEST + 1, _FEWEST)]
    spanning = 1 - 2 * (1 - tails) ** _FEWEST + (1 - 2 * tails) ** _FEWEST
    by_sides = _at_least(int(min((offsets < -0.75).sum(), (offsets > 0.75).sum())), total, tails) ** 2
    by_fives = _at_least(sum(_is_lively(one, digit) for one in fives), len(fives), spanning)
    return float(((1 - 2 * tails) ** (count - 1) * np.minimum(by_sides, by_fives)).max())


def _at_least(found: int, tries: int, shares: Floats) -> Floats:
    """Chernoff's bound on the chance of so many."""
    seen = np.maximum(shares, min(found / max(1, tries), 0.999))
    apart = seen * np.log(seen / shares) + (1 - seen) * np.log((1 - seen) / (1 - shares))
    return np.asarray(np.exp(-tries * apart), dtype=np.float64)
