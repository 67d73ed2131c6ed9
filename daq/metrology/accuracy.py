"""The limits of error that the 34401A's maker states, for error budgets.

User's Guide, pages 216 to 220: one year from calibration, an hour's warm-up, 6½ digits (10 or 100 PLC), autozero on.
"""

from daq.metrology.characteristic import OutOfRange

_DC = {
    # range: % of reading, % of range, and the same two for each kelvin outside 18 to 28 °C
    "dc_voltage": {
        0.1: (0.0050, 0.0035, 0.0005, 0.0005),
        1.0: (0.0040, 0.0007, 0.0005, 0.0001),
        10.0: (0.0035, 0.0005, 0.0005, 0.0001),
        100.0: (0.0045, 0.0006, 0.0005, 0.0001),
        1000.0: (0.0045, 0.0010, 0.0005, 0.0001),
    },
    "resistance_4w": {
        1e2: (0.010, 0.004, 0.0006, 0.0005),
        1e3: (0.010, 0.001, 0.0006, 0.0001),
        1e4: (0.010, 0.001, 0.0006, 0.0001),
        1e5: (0.010, 0.001, 0.0006, 0.0001),
        1e6: (0.010, 0.001, 0.0010, 0.0002),
        1e7: (0.040, 0.001, 0.0030, 0.0004),
        1e8: (0.800, 0.010, 0.1500, 0.0002),
    },
    "dc_current": {
        0.01: (0.050, 0.020, 0.002, 0.0020),
        0.1: (0.050, 0.005, 0.002, 0.0005),
        1.0: (0.100, 0.010, 0.005, 0.0010),
        3.0: (0.120, 0.020, 0.005, 0.0020),
    },
}
_AC_RANGES = (0.1, 1.0, 10.0, 100.0, 750.0)
_AC_BANDS = (
    # up to Hz: % of reading, % of the 100 mV range, % of any other range
    (2e4, 0.06, 0.04, 0.03),
    (5e4, 0.12, 0.05, 0.05),
    (1e5, 0.60, 0.08, 0.08),
    (3e5, 4.00, 0.50, 0.50),
)
_MEDIUM_FILTER = ((20, 0.74), (40, 0.22), (100, 0.06), (200, 0.01), (3e5, 0.0))
_FREQUENCY = ((5, 0.10), (10, 0.05), (40, 0.03), (3e5, 0.01))
_NOISE_FLOOR = {"dc_voltage": 20e-6, "dc_current": 4e-6, "resistance_4w": 20e-3}
_NO_OVERRANGE = {("dc_voltage", 1000.0), ("dc_current", 3.0), ("ac_voltage", 750.0)}


def hp34401a_limit(
    function: str,
    reading: float,
    range_: float | None = None,
    *,
    ambient_c: float = 23.0,
    nplc: float = 10,
    frequency_hz: float = 50.0,
) -> float:
    """The ± limit in V, A, Ω or Hz. `function` is the input's name in the bench file.

    Without a range it is that of autoranging. From 10 % to 12 % of a range the meter may be on that range or the one
    below, and the wider limit is given. Raises `OutOfRange` where the maker states none.
    """
    size = abs(reading)
    outside_k = max(18 - ambient_c, ambient_c - 28, 0)
    if function in _DC:
        scale = _range(function, tuple(_DC[function]), size, range_)
        of_reading, of_range, reading_per_k, range_per_k = _DC[function][scale]
        of_range += outside_k * range_per_k + (0 if nplc >= 10 else 0.001 if nplc >= 0.2 else 0.01)
        floor = _NOISE_FLOOR[function] if nplc < 1 else 0.0
        return (size * (of_reading + outside_k * reading_per_k) + scale * of_range) / 100 + floor
    if function not in ("ac_voltage", "frequency"):
        raise OutOfRange(f"the 34401A has no limit of error for '{function}'")
    if outside_k:
        raise OutOfRange(f"the limit for {function} is known here only from 18 to 28 °C")
    if function == "frequency":
        return size * _band(_FREQUENCY, size, lowest_hz=3)[0] / 100
    scale = _range(function, _AC_RANGES, size, range_)
    if size < 0.05 * scale:
        raise OutOfRange(f"{reading:g} V is under 5 % of the {scale:g} V range")
    of_reading, of_lowest, of_others = _band(_AC_BANDS, frequency_hz, lowest_hz=10)
    of_reading += _band(_MEDIUM_FILTER, frequency_hz, lowest_hz=10)[0]
    return (size * of_reading + scale * (of_lowest if scale == _AC_RANGES[0] else of_others)) / 100


def _range(function: str, ranges: tuple[float, ...], size: float, fixed: float | None) -> float:
    scale = fixed if fixed is not None else max((one for one in ranges if size >= one / 10), default=ranges[0])
    if scale not in ranges:
        raise OutOfRange(f"the 34401A has no range of {scale:g} for {function}")
    if not size <= scale * (1 if (function, scale) in _NO_OVERRANGE else 1.2):
        raise OutOfRange(f"{size:g} is beyond the 34401A's range of {scale:g} for {function}")
    return scale


def _band(bands: tuple[tuple[float, ...], ...], hertz: float, lowest_hz: float) -> tuple[float, ...]:
    for highest_hz, *terms in bands:
        if lowest_hz <= hertz <= highest_hz:
            return tuple(terms)
    raise OutOfRange(f"the 34401A has no limit of error at {hertz:g} Hz")
