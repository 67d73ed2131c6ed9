"""Clients that others wrote for the real instruments work against the simulators."""

import asyncio

import minimalmodbus
import pytest
from pymeasure.instruments.agilent import Agilent33220A
from pymeasure.instruments.hp import HP34401A
from pymeasure.instruments.tdk import TDK_Gen40_38
from watlow_f4 import WatlowF4

from tests.support.wire import wired

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

VISA = {"visa_library": "@py", "timeout": 10000}


async def test_pymeasure_34401a(tmp_path):
    def use(address):
        meter = HP34401A(address, **VISA)
        meter.remote_control_enabled = True
        meter.function_ = "R4W"
        meter.range_, meter.nplc = 1000, 100
        seen = (meter.id, meter.function_, meter.range_, meter.nplc, meter.reading, meter.check_errors())
        meter.adapter.close()
        return seen

    async with wired(tmp_path, "hp34401a", "visa-serial", {"resistance_4w": 139.11}) as one:
        identity, *seen = await asyncio.to_thread(use, one.instrument.driver.wiring.address)
    assert "34401A" in identity
    assert seen == ["R4W", 1000, 100, pytest.approx(139.11), []]


async def test_pymeasure_genesys(tmp_path):
    def use(address):
        supply = TDK_Gen40_38(address, **VISA)
        supply.remote = "REM"
        supply.voltage_setpoint, supply.current_setpoint, supply.output_enabled = 10, 12.5, True
        seen = (supply.id, supply.current_setpoint, supply.current, supply.mode, supply.output_enabled)
        supply.adapter.close()
        return seen

    async with wired(tmp_path, "genesys", "visa-serial", {"current": 0, "voltage": 0, "output": 0}) as one:
        seen = await asyncio.to_thread(use, one.instrument.driver.wiring.address)
    assert seen == (["LAMBDA", "GEN40-38"], 12.5, 12.5, "CC", True)
    assert one.truth == {"current": 12.5, "voltage": 10, "output": 1}


async def test_pymeasure_33220a(tmp_path):
    def use(address):
        generator = Agilent33220A(address, read_termination="\n", write_termination="\n", **VISA)
        generator.shape, generator.frequency, generator.amplitude, generator.output = "SQUARE", 1250, 1.5, True
        seen = (generator.shape, generator.frequency, generator.amplitude, generator.output, generator.check_errors())
        generator.adapter.close()
        return seen

    async with wired(tmp_path, "agilent33220a", "visa-socket", {"frequency": 1, "amplitude": 1, "output": 0}) as one:
        assert await asyncio.to_thread(use, one.instrument.driver.wiring.address) == ("SQU", 1250, 1.5, True, [])
    assert one.truth == {"frequency": 1250, "amplitude": 3, "output": 1}  # into an open input


async def test_watlow_f4(tmp_path):
    def use():
        chamber = WatlowF4(str(tmp_path / "tty"))
        with chamber.instrument.serial as port:
            port.timeout = 10
            chamber.temperature_setpoint = -25.5
            return chamber.temperature

    async with wired(tmp_path, "watlow-f4", "serial", {"temperature": -0.1, "setpoint": 0}) as one:
        assert await asyncio.to_thread(use) == -0.1
    assert one.truth["setpoint"] == -25.5


LOW_FIRST = minimalmodbus.BYTEORDER_LITTLE_SWAP


@pytest.mark.parametrize(
    ("driver", "device_id", "read", "write"),
    [
        (
            "watlow-f4t",
            1,
            lambda c: c.read_float(27586, byteorder=LOW_FIRST),
            lambda c: c.write_float(2782, 41.5, byteorder=LOW_FIRST),
        ),
        ("eurotherm-2400", 1, lambda c: c.read_float(0x8002), lambda c: c.write_float(0x8004, 41.5)),
        ("eurotherm-3200", 1, lambda c: c.read_register(1, 1, signed=True), lambda c: c.write_register(2, 41.5, 1, 6)),
        ("owen-trm210", 1, lambda c: c.read_float(0x1009), lambda c: c.write_register(2, 41.5, 1)),
        ("owen-mv110-8a", 16, lambda c: c.read_float(4, functioncode=4), None),
        (
            "termodat",
            1,
            lambda c: c.read_register(0x170, 1, signed=True),
            lambda c: c.write_register(0x171, 41.5, 1, 6),
        ),
    ],
)
async def test_minimalmodbus(tmp_path, driver, device_id, read, write):
    def use():
        client = minimalmodbus.Instrument(str(tmp_path / "tty"), device_id, "ascii" if driver == "termodat" else "rtu")
        with client.serial as port:
            port.timeout = 10
            if write:
                write(client)
            return read(client)

    async with wired(tmp_path, driver, "serial", {"temperature": -23.5} | ({"setpoint": 0} if write else {})) as one:
        assert await asyncio.to_thread(use) == -23.5
    assert not write or one.truth["setpoint"] == 41.5
