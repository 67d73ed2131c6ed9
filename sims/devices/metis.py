"""A Sensortherm METIS pyrometer."""

import re

from sims.device import Hookup, LineDevice

_READINGS = {"bup": "temperature", "mw0": "ratio", "mw1": "channel1", "mw2": "channel2"}


class Metis(LineDevice):
    request_end = reply_end = b"\r"

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.device_id = hookup.settings.get("device_id", 0)
        self.serial = "00001"
        self.emissivity = 1000
        self.fahrenheit = False
        self.error_bits = 0
        self._short_buffer = False

    def power_cycle(self) -> None:
        super().power_cycle()
        self._short_buffer = False

    def answer(self, line: str) -> str | None:
        found = re.fullmatch(r"(\d\d)(.+)", line)
        if found is None or int(found[1]) not in (self.device_id, 98, 99):
            return None
        reply = self._command(found[2])
        return None if found[1] == "98" else reply

    def _command(self, command: str) -> str:
        if command in _READINGS:
            word = self._temperature(_READINGS[command])
            return word if self._short_buffer or command != "bup" else word + "ffff" * 5 + "00080000"
        if command in ("bum00", "bum02"):
            self._short_buffer = command == "bum00"
        elif command in ("fh0", "fh1"):
            self.fahrenheit = command == "fh1"
        elif re.fullmatch("eg1[0-9A-Fa-f]{4}", command) and 0x32 <= int(command[3:], 16) <= 0x4B0:
            self.emissivity = int(command[3:], 16)
        else:
            return {
                "bn": "M3SIMULATED0000000",
                "sn": self.serial,
                "fh": str(int(self.fahrenheit)),
                "fs": f"{self.error_bits:02X}",
                "eg1": f"{self.emissivity:04X}",
            }.get(command, "no")
        return "ok"

    def _temperature(self, name: str) -> str:
        signal = self.inputs.get(name)
        if signal is None or self.sensor_broken:
            return "F001"
        degrees = signal.read() * 9 / 5 + 32 if self.fahrenheit else signal.read()
        return f"{round(degrees * 10):04X}" if 0 <= degrees < 6144 else "F001"
