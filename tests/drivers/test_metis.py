import pytest

from tests.support.wire import wired


@pytest.mark.parametrize("transport", ["tcp", "serial"])
@pytest.mark.parametrize("fahrenheit", [False, True])
async def test_reads_in_celsius(tmp_path, transport, fahrenheit):
    async with wired(tmp_path, "metis", transport, {"temperature": 1000, "ratio": 1005}) as pyrometer:
        pyrometer.device.fahrenheit = fahrenheit
        assert [one.value for one in (await pyrometer.instrument.read()).values()] == pytest.approx([1000, 1005])


async def test_emissivity_is_set_and_a_change_at_the_panel_voids_the_reading(tmp_path):
    async with wired(tmp_path, "metis", "tcp", {"temperature": 1000}, keys="emissivity = 0.95") as pyrometer:
        await pyrometer.instrument.read()
        assert b"00eg103B6\r" in pyrometer.heard
        assert pyrometer.device.receive(b"00bup\r") == b"2710\r"
        pyrometer.device.emissivity = 800
        assert (await pyrometer.read("temperature")).value is None


async def test_f001_is_not_6144_degrees(tmp_path):
    async with wired(tmp_path, "metis", "tcp", {"temperature": 7000}) as pyrometer:
        reading = await pyrometer.read("temperature")
    assert (reading.value, reading.quality) == (None, "overload")
