import pytest

from daq.bench.values import parse_duration, parse_number


@pytest.mark.parametrize(
    ("typed", "number"),
    [("0,11", 0.11), ("−40", -40), ("2e-7", 2e-7), ("1 500,5", 1500.5), (" +.5 ", 0.5), ("1\u00a0000", 1000), (3, 3)],
)
def test_numbers_as_typed(typed, number):
    assert parse_number(typed) == number


@pytest.mark.parametrize(
    "typed", ["", "-", "nan", "inf", "1e999", "1,2,3", "1.000,5", "1_0", "20 5", "5 °C", "e5", True]
)
def test_what_is_not_plainly_a_number_is_refused(typed):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(typed)


@pytest.mark.parametrize(("typed", "seconds"), [("100ms", 0.1), ("10 S", 10), ("1h 30min", 5400), ("1,5 ч", 5400)])
def test_durations(typed, seconds):
    assert parse_duration(typed) == seconds


@pytest.mark.parametrize("typed", [10, "10", "-5s", "5 parsecs", "1h30", ""])
def test_a_duration_needs_its_unit(typed):
    with pytest.raises(ValueError, match="Give it a unit"):
        parse_duration(typed)
