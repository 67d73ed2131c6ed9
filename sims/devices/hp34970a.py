"""A 34970A with a 20-channel multiplexer in each slot."""

import re
from dataclasses import dataclass

from sims.device import Hookup
from sims.devices.scpi import ScpiDevice, ScpiError, number, switch

_INPUTS = {
    "TEMP": "thermocouple",
    "VOLT": "dc_voltage",
    "CURR": "dc_current",
    "RES": "resistance_2w",
    "FRES": "resistance_4w",
    "VOLT:AC": "ac_voltage",
    "FREQ": "frequency",
}
_OVERLOAD = 9.9e37
_TERMINALS_CELSIUS = 24.0


@dataclass
class _Setup:
    function: str = "VOLT"
    range: float | None = None
    unit: str = "C"
    checks_for_open: bool = False


class Hp34970a(ScpiDevice):
    identity = "HEWLETT-PACKARD,34970A,0,13-2-2"
    queue_depth = 10

    def __init__(self, hookup: Hookup) -> None:
        self.wires = {wire.settings["channel"]: wire for wire in hookup.wires}
        self.open_channels: set[int] = set()
        """A switchable fault: the sensors on these are broken."""
        self.fahrenheit = False
        """The unit that a channel has until it is told another."""
        self.scans = 0
        super().__init__(hookup)

    def reset(self) -> None:
        self._setups: dict[int, _Setup] = {}
        self._scan: list[int] = []
        self._names_channels = False
        self._stored = ""

    def execute(self, header: str, argument: str) -> str | None:
        header = header.replace(":DC", "")
        words, _, listed = argument.partition("(@")
        first, channels = words.partition(",")[0].strip(), _channels(listed.rstrip(")"))
        if header.startswith("CONF:") and header[5:] in _INPUTS:
            self._configure(header[5:], first, channels)
        elif header == "ROUT:SCAN":
            self._scan = sorted(channels)
        elif header in ("READ?", "INIT"):
            self._stored = self._measure()
            return self._stored if header == "READ?" else None
        elif header == "FETC?":
            return self._stored
        elif header == "FORM:READ:CHAN":
            self._names_channels = switch(first)
        elif header in ("UNIT:TEMP", "TEMP:TRAN:TC:CHEC", "TEMP:TRAN:TC:RJUN:TYPE") or header.endswith(":NPLC"):
            for channel in channels:
                self._adjust(self._setups.setdefault(channel, _Setup()), header, first)
        elif header not in ("ABOR", "TRIG:COUN", "TRIG:SOUR", "FORM:READ:UNIT", "FORM:READ:TIME"):
            raise ScpiError(-113, "Undefined header")
        return None

    def _configure(self, function: str, first: str, channels: list[int]) -> None:
        if function == "FRES" and any(channel % 100 > 10 for channel in channels):
            raise ScpiError(-221, "Settings conflict")
        fixed = None if first in ("", "AUTO", "DEF", "TC") else number(first)
        self._setups |= {channel: _Setup(function, fixed, "F" if self.fahrenheit else "C") for channel in channels}
        self._scan, self._names_channels = sorted(channels), False

    @staticmethod
    def _adjust(setup: _Setup, header: str, word: str) -> None:
        if not header.removeprefix("UNIT:").startswith(setup.function):
            raise ScpiError(-221, "Settings conflict")
        if header == "UNIT:TEMP":
            setup.unit = word
        elif header.endswith("CHEC"):
            setup.checks_for_open = switch(word)

    def _measure(self) -> str:
        if not self._scan:
            raise ScpiError(-221, "Settings conflict")
        self.scans += 1
        return ",".join(f"{self._value(one):+.8E}" + (f",{one}" if self._names_channels else "") for one in self._scan)

    def _value(self, channel: int) -> float:
        setup, wire = self._setups.get(channel, _Setup()), self.wires.get(channel)
        if wire and wire.input == _INPUTS[setup.function] and not (self.sensor_broken or channel in self.open_channels):
            value = wire.signal.read()
        elif setup.function == "TEMP" and not setup.checks_for_open:
            value = _TERMINALS_CELSIUS  # no voltage reads as the cold junction's own temperature
        else:
            return _OVERLOAD if setup.function in ("TEMP", "RES", "FRES") else 0.0
        if abs(value) > 1.2 * (setup.range or 1e8):
            return _OVERLOAD
        if setup.function == "TEMP":
            return round(value * 9 / 5 + 32 if setup.unit == "F" else value, 3)
        return float(f"{value:.7g}")


def _channels(listed: str) -> list[int]:
    channels: list[int] = []
    for part in filter(None, listed.split(",")):
        found = re.fullmatch(r"\s*(\d{3})(?::(\d{3}))?\s*", part)
        if found is None:
            raise ScpiError(-102, "Syntax error")
        channels += range(int(found[1]), int(found[2] or found[1]) + 1)
    if any(not (1 <= channel // 100 <= 3 and 1 <= channel % 100 <= 22) for channel in channels):
        raise ScpiError(-222, "Data out of range")
    return channels
