"""An ИКСУ-260 as its family's protocol suggests. It knows a setting command only from the bench file."""

import re

from sims.device import Hookup, LineDevice
from sims.devices.modbus import crc16


class Iksu260(LineDevice):
    request_end = reply_end = b"\r"

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.device_id = hookup.settings.get("device_id", 1)
        self.type_code = 50
        self.commands: list[int] = []
        """The number of every command that it has been sent."""
        self._sources = [wire for wire in hookup.wires if "set_command" in wire.settings]

    def answer(self, line: str) -> str | None:
        found = re.search(r":((\d+);((\d+)(?:;.*)?);)(\d+)$", line)
        if found is None or crc16(found[1].encode("latin-1")) != int(found[5]):
            return None
        if int(found[2]) != self.device_id:
            return None
        self.commands.append(int(found[4]))
        body = f"{self.device_id};{self._serve(found[3])};"
        return f"\xff!{body}{crc16(body.encode())}"

    def _serve(self, command: str) -> str:
        if command == "0":
            return str(self.type_code)
        if command == "1;0":
            signal = self.inputs.get("measured")
            value = -10000 if signal is None or self.sensor_broken else signal.read()
            return f"{value if abs(value) < 1e6 else -10000:.4f}"
        for wire in self._sources:
            if command == wire.settings.get("get_command", "").removesuffix(";"):
                return f"{wire.signal.read():.4f}"
            before, _, after = wire.settings["set_command"].removesuffix(";").partition("{value}")
            given = re.fullmatch(rf"{re.escape(before)}(-?\d+(?:\.\d+)?){re.escape(after)}", command)
            if given and wire.signal.write:
                wire.signal.write(float(given[1]))
                return "$0"
        return "$1"  # a stand-in: the family's error codes are not public
