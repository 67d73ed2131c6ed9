"""TDK-Lambda Genesys power supplies, in the GEN language of their serial port."""

import contextlib
import re
from collections.abc import AsyncIterator

from pydantic import Field

from drivers.base import Driver, Port, Reading, Settings, Wiring
from drivers.errors import BadReply, InstrumentError, Refusal, WrongIdentity
from drivers.lines import Lines
from drivers.links.address import Line
from drivers.source import confirmed, is_on, plain

_INPUTS = {
    "current": ("PC", Port("A", writable=True)),
    "voltage": ("PV", Port("V", writable=True, last_to_safe=True)),
    "output": ("OUT", Port("", writable=True, last_to_safe=True)),
    "measured_current": ("MC", Port("A")),
    "measured_voltage": ("MV", Port("V")),
}
_REFUSALS = {
    "C01": "unknown command",
    "C02": "missing parameter",
    "C03": "bad parameter",
    "C04": "bad checksum",
    "C05": "out of range",
    "E01": "the voltage is above what the over-voltage protection allows",
    "E02": "the voltage is below the under-voltage limit",
    "E07": "a fault has shut the output down",
}
_MODEL = re.compile(r"GENH?(\d+(?:\.\d+)?)-(\d+(?:\.\d+)?)")
_RESOLUTION = 2e-4
"""Of the rated output: a setting is reported in five digits."""
_PAUSE_S = 0.005
_READDRESSING_S = 0.1


class GenesysOptions(Settings):
    device_id: int = Field(default=6, ge=0, le=30)
    checksum: bool = True
    allow_steps: bool = False


class Genesys(Driver):
    Options = GenesysOptions
    inputs = _INPUTS

    def __init__(self, wiring: Wiring, options: GenesysOptions) -> None:
        super().__init__(wiring, options)
        self._link = wiring.open_link(Line(9600, "8N1"), options.device_id)
        self._lines = Lines(self._link, wiring.timeout(), b"\r", b"\r")
        self._link.pause_s = max(self._link.pause_s, _PAUSE_S)
        self._options = options
        self._commands: dict[str, str] = {}
        self._rounding = {"OUT": 0.0}

    def attach(self, channel: str, input_name: str, options: Settings) -> Port:
        self._commands[channel], port = _INPUTS[input_name]
        return port

    def reading_s(self) -> float:
        """The pauses that the maker asks for. It gives no time for a reply."""
        return len(self._commands) * _PAUSE_S + (_READDRESSING_S if self._link.users > 1 else 0)

    async def connect(self) -> str:
        async with self._addressed(anew=True):
            model = self._checked("IDN?", await self._lines.hail(self._framed("IDN?"), lambda reply: "," in reply))
            rated = _MODEL.search(model)
            if rated is None:
                raise WrongIdentity(f"'{model}' answers here, not a Genesys. Have two cables been swapped?")
            self._rounding |= {"PV": float(rated[1]) * _RESOLUTION, "PC": float(rated[2]) * _RESOLUTION}
            return f"{model}, serial {await self._ask('SN?')}"

    async def read(self) -> dict[str, Reading]:
        async with self._addressed():
            return {channel: Reading(await self._value(command)) for channel, command in self._commands.items()}

    async def write(self, channel: str, value: float) -> float:
        command = self._commands[channel]
        argument = ("ON" if is_on(value) else "OFF") if command == "OUT" else plain(round(value, 7))
        async with self._addressed():
            if command != "PC" and not self._options.allow_steps:
                if abs((held := await self._value(command)) - value) <= self._rounding[command]:
                    return held
                await self._refuse_a_step(command)
            if (reply := await self._ask(f"{command} {argument}")) != "OK":
                raise BadReply(f"{reply!r} came in place of 'OK' after {command} {argument}.")
            return confirmed(value, await self._value(command), self._rounding[command])

    async def _refuse_a_step(self, command: str) -> None:
        current = await self._value("PC")
        if current > self._rounding["PC"] and (command == "OUT" or await self._value("OUT")):
            raise Refusal(
                f"the current is set to {current:g} A, so this would step it. Bring the current to 0 first. "
                "For a load that stands steps, give the supply allow_steps = true."
            )

    @contextlib.asynccontextmanager
    async def _addressed(self, anew: bool = False) -> AsyncIterator[None]:
        """Of the supplies on a line, the one last addressed takes every command."""
        link, device_id = self._link, self._options.device_id
        async with link.dialogue:
            try:
                if anew or link.selected != device_id:
                    if link.users > 1:
                        await link.pause(_READDRESSING_S)
                    request = f"ADR {device_id}"
                    self._checked(request, await self._lines.hail(self._framed(request), _is_status))
                    link.selected = device_id
                yield
            except BaseException:
                link.selected = None
                raise

    async def _value(self, command: str) -> float:
        reply = await self._ask(f"{command}?")
        if not self._options.checksum and command[0] != "M" and await self._ask(f"{command}?") != reply:
            raise BadReply(f"{command}? is answered differently each time. Check the cable.")
        if command == "OUT" and reply in ("ON", "OFF"):
            return float(reply == "ON")
        form = r"(?=.{6}$)\d+\.\d+" if command[0] == "M" and not self._options.checksum else r"\d{1,4}(\.\d*)?"
        if command == "OUT" or not re.fullmatch(form, reply):
            raise BadReply(f"{reply!r} is not an answer to {command}?")
        return float(reply)

    async def _ask(self, command: str) -> str:
        return self._checked(command, await self._lines.ask(self._framed(command)))

    def _framed(self, text: str) -> str:
        return f"{text}${sum(text.encode()) % 256:02X}" if self._options.checksum else text

    def _checked(self, command: str, reply: str) -> str:
        text = reply.partition("$")[0]
        if re.fullmatch(r"[CE]0\d", text):
            raise InstrumentError(f"the supply refuses {command}: {_REFUSALS.get(text, 'see its manual')} ({text}).")
        if self._framed(text) != reply:
            raise BadReply(f"{reply!r} lacks a valid checksum. If this supply never sends one, set checksum = false.")
        return text


def _is_status(reply: str) -> object:
    return re.match(r"OK|C0\d", reply)
