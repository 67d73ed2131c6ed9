"""Sensortherm METIS M3 and H3 pyrometers."""

import re

from pydantic import Field

from drivers.base import Driver, Port, Reading, Settings, Wiring
from drivers.errors import BadReply, InstrumentError, Quality
from drivers.lines import Lines
from drivers.links.address import Line
from drivers.temperature import to_celsius

_COMMANDS = {"temperature": "bup", "ratio": "mw0", "channel1": "mw1", "channel2": "mw2", "emissivity": "eg1"}
_FIRST_FAULT_CODE = 0xF000


class MetisOptions(Settings):
    device_id: int = Field(default=0, ge=0, le=97)
    emissivity: float | None = Field(default=None, ge=0.05, le=1.2)


class Metis(Driver):
    Options = MetisOptions
    inputs = _COMMANDS

    def __init__(self, wiring: Wiring, options: MetisOptions) -> None:
        super().__init__(wiring, options)
        link = wiring.open_link(Line(115200, "8E1"), options.device_id)
        self._lines = Lines(link, wiring.timeout(), b"\r", b"\r")
        self._prefix = f"{options.device_id:02d}"
        self._emissivity = None if options.emissivity is None else round(options.emissivity * 1000)
        self._channels: dict[str, str] = {}

    def attach(self, channel: str, input_name: str, options: Settings) -> Port:
        self._channels[channel] = input_name
        return Port("" if input_name == "emissivity" else "°C")

    async def connect(self) -> str:
        # The reference number is longer than any reading, so no late reply passes for it.
        model = await self._lines.ask(f"{self._prefix}bn", lambda reply: len(reply) > 8)
        serial = await self._ask("sn")
        if "temperature" in self._channels.values():
            await self._set("bum00")
        if self._emissivity is not None and await self._word("eg1") != self._emissivity:
            await self._set(f"eg1{self._emissivity:04X}")
        return f"METIS {model}, serial {serial}"

    async def read(self) -> dict[str, Reading]:
        unit = {0: "°C", 1: "°F"}.get(await self._word("fh", "{1,2}"))
        if unit is None:
            raise BadReply("the pyrometer names a unit that is neither °C nor °F.")
        if self._emissivity is not None and (held := await self._word("eg1")) != self._emissivity:
            raise InstrumentError(f"the emissivity is {held / 1000:g}, not the {self._emissivity / 1000:g} asked for.")
        if errors := await self._word("fs", "{1,8}"):
            fault = Reading(None, Quality.INSTRUMENT_ERROR, f"the pyrometer reports the error bits {errors:#x}")
            return dict.fromkeys(self._channels, fault)
        return {channel: await self._reading(name, unit) for channel, name in self._channels.items()}

    async def _reading(self, input_name: str, unit: str) -> Reading:
        word = await self._word(_COMMANDS[input_name])
        if word >= _FIRST_FAULT_CODE:
            return Reading(None, Quality.OVERLOAD, f"the target is outside the pyrometer's range ({word:04X})")
        return Reading(word / 1000 if input_name == "emissivity" else to_celsius(word / 10, unit))

    async def _ask(self, command: str) -> str:
        reply = await self._lines.ask(self._prefix + command)
        if reply == "no":
            raise InstrumentError(f"the pyrometer refuses '{command}'. Does this model have that input?")
        return reply

    async def _word(self, command: str, digits: str = "{4}") -> int:
        reply = await self._ask(command)
        if not re.fullmatch(f"[0-9A-Fa-f]{digits}", reply):
            raise BadReply(f"{reply!r} is not an answer to '{command}'. Check the cable and the framing.")
        return int(reply, 16)

    async def _set(self, command: str) -> None:
        if (reply := await self._ask(command)) != "ok":
            raise BadReply(f"{reply!r} came in place of 'ok' after '{command}'.")
