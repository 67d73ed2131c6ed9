"""A 33220A. Its signals are what reaches the load that the bench file names."""

from sims.device import Hookup, Knobs
from sims.devices.scpi import ScpiDevice, ScpiError, number, switch

_SETTINGS = {"FREQ": "frequency", "VOLT": "amplitude", "VOLT:OFFS": "offset"}
_INFINITE = 9.9e37


class Agilent33220a(ScpiDevice):
    identity = "Agilent Technologies,33220A,0,2.02-2.02-22-2"
    reply_end = b"\n"

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.knobs = Knobs(self.inputs, frequency=1000.0, amplitude=0.2, offset=0.0, output=0.0)
        self._load_ohms = float(hookup.settings.get("load_ohms", _INFINITE))

    def reset(self) -> None:
        self.assumed_ohms, self.unit, self.function = 50.0, "VPP", "SIN"

    def power_cycle(self) -> None:
        super().power_cycle()
        self.knobs["output"], self.knobs["frequency"] = 0, 1000

    def execute(self, header: str, argument: str) -> str | None:
        if header in _SETTINGS:
            self._set(header, number(argument))
        elif header[:-1] in _SETTINGS and header.endswith("?"):
            return self._shown(header[:-1])
        elif header == "APPL:SIN":
            for setting, given in zip(_SETTINGS, argument.split(","), strict=False):
                self._set(setting, number(given))
            self.function, self.knobs["output"] = "SIN", 1
        elif header == "OUTP":
            self.knobs["output"] = float(switch(argument))
        elif header == "OUTP:LOAD":
            self.assumed_ohms = _INFINITE if argument.startswith("INF") else max(1, number(argument))
        elif header == "VOLT:UNIT":
            self.unit = argument
        elif header == "FUNC":
            self.function = argument[:3]
        else:
            return self._query(header)
        return None

    def _query(self, header: str) -> str:
        replies = {
            "OUTP?": f"{self.knobs['output']:.0f}",
            "OUTP:LOAD?": f"{self.assumed_ohms:+.13E}",
            "VOLT:UNIT?": self.unit,
            "FUNC?": self.function,
            "APPL?": f'"{self.function} {",".join(map(self._shown, _SETTINGS))}"',
        }
        if header not in replies:
            raise ScpiError(-113, "Undefined header")
        return replies[header]

    def _at_load(self, header: str) -> float:
        """What reaches the load for each unit that the panel shows."""
        if header == "FREQ":
            return 1.0
        peak_to_peak = 8**0.5 if header == "VOLT" and self.unit == "VRMS" else 1.0
        return peak_to_peak * (1 + 50 / self.assumed_ohms) / (1 + 50 / self._load_ohms)

    def _shown(self, header: str) -> str:
        return f"{self.knobs[_SETTINGS[header]] / self._at_load(header):+.13E}"

    def _set(self, header: str, wanted: float) -> None:
        """A value out of range is clipped, and an error is queued."""
        share = 1 / (1 + 50 / self.assumed_ohms)
        limits = {"FREQ": (1e-6, 2e7), "VOLT": (0.02 * share, 20 * share), "VOLT:OFFS": (-10 * share, 10 * share)}
        taken = min(max(wanted, limits[header][0]), limits[header][1])
        self.knobs[_SETTINGS[header]] = taken * self._at_load(header)
        if taken != wanted:
            raise ScpiError(-222, "Data out of range")
