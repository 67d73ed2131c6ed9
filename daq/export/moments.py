"""The times of `--from` and `--to`, as people type them."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from daq.bench.values import to_ms
from daq.errors import InputError

Zone = tzinfo | None
"""None is the computer's."""

_DAY = timedelta(days=1)
_DAYS_AGO = {"today": 0, "сегодня": 0, "yesterday": 1, "вчера": 1}
_MONTHS = (
    *("jan|янв", "feb|фев", "mar|мар", "apr|апр", "may|ма[йя]", "jun|июн"),
    *("jul|июл", "aug|авг", "sep|сен", "oct|окт", "nov|ноя", "dec|дек"),
)
_CLOCK = re.compile(
    r"(?:^|,? (?:at |в )?|(?<=\d)t)(?P<hour>\d\d?)(?=:| ?[ap]m)"
    r"(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|msk|мск|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?$"
)
_NAMED_ZONES = {"z": "UTC", "msk": "+03:00", "мск": "+03:00"}


@dataclass(frozen=True)
class Moment:
    """It may lack its day or its time of day, but not both."""

    typed: str
    day: date | None
    clock: timedelta | None
    zone: Zone

    def first_ms(self) -> int:
        assert self.day is not None
        return self._on(self.day)

    def last_ms(self) -> int:
        """A date alone stands for the whole of that day."""
        assert self.day is not None
        return self._on(self.day + _DAY) - 1 if self.clock is None else self._on(self.day)

    def latest_by(self, time_ms: int) -> int:
        day = local(time_ms, self.zone).date()
        return self._on(next(one for one in (day, day - _DAY) if self._both(one)[0] <= time_ms))

    def first_after(self, time_ms: int) -> int:
        day = local(time_ms, self.zone).date()
        return self._on(next(one for one in (day, day + _DAY) if self._both(one)[1] > time_ms))

    def _both(self, day: date) -> tuple[int, int]:
        """They differ only in the hour that the clocks skip or repeat."""
        wall = datetime.combine(day, time(), self.zone) + (self.clock or timedelta())
        return to_ms(wall.timestamp()), to_ms(wall.replace(fold=1).timestamp())

    def _on(self, day: date) -> int:
        one, other = self._both(day)
        if one != other and self.clock is not None:
            raise InputError(
                f"The clocks change on {day}, so '{self.typed}' comes twice or not at all. "
                "Add the offset from UTC that you mean, as in 02:30+01:00."
            )
        return one


def local(time_ms: int, zone: Zone) -> datetime:
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=time_ms)).astimezone(zone)


def show(time_ms: int, zone: Zone) -> str:
    """In a form that can be typed back."""
    return local(time_ms, zone).isoformat(" ", "seconds")


def parse_moment(option: str, typed: str, zone: Zone, now_ms: int) -> Moment:
    text, clock = " ".join(typed.lower().split()), None
    try:
        if text in ("now", "сейчас"):
            text = local(now_ms, UTC).isoformat(" ")
        if found := _CLOCK.search(text):
            text, clock = text[: found.start()], _clock(found)
            if found["zone"]:
                from daq.bench.lab import parse_zone

                zone = parse_zone(_NAMED_ZONES.get(found["zone"], found["zone"]))
        day = _day(option, text, local(now_ms, zone).date()) if text or clock is None else None
        if day is not None and not 1900 <= day.year < 3000:
            raise ValueError(day)
        if day is None and clock == _DAY:
            clock = timedelta()
    except ValueError:
        raise InputError(
            f"{option}: '{typed}' is not a date or a time. "
            "Write it as '2026-01-15 18:00', '15.01.2026 18:00', 15.01.2026, 18:00 or 'yesterday 18:00'."
        ) from None
    return Moment(typed, day, clock, zone)


def span_ms(since: Moment | None, until: Moment | None, by_ms: int, after_ms: int | None) -> list[int | None]:
    """The first and the last millisecond, with a day found for each time that has none.

    `by_ms` is now, or a run's last sample. `after_ms` is just before a run's first.
    """
    first = since.first_ms() if since and since.day else None
    last = until.last_ms() if until and until.day else None
    if since and first is None:
        first = since.latest_by(by_ms if last is None else last - 1)
    if until and last is None:
        after_ms = after_ms if first is None else first
        last = until.latest_by(by_ms) if after_ms is None else until.first_after(after_ms)
    return [first, last]


def _clock(found: re.Match[str]) -> timedelta:
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (found["half"] == "pm")
    seconds = float((found["second"] or "0").replace(",", "."))
    clock = timedelta(hours=hour, minutes=int(found["minute"] or 0), seconds=seconds)
    if clock > _DAY:
        raise ValueError(clock)
    return clock


def _day(option: str, text: str, today: date) -> date:
    if text in _DAYS_AGO:
        return today - _DAYS_AGO[text] * _DAY
    text = re.sub(r" ?г\.?$", "", text)
    if found := re.fullmatch(r"(\d{4})[-./](\d\d?)[-./](\d\d?)", text):
        return date(*map(int, found.groups()))
    if found := re.fullmatch(r"(\d\d?)\.(\d\d?)\.(\d{4}|\d\d)", text):
        day, month, year = map(int, found.groups())
        return date(year + 2000 * (len(found[3]) == 2), month, day)
    if found := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](\d{4})", text):
        one, other, year = map(int, found.groups())
        meant = date(year, min(one, other), max(one, other))
        if one != other and meant.day <= 12:
            raise InputError(
                f"{option}: '{text}' may have the day or the month first. "
                f"Write it as {meant} or {date(year, meant.day, meant.month)}."
            )
        return meant
    for month, names in enumerate(_MONTHS, 1):
        name = rf"(?:{names})[a-zа-я]*\.?"
        if found := re.fullmatch(rf"(?:(\d\d?) {name}|{name} (\d\d?)),? (\d{{4}})", text):
            return date(int(found[3]), month, int(found[1] or found[2]))
    raise ValueError(text)
