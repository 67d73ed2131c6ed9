"""Sensortherm METIS M3 and H3 pyrometers."""

import re

from pydantic import Field

from drivers.base import Reading, Wiring
from drivers.errors import BadReply, InstrumentError, Quality
from drivers.lines import Lines
from drivers.links.address import Line
from drivers.pyrometer import Pyrometer, PyrometerOptions
from drivers.temperature import to_celsius

_COMMANDS = {"temperature": "bup", "ratio": "mw0", "channel1": "mw1", "channel2": "mw2"}
_FIRST_FAULT_CODE = 0xF000


class MetisOptions(PyrometerOptions):
    device_id: int = Field(default=0, ge=0, le=97)


class Metis(Pyrometer):
    Options = MetisOptions
    inputs = (*_COMMANDS, "emissivity")

    def __init__(self, wiring: Wiring, options: MetisOptions) -> None:
        super().__init__(wiring, options)
        link = wiring.open_link(Line(115200, "8E1"), options.device_id)
        self._lines = Lines(link, wiring.timeout(), b"\r", b"\r")
        self._prefix = f"{options.device_id:02d}"

    async def _identify(self) -> str:
        # The reference number is longer than any reading, so no late reply passes for it.
        model = await self._lines.hail(f"{self._prefix}bn", lambda reply: 8 < len(reply) < 32)
        await self._lines.confirm(f"{self._prefix}bn", model)
        serial = await self._lines.ask_twice(f"{self._prefix}sn")
        if "temperature" in self._channels.values():
            await self._command("bum00")
        return f"METIS {model}, serial {serial}"

    async def _emissivity(self) -> int:
        return await self._word("eg1")

    async def _set_emissivity(self, thousandths: int) -> None:
        await self._command(f"eg1{thousandths:04X}")

    async def _temperature(self, input_name: str) -> Reading:
        unit = {0: "°C", 1: "°F"}.get(await self._word("fh", "{1,2}"))
        if unit is None:
            raise BadReply("the pyrometer names a unit that is neither °C nor °F.")
        word = await self._word(_COMMANDS[input_name])
        if errors := await self._word("fs", "{1,8}"):
            return Reading(None, Quality.INSTRUMENT_ERROR, f"the pyrometer reports the error bits {errors:#x}")
        if word >= _FIRST_FAULT_CODE:
            return Reading(None, Quality.OVERLOAD, f"the target is outside the pyrometer's range ({word:04X})")
        return Reading(to_celsius(word / 10, unit))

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

    async def _command(self, command: str) -> None:
        if (reply := await self._ask(command)) != "ok":
            raise BadReply(f"{reply!r} came in place of 'ok' after '{command}'.")
