"""Columns of dates and times of day, in any usual spelling.

Cells that differ only in their digits have their fields in the same places. So each such shape is parsed once, and
its cells are then read together as arrays.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from daq.logs.packed import Bytes, Cells, Packed, distinct, distinct_rows
from daq.metrology.series import Times

NONE = -(2**40)
DAY_MS = 86_400_000
EXCEL_1970_DAYS = 25_569
YEAR_FIRST, DOTS, SLASHES, DASHES = range(4)
"""What is known about the order of a date's three numbers."""

Span = tuple[int, int]
_ZEROS = str.maketrans("123456789", "0" * 9)
_DATE_MARKS = str.maketrans("年月日년월일", "-- -- ")
_HALVES = re.compile(r"(?P<before_noon>午前|上午|오전)|午後|下午|오후")
_ZONE = r"(?:\s*(?P<utc>z\b|utc|gmt)?\s*(?:(?P<sign>[+−-])(?P<zh>00?)(?::?(?P<zm>00))?(?![0./-]))?)"
_CLOCKS = [
    re.compile(pattern + r"(?:\s*(?P<half>[ap])\.?m\b\.?)?" + _ZONE)
    for pattern in (
        r"^(?P<days>0+)(?::| days?,? | ?d )(?P<h>00?):(?P<m>00):(?P<s>00)(?:[.,](?P<part>0+))?$",
        r"(?<![0:])(?P<h>0{1,4}):(?P<m>00?)(?::(?P<s>00?))?(?:(?:[.,]|(?P<colon>:))(?P<part>0+))?",
        r"(?:(?<=00[ _t])|(?<=^0000-00-00-))"
        r"(?P<h>00?)(?P<mark>[.-])(?P<m>00)(?P=mark)(?P<s>00)(?:[.,](?P<part>0+))?(?!0)",
        r"(?:(?<=^0{8})|(?<=^0{8}[ _t-]))(?P<h>00)(?P<m>00)(?P<s>00)(?:[.,](?P<part>0+))?(?!0)",
        r"^(?P<h>00?)(?P<m>00)(?P<s>00)$",
    )
]
_MONTHS = (
    *("jan янв", "feb фев", "mar мар", "apr апр", "may май мая", "jun июн"),
    *("jul июл", "aug авг", "sep сен", "oct окт", "nov ноя", "dec дек"),
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_FILLER = re.compile(
    r"t|at|г|года?|в|st|nd|rd|th"
    r"|(mon|tue|wed|thu|fri|sat|sun)[a-z]*|пн|вт|ср|чт|пт|сб|вс"
    r"|msk|мск|[cew]es?t|bst|[ecmp][sd]t"  # names of zones are not unique, so the time stays without one
)


@dataclass(frozen=True)
class _Shape:
    clock: re.Match[str] | None
    date: tuple[Span | int, Span | int, Span | int] | None
    """A month that is named is given by its number."""
    order: int = YEAR_FIRST
    half: str | None = None
    """As "a" or "p", where the half of the day stands before the time."""


@dataclass(frozen=True)
class Stamps:
    """NONE stands for what a cell does not have."""

    dates: Times
    """The order and the three numbers as they stand, four decimal places each."""
    clocks_ms: Times
    offsets_ms: Times


def kind_of(cell: str) -> Literal["stamp", "date", "clock"] | None:
    if cell.isdigit() and not re.match(r"20\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-5]\d$", cell):
        return None
    shape = _shape(cell.translate(_ZEROS))
    return None if shape is None else "clock" if shape.date is None else "date" if shape.clock is None else "stamp"


def has_two_fields(cell: str) -> bool:
    """Whether it is like 12:30, which may be hours and minutes or minutes and seconds."""
    return bool(re.fullmatch(r"\s*\d+:\d\d\s*", cell))


def read_stamps(cells: Cells, minutes_first: bool = False) -> Stamps:
    if isinstance(cells, Packed) and 2 * len(firsts := cells.run_starts()) <= len(cells):  # a row for each sensor
        once, counts = read_stamps(cells.taken(firsts), minutes_first), np.diff(firsts, append=len(cells))
        return Stamps(*(one.repeat(counts) for one in (once.dates, once.clocks_ms, once.offsets_ms)))
    stamps = Stamps(*(np.full(len(cells), NONE, dtype=np.int64) for _ in range(3)))
    for text, rows, codes in _by_shape(cells):
        if shape := _shape(text):
            _read_alike(shape, codes, stamps, rows, minutes_first)
    return stamps


def _by_shape(cells: Cells) -> Iterator[tuple[str, Times, Bytes]]:
    """Each shape, the rows that have it, and their characters."""
    if isinstance(cells, Packed) and cells.codes.max() < 128:
        figures = cells.codes - np.uint8(ord("0"))
        firsts, which = distinct_rows(cells.codes - figures * (figures < 10))
        for number, first in enumerate(firsts.tolist()):
            rows = np.flatnonzero(which == number)
            yield cells[first].translate(_ZEROS), rows, cells.codes if len(firsts) == 1 else cells.codes[rows]
        return
    texts = list(cells)
    shapes = "\x1f".join(texts).translate(_ZEROS).split("\x1f")
    spellings, which = distinct(shapes if len(shapes) == len(texts) else [text.translate(_ZEROS) for text in texts])
    for number, text in enumerate(spellings):
        if _shape(text):
            rows = np.flatnonzero(which == number)
            alike = "".join(texts if len(spellings) == 1 else [texts[row] for row in rows.tolist()])
            yield text, rows, np.frombuffer(alike.encode("ascii", "replace"), np.uint8).reshape(len(rows), -1)


def _read_alike(shape: _Shape, codes: Bytes, stamps: Stamps, rows: Times, minutes_first: bool) -> None:
    def number(span: Span | int) -> Times:
        value = np.full(len(rows), span if isinstance(span, int) else 0, dtype=np.int64)
        for place in range(0) if isinstance(span, int) else range(*span):
            value *= 10
            value += codes[:, place] - ord("0")
        return value

    if shape.date is not None:
        first, second, third = map(number, shape.date)
        stamps.dates[rows] = ((shape.order * 10_000 + first) * 10_000 + second) * 10_000 + third
    if (clock := shape.clock) is None:
        return
    has = {name: text for name, text in clock.groupdict().items() if text}
    hours, minutes, seconds = (number(clock.span(name) if name in has else 0) for name in "hms")
    if "s" not in has and shape.date is None and ("part" in has or minutes_first):
        hours, minutes, seconds = hours // 60, hours % 60, minutes
    valid = (minutes < 60) & (seconds <= 60) & (hours <= (24 if shape.date else 9999))
    if half := has.get("half", shape.half):
        hours = hours % 12 + 12 * (half == "p")
    if "days" in has:
        hours = hours + 24 * number(clock.span("days"))
    total_ms = ((hours * 60 + minutes) * 60 + seconds) * 1000
    if "part" in has:
        start, digits = clock.start("part"), min(len(has["part"]), 6)
        scale = 1.0 if "colon" in has and digits <= 3 else 1000 / 10**digits
        total_ms += np.rint(number((start, start + digits)) * scale).astype(np.int64)
    stamps.clocks_ms[rows] = np.where(valid, total_ms, NONE)
    stamps.dates[rows[~valid]] = NONE
    if "utc" in has or "sign" in has:
        zone_hours, zone_minutes = (number(clock.span(name) if name in has else 0) for name in ("zh", "zm"))
        stamps.offsets_ms[rows] = (zone_hours * 60 + zone_minutes) * (60_000 if has.get("sign") == "+" else -60_000)


@lru_cache(4096)
def _shape(text: str) -> _Shape | None:
    """East Asian marks give way to Western ones of the same length, so that the digits keep their places."""
    half = _HALVES.search(text)
    shape = _western_shape(_HALVES.sub("  ", text).translate(_DATE_MARKS))
    return shape if shape is None or half is None else replace(shape, half="a" if half["before_noon"] else "p")


def _western_shape(text: str) -> _Shape | None:
    lowered = text.lower()
    if "0" not in text or len(text) > 64 or len(lowered) != len(text):
        return None
    clock = next(filter(None, (pattern.search(lowered) for pattern in _CLOCKS)), None)
    rest = lowered if clock is None else lowered[: clock.start()] + " " * len(clock[0]) + lowered[clock.end() :]
    words = [word for word in re.findall(r"[^\W\d_]+", rest) if not _FILLER.fullmatch(word)]
    runs = [run.span() for run in re.finditer(r"0+", rest)]
    sizes = [end - start for start, end in runs]
    if re.search(r"[^\w\s.,/\[\]()'-]", rest) or len(words) > 1:
        return None
    if words:
        month = _MONTH_NUMBERS.get(words[0][:3])
        if month is None or len(runs) != 2 or sizes[0] not in (1, 2, 4) or sizes[1] > 4:
            return None
        year, day = runs if sizes[0] == 4 else reversed(runs)
        return _Shape(clock, (year, month, day))
    if not runs:
        return _Shape(clock, None) if clock else None
    if sizes == [8] and (clock or len(text) == 8):
        start = runs[0][0]
        return _Shape(clock, ((start, start + 4), (start + 4, start + 6), (start + 6, start + 8)))
    found = re.search(r"(?<!0)(?:(0000)([./-]) ?00?\2 ?(00?)|00?([./-])00?\4(?:0000|00))(?!0)", rest)
    if found is None or len(runs) != 3:
        return None
    order = YEAR_FIRST if found[1] else {".": DOTS, "/": SLASHES, "-": DASHES}[found[4]]
    return _Shape(clock, (runs[0], runs[1], runs[2]), order)
