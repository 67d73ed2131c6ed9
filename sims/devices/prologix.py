"""A Prologix adapter, with the instruments on its bus."""

import re
import time

from sims.device import Device, Hookup

_DEFAULTS = {"addr": 0, "mode": 1, "auto": 1, "eoi": 1, "eos": 0, "eot_enable": 0, "read_tmo_ms": 500, "savecfg": 1}
_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)
_MESSAGE_AVAILABLE = 16


class Prologix(Device):
    def __init__(self) -> None:
        super().__init__(Hookup([]))
        self.bus: dict[int, Device] = {}
        self.slow_s: dict[int, float] = {}
        """The real seconds that the instrument at an address takes over `READ?`."""
        self.eeprom_writes = 0
        self._settings = dict(_DEFAULTS)
        self._messages: dict[int, tuple[float, bytes]] = {}

    def power_cycle(self) -> None:
        super().power_cycle()
        self._settings = dict(_DEFAULTS)

    def receive(self, data: bytes) -> bytes:
        self.pending += data
        replies = b""
        while found := _LINE.match(self.pending):
            self.pending, line = self.pending[found.end() :], found[1]
            if line.startswith(b"++"):
                replies += self._command(*line[2:].decode("latin-1").partition(" ")[::2])
            elif line:
                replies += self._pass_on(re.sub(rb"\x1b(.)|\+", lambda one: one[1] or b"", line, flags=re.DOTALL))
        return replies

    def _command(self, name: str, argument: str) -> bytes:
        address = self._settings["addr"]
        if name in self._settings and argument.isdecimal():
            changed, self._settings[name] = self._settings[name] != int(argument), int(argument)
            self.eeprom_writes += changed and self._settings["savecfg"]
        elif name == "ver":
            return b"Prologix GPIB-ETHERNET Controller version 01.06.06.00\r\n"
        elif name == "read":
            return self._read()
        elif name == "spoll":
            return b"%d\r\n" % (_MESSAGE_AVAILABLE * self._is_ready()) if address in self.bus else b""
        elif name == "clr":
            self._messages.pop(address, None)
        else:
            return b"Unrecognized command\r\n"
        return b""

    def _pass_on(self, message: bytes) -> bytes:
        """An unread reply is kept and the new one lost, as a 34401A does it."""
        address = self._settings["addr"]
        message += (b"\r\n", b"\r", b"\n", b"")[self._settings["eos"]]
        if address in self.bus and (reply := self.bus[address].receive(message.removesuffix(b"\n") + b"\n")):
            delay_s = self.slow_s.get(address, 0) if b"READ?" in message else 0
            self._messages.setdefault(address, (time.monotonic() + delay_s, reply))
        return self._read() if self._settings["auto"] else b""

    def _is_ready(self) -> bool:
        message = self._messages.get(self._settings["addr"])
        return message is not None and message[0] <= time.monotonic()

    def _read(self) -> bytes:
        """A read that comes too early gives nothing, as if the adapter's timeout had run out."""
        return self._messages.pop(self._settings["addr"])[1] if self._is_ready() else b""
