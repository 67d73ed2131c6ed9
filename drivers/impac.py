"""IMPAC / LumaSense pyrometers, on the Universal Pyrometer Protocol."""

import re

from pydantic import Field

from drivers.base import Reading, Wiring
from drivers.errors import BadReply, InstrumentError, Quality
from drivers.lines import Lines
from drivers.links.address import Line
from drivers.pyrometer import Pyrometer, PyrometerOptions
from drivers.temperature import to_celsius

_FAULTS = {
    88880: (Quality.OVERLOAD, "the target is above the pyrometer's range"),
    77770: (Quality.NOT_READY, "the pyrometer is warming up, or is too hot"),
    75550: (Quality.SENSOR_FAULT, "the pyrometer's head is too hot"),
    74440: (Quality.SENSOR_FAULT, "the pyrometer's head is too cold"),
}
_FIRST_FAULT_CODE = 70000
_EMISSIVITY = re.compile(r"[01]\d{3}")


class ImpacOptions(PyrometerOptions):
    device_id: int = Field(default=0, ge=0, le=97)


class Impac(Pyrometer):
    """Each question has an answer of its own length, so a reply that is one question late does not pass."""

    Options = ImpacOptions

    def __init__(self, wiring: Wiring, options: ImpacOptions) -> None:
        super().__init__(wiring, options)
        link = wiring.open_link(Line(19200, "8E1"), options.device_id)
        self._lines = Lines(link, wiring.timeout(), b"\r", b"\r")
        self._prefix = f"{options.device_id:02d}"

    async def _identify(self) -> str:
        await self._lines.hail(f"{self._prefix}em", _EMISSIVITY.fullmatch)
        return f"IMPAC, serial {await self._lines.ask_twice(f'{self._prefix}sn')}"

    async def _emissivity(self) -> int:
        return int(await self._ask("em", _EMISSIVITY.pattern))

    async def _set_emissivity(self, thousandths: int) -> None:
        await self._ask(f"em{thousandths:04d}", "ok")

    async def _temperature(self, input_name: str) -> Reading:
        unit = "°F" if await self._ask("fh", "[01]") == "1" else "°C"
        tenths = int(await self._ask("ms", r"[-\d]\d{4}"))
        if tenths >= _FIRST_FAULT_CODE:
            quality, cause = _FAULTS.get(tenths, (Quality.INSTRUMENT_ERROR, "the pyrometer reports a fault"))
            return Reading(None, quality, f"{cause} ({tenths})")
        return Reading(to_celsius(tenths / 10, unit))

    async def _ask(self, command: str, form: str) -> str:
        reply = await self._lines.ask(self._prefix + command)
        if reply == "no":
            raise InstrumentError(f"the pyrometer refuses '{command}'. Is the value within this model's limits?")
        if not re.fullmatch(form, reply):
            raise BadReply(f"{reply!r} is not an answer to '{command}'. Check the cable and the framing.")
        return reply
