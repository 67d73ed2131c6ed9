import pytest

from drivers.links.address import Line, framing_of, parse_address
from tests.support.wire import wired

TRANSPORTS = ["tcp", "serial", "visa-socket", "visa-serial"]
TRUTH = {"dc_voltage": -7.27e-5, "dc_current": 0.012, "resistance_4w": 139.11, "ac_voltage": 224.5, "frequency": 50.02}


@pytest.mark.parametrize("transport", TRANSPORTS)
async def test_every_function_reads_the_truth(tmp_path, transport):
    async with wired(tmp_path, "hp34401a", transport, dict(TRUTH)) as meter:
        readings = await meter.instrument.read()
    assert {name: reading.value for name, reading in readings.items()} == pytest.approx(TRUTH, rel=2e-6)
    assert meter.device.errors == []


async def test_transcript(tmp_path):
    keys = "range = 0.1\nnplc = 100\nhigh_impedance = true"
    async with wired(tmp_path, "hp34401a", "tcp", {"dc_voltage": 0.01}, channel_keys=keys) as meter:
        await meter.instrument.read()
        await meter.instrument.read()
    assert meter.heard == (
        b"\x03\nSYST:REM\n*IDN?\n*IDN?\n*CLS\nCONF:VOLT:DC 0.1\nVOLT:DC:NPLC 100\nINP:IMP:AUTO ON\nSYST:ERR?\n"
        b"READ?\nSYST:ERR?\nREAD?\nSYST:ERR?\n"
    )


async def test_overload_and_no_signal_are_not_numbers(tmp_path):
    async with wired(tmp_path, "hp34401a", "tcp", {"dc_voltage": 1.21}, channel_keys="range = 1") as meter:
        assert (await meter.read("dc_voltage")).quality == "overload"
    async with wired(tmp_path, "hp34401a", "tcp", {"frequency": 0}) as meter:
        assert (await meter.read("frequency")).quality == "no_signal"


async def test_an_error_in_the_queue_voids_the_reading_and_is_shown(tmp_path):
    async with wired(tmp_path, "hp34401a", "tcp", {"dc_voltage": 1}) as meter:
        await meter.instrument.read()
        meter.device.errors.append('+513,"RS-232 parity error"')
        reading = await meter.read("dc_voltage")
        assert (reading.value, "513" in reading.detail) == (None, True)
        assert (await meter.read("dc_voltage")).value == 1


@pytest.mark.parametrize("transport", TRANSPORTS)
async def test_back_in_local_it_is_silent_for_one_sample(tmp_path, transport):
    async with wired(tmp_path, "hp34401a", transport, {"resistance_4w": 100}) as meter:
        await meter.instrument.read()
        meter.device.power_cycle()
        with meter.impatient():
            assert (await meter.read("resistance_4w")).quality == "timeout"
        assert (await meter.read("resistance_4w")).value == 100


async def test_a_timeout_shorter_than_the_integration_is_named(tmp_path):
    async with wired(tmp_path, "hp34401a", "tcp", {"dc_voltage": 1}, "3.9s", channel_keys="nplc = 100") as meter:
        await meter.instrument.read()
        meter.port.faults.overdue = True
        with meter.impatient():
            assert "measuring takes about 4 s. Raise timeout" in (await meter.read("dc_voltage")).detail


def test_a_real_port_gets_the_framing_that_a_pty_cannot():
    assert framing_of(parse_address("serial:///dev/ttyS9", Line(9600, "7E2"))) == (7, "E", 2)
