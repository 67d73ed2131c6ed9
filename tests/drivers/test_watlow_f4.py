import pytest

from drivers.errors import InstrumentError
from tests.support.wire import wired


@pytest.mark.parametrize("transport", ["tcp", "serial"])
@pytest.mark.parametrize(("fahrenheit", "decimals"), [(False, 1), (True, 2), (False, 2)])
async def test_reads_and_sets_in_celsius_whatever_the_panel_says(tmp_path, transport, fahrenheit, decimals):
    async with wired(tmp_path, "watlow-f4", transport, {"temperature": -0.1, "setpoint": 0, "output": 37.5}) as f4:
        f4.device.fahrenheit, f4.device.decimals = fahrenheit, decimals
        assert (await f4.read("temperature")).value == pytest.approx(-0.1)
        assert (await f4.read("output")).value == 37.5
        assert await f4.instrument.write("setpoint", -25.5) == pytest.approx(-25.5)
        assert f4.truth["setpoint"] == pytest.approx(-25.5)


async def test_published_frames(tmp_path):
    async with wired(tmp_path, "watlow-f4", "serial", {"temperature": 23.5, "setpoint": 0}) as f4:
        assert f4.device.receive(bytes.fromhex("01 03 00 64 00 01 C5 D5")) == bytes.fromhex("01 03 02 00 EB F8 0B")
        await f4.instrument.write("setpoint", -25.5)
    assert bytes.fromhex("01 10 01 2C 00 01 02 FF 01 31 0C") in f4.heard


async def test_a_last_good_value_with_a_bad_status_is_no_value(tmp_path):
    async with wired(tmp_path, "watlow-f4", "tcp", {"temperature": 23.5}) as f4:
        await f4.instrument.read()
        f4.device.sensor_broken = True
        reading = await f4.read("temperature")
    assert (reading.value, reading.quality) == (None, "sensor_fault")


async def test_a_write_that_does_not_take_is_an_error(tmp_path):
    async with wired(tmp_path, "watlow-f4", "tcp", {"setpoint": 20}) as f4:
        f4.device.write_registers = lambda first, words: None
        with pytest.raises(InstrumentError, match="the device holds 20"):
            await f4.instrument.write("setpoint", 50)
