"""A Raytek Marathon pyrometer in poll mode."""

import re

from sims.device import Hookup, LineDevice


class Raytek(LineDevice):
    request_end = b"\r"

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.device_id = hookup.settings.get("device_id")
        self.serial = "2C027"
        self.emissivity = 950
        self.fahrenheit = False
        self.fault_code = "EHHH"
        self.width = 6
        self.eeprom_writes = 0
        self._was_reset = False

    def power_cycle(self) -> None:
        super().power_cycle()
        self._was_reset = True

    def answer(self, line: str) -> str | None:
        prefix = "" if self.device_id is None else f"{self.device_id:03d}"
        if not line or not line.startswith(prefix):
            return None
        notice, self._was_reset = "#XI1\r\n" if self._was_reset else "", False
        return notice + prefix + self._serve(line.removeprefix(prefix))

    def _serve(self, request: str) -> str:
        if (found := re.fullmatch(r"E([=#])(\d\.\d{3})", request)) and 0.1 <= float(found[2]) <= 1.15:
            self.emissivity = round(float(found[2]) * 1000)
            self.eeprom_writes += found[1] == "="
            request = "?E"
        values = {
            "?E": f"{self.emissivity / 1000:.3f}",
            "?T": self._temperature(),
            "?U": "F" if self.fahrenheit else "C",
            "?XU": "MMLTSIM",
            "?XV": self.serial,
            "?XB": "-040.0",
        }
        return f"!{request[1:]}{values[request]}" if request in values else "*Syntax error"

    def _temperature(self) -> str:
        celsius = self.sense("temperature")
        if celsius is None or celsius > 3000:
            return self.fault_code
        return "EUUU" if celsius < -40 else f"{celsius * 9 / 5 + 32 if self.fahrenheit else celsius:0{self.width}.1f}"
