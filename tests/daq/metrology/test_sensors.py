import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.metrology.characteristic import OutOfRange
from daq.metrology.rtd import standard_rtd
from daq.metrology.thermocouple import standard_thermocouple
from tests.support.files import shared

# fmt: off
GOST_6651 = {
    "Pt100": {-200: 18.52, -100: 60.26, 50: 119.40, 100: 138.51, 150: 157.33, 200: 175.86, 500: 280.98, 850: 390.48},
    "100П": {-200: 17.24, -100: 59.64, 50: 119.70, 100: 139.11, 150: 158.22, 200: 177.04, 500: 283.85, 850: 395.16},
    "100М": {-180: 20.53, -120: 47.65, -100: 56.54, -50: 78.46, 50: 121.40, 100: 142.80, 150: 164.20, 200: 185.60},
    "100М426": {-50: 78.70, 100: 142.60, 200: 185.20},
    "100Н": {-60: 69.45, 50: 129.17, 100: 161.72, 150: 198.68, 180: 223.21},
}
TYPE_L = {
    -200: -9.488, -100: -5.641, -40: -2.431, 0: 0.0, 100: 6.862, 200: 14.560, 300: 22.843, 400: 31.492,
    500: 40.299, 600: 49.108, 700: 57.859, 800: 66.466,
}
# fmt: on


@pytest.mark.parametrize("name", GOST_6651)
def test_resistance_thermometers_give_the_table_both_ways(name):
    sensor = standard_rtd(name)
    for celsius, ohms in GOST_6651[name].items():
        assert sensor.resistance(celsius) == pytest.approx(ohms, abs=0.00501)
        assert sensor.temperature(ohms) == pytest.approx(celsius, abs=0.02)


@given(st.sampled_from(list(GOST_6651)), st.floats(0, 1))
def test_inversion_adds_no_error_of_its_own(name, share):
    sensor = standard_rtd(name)
    celsius = sensor.low + share * (sensor.high - sensor.low)
    assert sensor.temperature(sensor.resistance(celsius)) == pytest.approx(celsius, abs=1e-6)


def test_names_scale_with_r0_and_take_lookalike_letters():
    assert standard_rtd("1000п").resistance(100) == pytest.approx(1391.1, abs=0.05)
    assert standard_rtd("50M") == standard_rtd("50М")
    assert standard_rtd("100P") is None


@pytest.mark.parametrize("ohms", [0, 5, 400, 1e6])
def test_a_shorted_or_open_thermometer_has_no_temperature(ohms):
    with pytest.raises(OutOfRange):
        standard_rtd("Pt100").temperature(ohms)


def test_type_l_gives_the_table_both_ways():
    couple = standard_thermocouple("ТХК")
    for celsius, emf_mv in TYPE_L.items():
        assert couple.emf_mv(celsius) == pytest.approx(emf_mv, abs=0.0005)
        assert couple.temperature(emf_mv) == pytest.approx(celsius, abs=0.02)
    with pytest.raises(OutOfRange):
        couple.temperature(67)


def test_the_cold_junction_is_added_as_a_voltage():
    assert standard_thermocouple("L").temperature(22.843 - 6.862, cold_junction=100) == pytest.approx(300, abs=0.02)


@pytest.mark.parametrize("letter", "KS")
def test_letter_types_give_the_nist_tables(letter):
    text = shared(f"data/nist/type_{letter.lower()}.tab").read_text("latin-1").partition("*****")[0]
    rows = re.findall(r"(?m)^ *(-?\d+) +(-?\d+\.\d{3})", text)
    couple = standard_thermocouple(letter)
    assert len(rows) > 150
    for celsius, emf_mv in ((int(t), float(e)) for t, e in rows):
        assert couple.emf_mv(celsius) == pytest.approx(emf_mv, abs=0.00051)
        if 0 <= celsius < couple.high:
            assert couple.temperature(emf_mv) == pytest.approx(celsius, abs=0.1)
