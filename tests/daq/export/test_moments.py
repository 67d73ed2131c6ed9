from zoneinfo import ZoneInfo

import pytest

from daq.bench.values import epoch_ms
from daq.errors import InputError
from daq.export.moments import parse_moment, span_ms

BERLIN = ZoneInfo("Europe/Berlin")


def span(since, until, now="2026-01-16T09:00+01:00"):
    moments = (typed and parse_moment("--from", typed, BERLIN, epoch_ms(now)) for typed in (since, until))
    return span_ms(*moments, epoch_ms(now), None)


@pytest.mark.parametrize(
    "typed",
    [
        *("2026-01-15T18:00", "2026-01-15 18:00:00", "2026-01-15T17:00Z", "2026-01-15T20:00:00.000+03:00"),
        *("2026-01-15 12:00 -0500", "15.01.2026 18:00", "15.1.26, 18:00", "15.01.2026 20:00 МСК", "15/01/2026 18:00"),
        *("1/15/2026 6:00 PM", "15 января 2026 г. 18:00", "Jan 15, 2026 6pm", "вчера в 18:00", "Yesterday 18:00"),
        *("18:00", "6 pm", "17:00 UTC"),
    ],
)
def test_one_moment_in_many_spellings(typed):
    assert span(typed, None) == [epoch_ms("2026-01-15T17:00Z"), None]


@pytest.mark.parametrize(
    ("since", "until", "now", "first", "last"),
    [
        ("18:00", "8:00", "01-16T09:00+01", "01-15T17:00", "01-16T07:00"),
        ("18:00", "8:00", "01-16T07:30+01", "01-15T17:00", "01-16T07:00"),
        ("8:00", "8:00", "01-16T09:00+01", "01-16T07:00", "01-17T07:00"),
        ("10.01.2026 18:00", "8:00", "01-16T09:00+01", "01-10T17:00", "01-11T07:00"),
        ("18:00", "11.01.2026 8:00", "01-16T09:00+01", "01-10T17:00", "01-11T07:00"),
        ("18:00", "24:00", "01-16T09:00+01", "01-15T17:00", "01-15T23:00"),
        ("today", "now", "01-16T00:30+01", "01-15T23:00", "01-15T23:30"),
        ("18:00", "8:00", "03-29T09:00+02", "03-28T17:00", "03-29T06:00"),
        ("25.10.2026", "25.10.2026", "12-01T09:00+01", "10-24T22:00", "10-25T22:59:59.999"),
    ],
)
def test_a_missing_day_or_time_is_found(since, until, now, first, last):
    assert span(since, until, f"2026-{now}") == [epoch_ms(f"2026-{one}Z") for one in (first, last)]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        *((one, "is not a date or a time") for one in (" ", "18", "18.00", "25:00", "18:", "31.02.2026", "13pm", "2h")),
        ("01/02/2026", "2026-01-02 or 2026-02-01"),
        ("25.10.2026 2:30", "twice or not at all"),
        ("29.03.2026 2:30", "twice or not at all"),
    ],
)
def test_nothing_is_guessed(typed, cause):
    with pytest.raises(InputError, match=cause):
        span(typed, None)
