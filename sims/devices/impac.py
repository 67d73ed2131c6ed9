"""An IMPAC pyrometer. It is silent to what it does not understand."""

import re

from sims.device import Hookup, LineDevice


class Impac(LineDevice):
    request_end = reply_end = b"\r"

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.device_id = hookup.settings.get("device_id", 0)
        self.serial = "1A2B"
        self.emissivity = 1000
        self.fahrenheit = False
        self.fault_code = "88880"

    def answer(self, line: str) -> str | None:
        found = re.fullmatch(r"(\d\d)([a-z]{2})(\d*)", line)
        if found is None or int(found[1]) != self.device_id:
            return None
        command, parameter = found[2], found[3]
        if command == "em" and parameter:
            if len(parameter) != 4 or not 100 <= int(parameter) <= 1000:
                return "no"
            self.emissivity = int(parameter)
            return "ok"
        if command == "ms":
            return self._temperature()
        return {"em": f"{self.emissivity:04d}", "fh": str(int(self.fahrenheit)), "sn": self.serial}.get(command)

    def _temperature(self) -> str:
        celsius = self.sense("temperature")
        if celsius is None or celsius > 3500:
            return self.fault_code
        return f"{round((celsius * 9 / 5 + 32 if self.fahrenheit else celsius) * 10):05d}"
