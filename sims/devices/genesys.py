"""A TDK-Lambda GEN40-38 on its serial port. Unless a channel switches it, its output is on."""

import re

from sims.device import Hookup, Knobs, LineDevice

_SETTINGS = {"PV": ("voltage", 40.0), "PC": ("current", 38.0)}
_LOAD_OHMS = 0.3


class Genesys(LineDevice):
    request_end = reply_end = b"\r"

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.device_id = hookup.settings.get("device_id", 6)
        self.serial = "SIM-0001"
        self.knobs = Knobs(self.inputs, current=0.0, voltage=40.0, output=1.0)
        self.shut_down = False
        """A switchable fault: a protection has tripped."""
        self._meters = {wire.input: wire.signal for wire in hookup.wires if not wire.stand_in}
        self._addressed = False
        self._typed: dict[str, str] = {}

    def power_cycle(self) -> None:
        super().power_cycle()
        self._addressed, self._typed = False, {}
        self.knobs["output"] = 0

    def answer(self, line: str) -> str | None:
        text, signed, checksum = line.partition("$")
        if signed and checksum.upper() != _checksum(text):
            reply = "C04"
        else:
            command, _, argument = text.strip().upper().partition(" ")
            reply = self._serve(command, argument) if self._addressed or command == "ADR" else ""
        if not self._addressed:
            return None
        return f"{reply}${_checksum(reply)}" if signed else reply

    def _serve(self, command: str, argument: str) -> str:
        if command.endswith("?"):
            return self._query(command[:-1])
        if command in ("", "CLS"):
            return "OK"
        if command not in ("ADR", "OUT", "RMT", *_SETTINGS):
            return "C01"
        if not argument:
            return "C02"
        if command == "ADR":
            self._addressed = argument.isdecimal() and int(argument) == self.device_id
        elif command == "OUT":
            if argument not in ("ON", "OFF", "1", "0"):
                return "C03"
            if self.shut_down and argument in ("ON", "1"):
                return "E07"
            self.knobs["output"] = float(argument in ("ON", "1"))
        elif command in _SETTINGS:
            name, rated = _SETTINGS[command]
            if len(argument) > 12 or not re.fullmatch(r"\d+\.?\d*", argument):
                return "C03"
            if float(argument) > rated * 1.05:
                return "E01" if command == "PV" else "C05"
            self.knobs[name], self._typed[command] = float(argument), argument
        return "OK"

    def _query(self, command: str) -> str:
        if command in _SETTINGS:
            value, typed = self.knobs[_SETTINGS[command][0]], self._typed.get(command)
            return typed if typed and abs(float(typed) - value) < 1e-9 else f"{value:06.3f}"
        on = self.knobs["output"] and not self.shut_down
        current = min(self.knobs["current"], self.knobs["voltage"] / _LOAD_OHMS) if on else 0.0
        if command in ("MC", "MV"):
            meter = self._meters.get("measured_current" if command == "MC" else "measured_voltage")
            value = meter.read() if meter else current * (1 if command == "MC" else _LOAD_OHMS)
            return f"{max(value, 0):06.3f}"
        return {
            "IDN": "LAMBDA,GEN40-38",
            "SN": self.serial,
            "OUT": "ON" if on else "OFF",
            "MODE": "OFF" if not on else "CC" if current == self.knobs["current"] else "CV",
        }.get(command, "C01")


def _checksum(text: str) -> str:
    return f"{sum(text.encode('latin-1')) & 0xFF:02X}"
