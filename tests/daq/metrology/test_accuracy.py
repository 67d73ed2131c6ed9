import pytest

from daq.metrology.accuracy import hp34401a_limit
from daq.metrology.characteristic import OutOfRange

# Percentages of the User's Guide, worked out at full scale.
FULL_SCALE = {
    "dc_voltage": {0.1: 8.5e-6, 1: 47e-6, 10: 400e-6, 100: 5.1e-3, 1000: 55e-3},
    "resistance_4w": {1e2: 14e-3, 1e3: 0.11, 1e4: 1.1, 1e5: 11, 1e6: 110, 1e7: 4100, 1e8: 810e3},
    "dc_current": {0.01: 7e-6, 0.1: 55e-6, 1: 1.1e-3, 3: 4.2e-3},
}


@pytest.mark.parametrize("function", FULL_SCALE)
def test_at_full_scale(function):
    limits = {scale: hp34401a_limit(function, -scale, scale) for scale in FULL_SCALE[function]}
    assert limits == pytest.approx(FULL_SCALE[function])


@pytest.mark.parametrize(
    ("arguments", "conditions", "limit"),
    [
        (("dc_voltage", 5, 10), {}, 175e-6 + 50e-6),
        (("dc_voltage", 5, 10), {"ambient_c": 30}, 225e-6 + 2 * (25e-6 + 10e-6)),
        (("dc_voltage", 5, 10), {"nplc": 1}, 225e-6 + 100e-6),
        (("dc_voltage", 5, 10), {"nplc": 0.02}, 225e-6 + 1e-3 + 20e-6),
        (("dc_voltage", 0.02), {}, 1e-6 + 3.5e-6),
        (("resistance_4w", 110), {}, 0.011 + 0.01),  # autoranging may have stayed on 1 kΩ
        (("ac_voltage", 220, 750), {}, 0.264 + 0.225),
        (("ac_voltage", 0.1, 0.1), {"frequency_hz": 1000}, 100e-6),
        (("frequency", 50), {}, 0.005),
    ],
)
def test_within_a_range(arguments, conditions, limit):
    assert hp34401a_limit(*arguments, **conditions) == pytest.approx(limit)


@pytest.mark.parametrize(
    "arguments",
    [("dc_voltage", 1.3, 1), ("dc_voltage", 1, 2), ("dc_current", 3.1), ("ac_voltage", 1, 750), ("frequency", 1)],
)
def test_no_limit_is_made_up(arguments):
    with pytest.raises(OutOfRange):
        hp34401a_limit(*arguments)
