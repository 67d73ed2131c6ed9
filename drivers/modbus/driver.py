"""The one driver behind every Modbus profile."""

import contextlib
import itertools

from pydantic import Field

from drivers.base import Driver, Port, Reading, SettingError, Settings, Wiring
from drivers.errors import InstrumentError
from drivers.links.address import Line
from drivers.modbus.client import Framing, ModbusClient, Refused
from drivers.modbus.profile import Input, load_profile
from drivers.registry import PROFILES


class ModbusOptions(Settings):
    device_id: int = Field(default=1, ge=1, le=255)
    framing: Framing | None = None


class ModbusDevice(Driver):
    Options = ModbusOptions

    def __init__(self, wiring: Wiring, options: ModbusOptions) -> None:
        super().__init__(wiring, options)
        self._profile = load_profile(PROFILES / f"{wiring.driver}.toml")
        self.inputs = self._profile.inputs
        link = wiring.open_link(Line(self._profile.baud, self._profile.format), options.device_id)
        if link.address.kind == "visa":
            raise SettingError("address", "Modbus needs a serial:// or tcp:// address")
        self._framing = options.framing or ("tcp" if link.address.kind == "tcp" else "rtu")
        self._client = ModbusClient(link, options.device_id, self._framing, wiring.timeout())
        self._channels: dict[str, Input] = {}

    def attach(self, channel: str, input_name: str, options: Settings) -> Port:
        spec = self._channels[channel] = self._profile.inputs[input_name]
        return Port(spec.unit, spec.writable)

    async def connect(self) -> str:
        if self._framing != "tcp":
            # A serial reply does not say which register it is from. Only its length tells a late one
            # apart, so first ask for more registers than any other request does, and wait for that.
            longest = max((count for _, count in _blocks(self._addresses())), default=1)
            with contextlib.suppress(Refused):
                await self._client.read(self._profile.identity_address, longest + 1)
        try:
            (model,) = await self._client.read(self._profile.identity_address, 1)
        except Refused:
            return self._profile.title
        return f"{self._profile.title}, model {model}"

    async def read(self) -> dict[str, Reading]:
        registers = await self._fetch(self._addresses())
        return {channel: spec.decode(registers) for channel, spec in self._channels.items()}

    async def write(self, channel: str, value: float) -> float:
        spec = self._channels[channel]
        words = spec.encode(value, await self._fetch(spec.addresses))
        await self._client.write(spec.address, words)
        registers = await self._fetch(spec.addresses)
        held = spec.decode(registers).value
        if held is None or [registers[spec.address]] != words:
            raise InstrumentError(f"{value:g} was written but the device holds {held}. Check its own limits and mode.")
        return held

    def _addresses(self) -> set[int]:
        return {address for spec in self._channels.values() for address in spec.addresses}

    async def _fetch(self, addresses: set[int]) -> dict[int, int]:
        registers: dict[int, int] = {}
        for first, count in _blocks(addresses):
            registers.update(enumerate(await self._client.read(first, count), first))
        return registers


def _blocks(addresses: set[int]) -> list[tuple[int, int]]:
    """First address and count of each unbroken stretch. Registers in between may not exist."""
    stretches = itertools.groupby(enumerate(sorted(addresses)), lambda pair: pair[1] - pair[0])
    return [(block[0][1], len(block)) for block in (list(members) for _, members in stretches)]
