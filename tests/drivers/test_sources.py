import pytest

from daq.errors import InputError
from drivers.errors import InstrumentError
from tests.support.wire import wired

MILLIAMPS = 'unit = "mA"\n'


async def test_a_genesys_refuses_whatever_would_step_its_current(tmp_path):
    truth = {"current": 12.5, "voltage": 10, "output": 1}
    async with wired(tmp_path, "genesys", "serial", dict(truth)) as one:
        await one.instrument.read()
        for name, value in (("output", 0), ("voltage", 2)):
            with pytest.raises(InstrumentError, match="Bring the current to 0 first"):
                await one.instrument.write(name, value)
            assert await one.instrument.write(name, truth[name]) == truth[name]
        assert (one.truth, one.instrument.quality) == (truth, "good")

        one.device.power_cycle()
        one.device.receive(b"ADR 6\r")
        with pytest.raises(InstrumentError, match="Bring the current to 0 first"):
            await one.instrument.write("output", 1)
        for name, value in (("current", 0), ("output", 1), ("voltage", 12)):
            await one.instrument.write(name, value)
        assert one.truth == {"current": 0, "voltage": 12, "output": 1}


async def test_a_genesys_with_another_load_may_be_switched(tmp_path):
    async with wired(tmp_path, "genesys", "tcp", {"current": 5, "output": 0}, keys="allow_steps = true") as one:
        one.device.shut_down = True
        with pytest.raises(InstrumentError, match="a fault has shut the output down"):
            await one.instrument.write("output", 1)
        with pytest.raises(InstrumentError, match=r"0 \(off\) or 1 \(on\)"):
            await one.instrument.write("output", 0.5)
        one.device.shut_down = False
        assert await one.instrument.write("output", 1) == one.truth["output"] == 1


async def test_a_current_damaged_on_its_way_to_the_genesys_is_not_applied(tmp_path):
    async with wired(tmp_path, "genesys", "serial", {"current": 1.2}) as one:
        receive = one.device.receive
        one.device.receive = lambda data: receive(data.replace(b"PC 1.3", b"PC 13"))
        with pytest.raises(InstrumentError, match="bad checksum"):
            await one.instrument.write("current", 1.3)
        assert one.truth == {"current": 1.2}


async def test_a_genesys_without_checksums_is_read_with_care(tmp_path):
    truth = {"current": 12.5, "measured_current": 12.498}
    async with wired(tmp_path, "genesys", "serial", truth, keys="checksum = false") as one:
        assert await one.values() == truth
        one.port.faults.damage = lambda reply: reply.replace(b"12.498", b"1.498")
        assert (await one.read("measured_current")).quality == "bad_reply"


@pytest.mark.parametrize(
    ("keys", "assumed_ohms", "sent"),
    [("", 50, b"VOLT 1\n"), ("", 9.9e37, b"VOLT 2\n"), ("load_ohms = 50", 50, b"VOLT 2\n")],
)
async def test_the_generators_amplitude_is_that_at_the_load(tmp_path, keys, assumed_ohms, sent):
    async with wired(tmp_path, "agilent33220a", "tcp", {"amplitude": 1, "output": 0}, keys=keys) as one:
        one.device.assumed_ohms, one.device.unit = assumed_ohms, "VRMS"
        assert (await one.read("amplitude")).quality == "not_ready"
        assert await one.instrument.write("amplitude", 2) == 2
        assert (one.truth, sent in one.heard) == ({"amplitude": 2, "output": 0}, True)
        with pytest.raises(InstrumentError, match="Data out of range"):
            await one.instrument.write("amplitude", 50)


async def test_the_calibrator_shows_only_what_it_is_sourcing(tmp_path):
    truth = {"dc_voltage": 1, "resistance": 0, "ac_voltage": 0, "output": 1}
    async with wired(tmp_path, "fluke5500a", "serial", truth, channel_keys={"ac_voltage": "frequency_hz = 100"}) as one:
        assert await one.values() == {"dc_voltage": 1, "resistance": None, "ac_voltage": None, "output": 1}
        await one.instrument.write("ac_voltage", 1)
        assert b"OUT 1 V, 100 HZ\n" in one.heard
        assert await one.values() == {"dc_voltage": None, "resistance": None, "ac_voltage": 1, "output": 0}
        await one.instrument.write("dc_voltage", -2)
        assert (await one.read("dc_voltage")).value == -2
        await one.instrument.write("resistance", 138.5)
        await one.instrument.write("output", 1)
        assert await one.values() == {"dc_voltage": None, "resistance": 138.5, "ac_voltage": None, "output": 1}


async def test_an_iksu_is_dialled_by_hand_and_sent_only_harmless_commands(tmp_path):
    async with wired(tmp_path, "iksu260", "serial", {"measured": 4, "source": 0}, channel_keys=MILLIAMPS) as one:
        assert one.bench.channels["source"].port.by_hand
        await one.instrument.write("source", 12)
        assert await one.values() == {"measured": 4, "source": 12}
        assert await one.values() == {"measured": 4}
        assert (set(one.device.commands), one.truth["source"]) == ({0, 1}, 0)

        await one.port.close()
        assert await one.instrument.write("source", 16) == 16
        assert await one.values() == {"measured": None}


async def test_an_iksu_with_a_template_sources_by_itself(tmp_path):
    keys = MILLIAMPS + 'set_command = "98;2;{value}"'
    async with wired(tmp_path, "iksu260", "serial", {"source": 0}, channel_keys=keys) as one:
        assert not one.bench.channels["source"].port.by_hand
        assert (await one.read("source")).quality == "idle"
        await one.instrument.write("source", 12.5)
        assert b":1;98;2;12.5;" in one.heard
        assert await one.values() == one.truth == {"source": 12.5}
        one.device._sources = []
        with pytest.raises(InstrumentError, match=r"answered '\$1'"):
            await one.instrument.write("source", 4)
        assert await one.values() == {"source": None}


@pytest.mark.parametrize(
    ("driver", "name", "keys", "message"),
    [
        *(
            ("iksu260", "source", f'set_command = "{n};{{value}}"', "is never sent")
            for n in (33, 34, 40, 47, "047", 255)
        ),
        *(
            ("iksu260", "source", f'set_command = "98;{{value}}"\nget_command = "{n}"', "get_command: .* never sent")
            for n in (11, 38, 39, 255)
        ),
        ("iksu260", "source", 'set_command = "{value};1"', "set_command: should be the command's number"),
        ("iksu260", "source", 'set_command = "98;{value}\\r:1;255"', "set_command: should be the command's number"),
        ("iksu260", "source", 'set_command = "98"', "set_command: needs {value}"),
        ("iksu260", "measured", 'set_command = "98;{value}"', "set_command: is only for"),
        ("fluke5500a", "ac_voltage", "", "frequency_hz: is needed"),
    ],
)
async def test_keys_that_cannot_work(tmp_path, driver, name, keys, message):
    with pytest.raises(InputError, match=message):
        async with wired(tmp_path, driver, "tcp", {name: 0}, channel_keys=f'unit = "V"\n{keys}'):
            pass
