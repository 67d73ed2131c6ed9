import pytest

from daq.errors import InputError
from tests.support.wire import wired

NUMBERS = (205, 101, 102, 103, 120, 301)


async def test_one_scan_reads_all_and_an_open_thermocouple_is_not_the_room(tmp_path):
    truth = {f"thermocouple-{number}": number / 4 for number in NUMBERS}
    keys = {f"thermocouple-{number}": f'channel = {number}\ntype = "k"' for number in NUMBERS}
    async with wired(tmp_path, "hp34970a", "serial", truth, channel_keys=keys) as one:
        one.device.fahrenheit = True
        one.device.open_channels.add(102)
        assert await one.values() == truth | {"thermocouple-102": None}
        assert one.device.scans == 1
        assert b"TEMP:TRAN:TC:CHEC ON,(@101:103,120,205,301)\n" in one.heard
        assert b"*RST" not in one.heard
        assert (await one.read("thermocouple-102")).quality == "sensor_fault"


async def test_a_scan_list_changed_at_the_panel_is_not_taken_for_ours(tmp_path):
    truth = {"dc_voltage-1": 1, "dc_voltage-2": 2}
    keys = {"dc_voltage-1": "channel = 101", "dc_voltage-2": "channel = 102"}
    async with wired(tmp_path, "hp34970a", "tcp", truth, channel_keys=keys) as one:
        await one.instrument.read()
        one.device.receive(b"ROUT:SCAN (@102,103)\n")
        assert set((await one.values()).values()) == {None}
        assert await one.values() == truth


async def test_what_the_module_cannot_do_is_shown(tmp_path):
    async with wired(tmp_path, "hp34970a", "tcp", {"resistance_4w": 100}, channel_keys="channel = 111") as one:
        assert 'CONF:FRES (@111) the instrument reports -221,"Settings' in (await one.read("resistance_4w")).detail


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("", "channel = 102", "channel: is missing"),
        ("channel = 1", "channel = 102", "channel: 1 should be the slot's hundred plus"),
        ("channel = 101", 'channel = 101\ntype = "K"', "channel: 101 is already set up differently"),
        ("channel = 101", "channel = 102", "type: is missing"),
        ("channel = 101", 'channel = 102\ntype = "L"', "type: should be 'B', 'E'"),
        ("channel = 101\nrange = 5", "", 'range: dc_voltage has the ranges "auto", 0.1'),
        ('channel = 101\nrange = "5 V"', "", "range: '5 V' is not a number.*'auto'"),
        ("channel = 101\nnplc = 3", "", "nplc: must be one of"),
        ("chanel = 101", "", "chanel: unknown key. The nearest is 'channel'"),
    ],
)
async def test_keys_that_cannot_work(tmp_path, first, second, message):
    keys = {"dc_voltage": first, "thermocouple": second}
    with pytest.raises(InputError, match=message):
        async with wired(tmp_path, "hp34970a", "tcp", dict.fromkeys(keys, 0), channel_keys=keys):
            pass
