"""ЭЛЕМЕР ИКСУ-260 calibrator, on the ASCII protocol of its family.

The command that sets its output is not public. So the operator dials it, unless the bench file gives the command.
"""

import re
from collections.abc import Callable

from pydantic import Field
from pymodbus.framer import FramerRTU

from drivers.base import Driver, Port, Reading, SettingError, Settings, Wiring
from drivers.errors import BadReply, InstrumentError, Quality, WrongIdentity
from drivers.links.address import Line
from drivers.source import confirmed, plain

_TYPE_CODE = "50"
_OPEN_SENSOR_BELOW = -1000
_FRAME = re.compile(rb"!(\d{1,3};[ -:<-~]*(?:;[ -:<-~]*)*;)(\d{1,5})\r")
_NUMBER = re.compile(r"[+-]?\d{1,12}(\.\d+)?([eE][+-]?\d\d?)?")
_TEMPLATE = re.compile(r"(\d{1,3})(;[\w.$+\- ]*)*", re.ASCII)
_NEVER = {33, 34, *range(40, 48), 255}
"""Set the address or the baud rate, work on files, reset: none of them can be what a template means."""
_WRITES = {11, 38, 39}


class IksuOptions(Settings):
    device_id: int = Field(default=1, ge=0, le=254)


class IksuInput(Settings):
    set_command: str | None = None
    get_command: str | None = None


class Iksu260(Driver):
    Options = IksuOptions
    InputOptions = IksuInput
    inputs = ("measured", "source")

    def __init__(self, wiring: Wiring, options: IksuOptions) -> None:
        super().__init__(wiring, options)
        self._link = wiring.open_link(Line(9600, "8N1"), options.device_id)
        self._link.terminator = b"\r"
        self._device_id = options.device_id
        self._queries: dict[str, str] = {}
        self._templates: dict[str, str] = {}
        self._dialled: dict[str, Reading] = {}
        self._acknowledged: dict[str, Reading] = {}

    def attach(self, channel: str, input_name: str, options: IksuInput) -> Port:
        if input_name == "measured":
            for key in sorted(options.model_fields_set):
                raise SettingError(key, 'is only for input = "source"')
            self._queries[channel] = "1;0"
            return Port(None)
        if options.set_command is None:
            if options.get_command is not None:
                raise SettingError("get_command", "needs set_command too")
            return Port(None, writable=True, by_hand=True)
        if options.set_command.count("{value}") != 1:
            raise SettingError("set_command", "needs {value} once, where the number goes")
        _check_template("set_command", options.set_command.replace(";{value}", ";0"), _NEVER)
        self._templates[channel] = options.set_command.removesuffix(";")
        if options.get_command is None:
            return Port(None, writable=True, no_ramp="a ramp starts from the present setting, so it needs get_command")
        _check_template("get_command", options.get_command, _NEVER | _WRITES)
        self._queries[channel] = options.get_command.removesuffix(";")
        return Port(None, writable=True)

    async def connect(self) -> str:
        self._acknowledged = {}  # it may have been switched off meanwhile
        code = await self._link.hail(self._request("0"), self._parser(str.isdigit), self.wiring.timeout())
        if code != _TYPE_CODE:
            raise WrongIdentity(f"an ЭЛЕМЕР device of type {code} answers here, and an ИКСУ-260 is type {_TYPE_CODE}.")
        return f"ЭЛЕМЕР ИКСУ-260, address {self._device_id}"

    async def read(self) -> dict[str, Reading]:
        if not self._queries and await self._ask("0") != _TYPE_CODE:
            raise BadReply("the calibrator no longer names its type.")
        unset = Reading(None, Quality.IDLE, "nothing has been set since the calibrator was connected")
        readings = {channel: self._acknowledged.get(channel, unset) for channel in self._templates}
        readings |= {channel: await self._value(query) for channel, query in self._queries.items()}
        dialled, self._dialled = self._dialled, {}
        return readings | dialled

    async def write(self, channel: str, value: float) -> float:
        if channel not in self._templates:
            self._dialled[channel] = Reading(value)
            return value
        self._acknowledged = {}  # it sources one thing at a time
        reply = await self._ask(self._templates[channel].replace("{value}", plain(value)))
        if reply != "$0":
            raise InstrumentError(f"set_command is answered {reply!r}, not '$0'. Check it against the protocol sheet.")
        if channel in self._queries:
            return confirmed(value, (await self._value(self._queries[channel])).value, 1e-3)
        self._acknowledged[channel] = Reading(value)
        return value

    async def _value(self, query: str) -> Reading:
        reply = await self._ask(query)
        if reply.startswith("$") and reply != "$0":
            return Reading(None, Quality.INSTRUMENT_ERROR, f"the calibrator answers with the status {reply}")
        if reply == _TYPE_CODE or not _NUMBER.fullmatch(reply):
            raise BadReply(f"{reply!r} is not a reading.")
        if float(reply) < _OPEN_SENSOR_BELOW:
            return Reading(None, Quality.SENSOR_FAULT, f"the input is open ({reply})")
        return Reading(float(reply))

    async def _ask(self, command: str) -> str:
        return await self._link.exchange(self._request(command), self._parser(bool), self.wiring.timeout())

    def _request(self, command: str) -> bytes:
        body = f"{self._device_id};{command};".encode("ascii")
        return b"\xff:%s%d\r" % (body, _checksum(body))

    def _parser(self, accept: Callable[[str], bool]) -> Callable[[bytes], str | None]:
        """Takes the first field of a sound frame from this address."""

        def parse(received: bytes) -> str | None:
            for line in received.split(b"\r")[:-1]:
                frame = _FRAME.fullmatch(line[max(line.rfind(b"!"), 0) :] + b"\r")
                if frame and frame[2] == b"%d" % _checksum(frame[1]):
                    address, field = frame[1].decode().split(";")[:2]
                    if int(address) == self._device_id and accept(field):
                        return field
            return None

        return parse


def _checksum(body: bytes) -> int:
    """CRC-16/MODBUS, which pymodbus gives with its bytes swapped."""
    return int.from_bytes(FramerRTU.compute_CRC(body).to_bytes(2), "little")


def _check_template(key: str, template: str, forbidden: set[int]) -> None:
    found = _TEMPLATE.fullmatch(template)
    if found is None:
        raise SettingError(key, "should be the command's number and its parameters with ; between, and no checksum")
    if int(found[1]) in forbidden:
        raise SettingError(key, f"command {found[1]} changes the calibrator's memory or settings, and is never sent so")
