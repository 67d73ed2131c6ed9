"""Agilent 33220A function generator. The waveform is chosen at its panel."""

import re

from pydantic import Field

from drivers.base import Driver, Port, Reading, Settings, Wiring
from drivers.errors import BadReply, Quality
from drivers.links.address import Line
from drivers.scpi import Scpi
from drivers.source import confirmed, is_on

_INPUTS = {
    "frequency": ("FREQ", "Hz"),
    "amplitude": ("VOLT", "V"),
    "offset": ("VOLT:OFFS", "V"),
    "output": ("OUTP", ""),
}
_NUMBER = re.compile(r"[+-]\d\.\d+E[+-]\d\d")
_SOURCE_OHMS = 50


class GeneratorOptions(Settings):
    load_ohms: float | None = Field(default=None, gt=0)


class Agilent33220a(Driver):
    Options = GeneratorOptions
    inputs = _INPUTS

    def __init__(self, wiring: Wiring, options: GeneratorOptions) -> None:
        super().__init__(wiring, options)
        self._scpi = Scpi(wiring.open_link(Line()), wiring.timeout())
        self._load_share = _share(options.load_ohms) if options.load_ohms else 1.0
        self._commands: dict[str, str] = {}

    def attach(self, channel: str, input_name: str, options: Settings) -> Port:
        self._commands[channel], unit = _INPUTS[input_name]
        return Port(unit, writable=True)

    async def connect(self) -> str:
        identity = await self._scpi.identify("33220A")
        await self._scpi.send("*CLS")
        return identity

    async def read(self) -> dict[str, Reading]:
        return {channel: await self._setting(command) for channel, command in self._commands.items()}

    async def write(self, channel: str, value: float) -> float:
        """Never APPLy, which would also switch the output on."""
        command = self._commands[channel]
        if command == "OUTP":
            await self._scpi.command(f"OUTP {'ON' if is_on(value) else 'OFF'}")
        else:
            if command == "VOLT":
                await self._scpi.command("VOLT:UNIT VPP")
            await self._scpi.command(f"{command} {value / await self._gain(command):.14G}")
        rounding = {"OUTP": 0.0, "FREQ": 1e-6}.get(command, max(1e-3 * abs(value), 2e-4))
        return confirmed(value, (await self._setting(command)).value, rounding)

    async def _setting(self, command: str) -> Reading:
        if command == "OUTP":
            return Reading(await self._scpi.flag("OUTP?"))
        if command == "VOLT" and (unit := await self._scpi.ask_twice("VOLT:UNIT?")) != "VPP":
            return Reading(None, Quality.NOT_READY, f"the generator shows its amplitude in {unit}. Choose Vpp")
        return Reading(await self._number(f"{command}?") * await self._gain(command))

    async def _gain(self, command: str) -> float:
        """The generator states voltages for the load that it assumes: into an open input, 50 Ω gives double."""
        if command == "FREQ":
            return 1.0
        assumed_ohms = await self._number("OUTP:LOAD?")
        if assumed_ohms < 1:
            raise BadReply(f"the generator claims a load of {assumed_ohms:g} Ω.")
        return self._load_share / _share(assumed_ohms)

    async def _number(self, query: str) -> float:
        reply = await self._scpi.ask_twice(query)
        if not _NUMBER.fullmatch(reply):
            raise BadReply(f"{reply!r} is not an answer to {query}")
        return float(reply)


def _share(load_ohms: float) -> float:
    return load_ohms / (load_ohms + _SOURCE_OHMS)
