from pathlib import Path

import pytest

from daq.acquisition.convert import convert
from daq.bench.load import load_bench, parse_bench
from daq.errors import InputError
from drivers.base import Reading
from drivers.errors import Quality

BENCH = """
name = "стенд-1"
[instruments.dmm]
driver = "hp34401a"
address = "serial:///dev/ttyUSB0?baud=9600&format=7E2"
[instruments.oven]
driver = "watlow-f4"
address = "tcp://127.0.0.1:5020"
[channels.probe]
instrument = "dmm"
input = "resistance_4w"
sensor = "100П"
[channels.set]
instrument = "oven"
input = "setpoint"
limits = [-70, 180]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_any_usual_encoding_is_simply_read(tmp_path, encoding, line_end):
    path = tmp_path / "bench.toml"
    path.write_bytes(BENCH.replace("\n", line_end).encode(encoding))
    bench = load_bench(path)
    assert bench.file.name == "стенд-1"
    assert bench.channels["probe"].conversion.apply(139.11) == pytest.approx(100, abs=0.02)
    assert bench.home.directory == tmp_path / "data"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name = "стенд-1"', 'name = "a"\ncadense = "5s"', "cadense: unknown key. The nearest is 'cadence'"),
        ('name = "стенд-1"', 'name = "a"\ncadence = 10', "cadence: 10 is not a duration"),
        ('name = "стенд-1"', 'name = "a"\ncadence = "5ms"', "cadence: the cadence must be from 100ms"),
        ('name = "стенд-1"', 'name = "a/#"', "name: the name 'a/#' goes into MQTT topics"),
        ('name = "стенд-1"', "", "name: is missing"),
        ('"hp34401a"', '"hp34401"', "instruments.dmm.driver: there is no driver 'hp34401'. The nearest is 'hp34401a'"),
        ('5020"', '5020"\ndevice = 2', "instruments.oven.device: unknown key. The nearest is 'device_id'"),
        ("7E2", "7X2", "instruments.dmm.address: format=7X2"),
        (":5020", "", "instruments.oven.address: 'tcp://127.0.0.1' needs a host and a port"),
        ("tcp://127.0.0.1:5020", "serial:///dev/ttyUSB0", "instruments.oven.address: another instrument is at"),
        ('instrument = "dmm"', 'instrument = "dm"', "channels.probe.instrument: there is no instrument 'dm'"),
        ('"resistance_4w"', '"resistance"', "channels.probe.input: hp34401a has no input 'resistance'"),
        ('"resistance_4w"', '"dc_voltage"', "channels.probe.sensor: a resistance thermometer needs an input in Ω"),
        ('"100П"', '"100P"', "channels.probe.sensor: '100P' is not known"),
        ('"100П"', '"100П"\nnplc = 5', "channels.probe.nplc: must be one of"),
        ('"100П"', '"100П"\nunit = "mA"', "channels.probe.unit: this channel gives °C"),
        ('"100П"', '"100П"\nsteady = { drift = 0 }', "channels.probe.steady.drift: should be greater than 0"),
        ('resistance_4w"\nsensor = "100П"', 'dc_voltage"\nsensor = "K"', "channels.probe.cold_junction: is missing"),
        ("[-70, 180]", "[180, -70]", "channels.set.limits: the lower end comes first"),
        ("[-70, 180]", "[0,5, 180]", "channels.set.limits: give two numbers"),
        ("[-70, 180]", "[-70, nan]", "channels.set.limits[2]: nan is not a number"),
        ("[-70, 180]", "[-70, 180]\nsafe = 200", "channels.set.safe: 200 is outside"),
        ("[-70, 180]", "[-70, 180]\nsafe = 20,5", "Write the number with a point"),
        ('"setpoint"', '"temperature"', "channels.set.limits: are for an output"),
        ("[-70, 180]", "[-70, 180]\n[simulation]\nspeed = 60", "simulation.speed: would hurry the real instrument"),
    ],
)
def test_a_mistake_is_named_by_file_key_and_cause(old, new, message):
    assert old in BENCH
    with pytest.raises(InputError) as caught:
        parse_bench(BENCH.replace(old, new), Path("lab.toml"))
    assert str(caught.value).startswith("lab.toml: ")
    assert message in str(caught.value)


def converted(keys, raw, probe=None):
    bench = parse_bench(f'{BENCH}[channels.x]\ninstrument = "dmm"\n{keys}', Path("lab.toml"))
    return convert(bench.channels, {"x": Reading(raw), "probe": probe or Reading(139.11)})["x"]


@pytest.mark.parametrize(
    ("keys", "raw", "value"),
    [
        ('input = "dc_current"\nunit = "мА"', 0.012, 12),
        ('input = "dc_voltage"\nsensor = { type = "shunt", ohms = 0.001 }', 0.0125, 12.5),
        (
            'input = "dc_current"\nsensor = { type = "linear", from = [0.004, 0.02], to = [0, 80], unit = "%" }',
            0.008,
            20,
        ),
        ('input = "dc_voltage"\nsensor = "K"\ncold_junction = 0', 0.012209, 300),
        ('input = "dc_voltage"\nsensor = "L"\ncold_junction = "probe"', 0.022843 - 0.006862, 300),
        ('input = "resistance_4w"\nsensor = { type = "platinum", r0 = 25, a = 4e-3, b = -6e-7 }', 34.85, 100),
        ('input = "resistance_4w"\nsensor = "Pt100"\ncorrection = [[0, 0.4], [200, -1.6]]', 119.40, 49.9),
    ],
)
def test_conversion_keeps_the_raw_value(keys, raw, value):
    found = converted(keys, raw)
    assert found.value == pytest.approx(value, abs=0.02)
    assert (found.raw, found.quality) == (raw, "good")


def test_nothing_is_extrapolated_or_guessed():
    beyond = converted('input = "dc_voltage"\ncorrection = [[0, 0], [1, 0.1]]', 1.5)
    assert beyond[:3] == (None, "out_of_range", 1.5)
    blind = converted(
        'input = "dc_voltage"\nsensor = "K"\ncold_junction = "probe"', 0.01, Reading(None, Quality.OVERLOAD)
    )
    assert blind[:3] == (None, "no_cold_junction", 0.01)
