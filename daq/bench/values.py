"""Numbers, durations and times as people type and read them."""

import calendar
import math
import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache

_NUMBER = re.compile(r"[+-]?(\d{1,3}( \d{3})+|\d*)([.,]\d*)?(e[+-]?\d+)?", re.ASCII)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "е": "e"})
_UNITS_S = {
    **dict.fromkeys(("ms", "мс"), 0.001),
    **dict.fromkeys(("s", "sec", "с", "сек"), 1.0),
    **dict.fromkeys(("min", "m", "мин"), 60.0),
    **dict.fromkeys(("h", "ч"), 3600.0),
    **dict.fromkeys(("d", "сут", "д", "дн"), 86400.0),
}
_PART = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*([a-zа-я]+)\s*")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def parse_number(typed: object) -> float:
    """Takes a decimal comma, a typographic minus and spaces between thousands."""
    if isinstance(typed, str):
        text = typed.lower().translate(_TYPOGRAPHY).strip()
        if _NUMBER.fullmatch(text) and any(map(str.isdigit, text.partition("e")[0])):
            typed = float(text.replace(" ", "").replace(",", "."))
    if isinstance(typed, int | float) and not isinstance(typed, bool) and abs(typed) < 1e300:
        return float(typed)
    raise ValueError(f"{typed!r} is not a number. Write it as 21.5, -40 or 2e-7, with no unit")


def parse_duration(typed: object) -> float:
    """Seconds in "100ms", "10s", "1h 30min" or "1,5 ч". A bare number is refused: it has no unit."""
    text = typed.lower() if isinstance(typed, str) else ""
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(unit not in _UNITS_S for _, unit in parts):
        raise ValueError(f'{typed!r} is not a duration. Give it a unit, as in "500ms", "10s", "30min", "2h" or "90d"')
    return math.fsum(parse_number(number) * _UNITS_S[unit] for number, unit in parts)


def to_ms(seconds: float) -> int:
    return round(seconds * 1000)


def show_duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min" if minutes else f"{hours} h"


@lru_cache(maxsize=32)  # every channel of a tick has the same
def iso_time(time_ms: int) -> str:
    return (_EPOCH + timedelta(milliseconds=time_ms)).isoformat(
        timespec="milliseconds" if time_ms % 1000 else "seconds"
    )


def epoch_ms(iso: str) -> int:
    return round((datetime.fromisoformat(iso) - _EPOCH) / timedelta(milliseconds=1))


def last_valid_day(day: date, months: int) -> date:
    """The day before the same date that many months on."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    days = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, days) if day.day > days else date(year, month + 1, day.day) - timedelta(days=1)
