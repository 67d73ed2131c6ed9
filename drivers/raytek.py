"""Raytek / Fluke Marathon, MI3 and Endurance pyrometers."""

import functools
import operator
import re

from pydantic import Field

from drivers.base import Reading, Wiring
from drivers.errors import BadReply, InstrumentError, Quality
from drivers.lines import Lines, Test
from drivers.links.address import Line
from drivers.pyrometer import Pyrometer, PyrometerOptions
from drivers.temperature import to_celsius

_UNITS = {"C": "°C", "F": "°F", "K": "K"}
_FAULTS = {
    r"EHHH|>+": (Quality.OVERLOAD, "the target is above the pyrometer's range"),
    r"EUUU|<+": (Quality.OUT_OF_RANGE, "the target is below the pyrometer's range"),
    r"E[A-Z]{3}": (Quality.SENSOR_FAULT, "the pyrometer reports a fault"),
}


class RaytekOptions(PyrometerOptions):
    device_id: int | None = Field(default=None, ge=1, le=999)


class Raytek(Pyrometer):
    """A reply names what it answers, so notices and the lines of burst mode are passed over."""

    Options = RaytekOptions

    def __init__(self, wiring: Wiring, options: RaytekOptions) -> None:
        super().__init__(wiring, options)
        link = wiring.open_link(Line(38400, "8N1"), options.device_id)
        self._lines = Lines(link, wiring.timeout(), b"\r", b"\n")
        self._prefix = "" if options.device_id is None else f"{options.device_id:03d}"
        self._shapes: dict[str, str] = {}

    async def _identify(self) -> str:
        await self._lines.hail(f"{self._prefix}?XU", lambda line: line.startswith(f"{self._prefix}!XU"))
        self._shapes = {}
        first, second = [f"Raytek {await self._ask('XU')}, serial {await self._ask('XV')}" for _ in range(2)]
        if first != second:
            raise BadReply(f"it calls itself first '{first}' and then '{second}'. Check the cable.")
        return first

    async def _emissivity(self) -> int:
        reply = await self._whole("E")
        if not re.fullmatch(r"[01]\.\d{1,3}", reply):
            raise BadReply(f"{reply!r} is not an emissivity.")
        return round(float(reply) * 1000)

    async def _set_emissivity(self, thousandths: int) -> None:
        await self._ask("E", f"{thousandths / 1000:.3f}")

    async def _temperature(self, input_name: str) -> Reading:
        unit, reply = await self._ask("U"), await self._whole("T")
        for form, (quality, cause) in _FAULTS.items():
            if re.fullmatch(form, reply):
                return Reading(None, quality, f"{cause} ({reply})")
        if unit not in _UNITS or not re.fullmatch(r"[-\d]\d{2,4}(\.\d\d?)?", reply):
            raise BadReply(f"{reply!r} in {unit!r} is not a temperature. Check the cable and the framing.")
        return Reading(to_celsius(float(reply), _UNITS[unit]))

    async def _whole(self, name: str) -> str:
        """Widths differ by model, so a lost character shows only as a new shape. A new shape must come twice."""
        for _ in range(2):
            reply = await self._ask(name)
            known, self._shapes[name] = self._shapes.get(name), re.sub(r"[-\d]", "0", reply)
            if known == self._shapes[name]:
                return reply
        del self._shapes[name]
        raise BadReply(f"the replies to ?{name} differ in form, the last being {reply!r}. Check the cable.")

    async def _ask(self, name: str, setting: str | None = None) -> str:
        request = f"?{name}" if setting is None else f"{name}={setting}"
        line = await self._lines.ask(self._prefix + request, self._answers(name))
        if found := re.fullmatch(r"(.* CS)(\d+)", line):
            if functools.reduce(operator.xor, found[1].encode()) != int(found[2]):
                raise BadReply(f"{line!r} has a bad checksum. Check the cable.")
            line = found[1].removesuffix(" CS")
        if not line.startswith(f"{self._prefix}!"):
            raise InstrumentError(f"the pyrometer refuses {request}: {line}.")
        return line.removeprefix(f"{self._prefix}!{name}")

    def _answers(self, name: str) -> Test:
        return lambda line: line.startswith((f"{self._prefix}!{name}", f"{self._prefix}*", "*"))
