"""A Modbus server's framing and functions, written apart from the driver's."""

import re
import struct
from abc import abstractmethod

from sims.device import Device, Hookup


class ModbusError(Exception):
    """Is answered with this exception code."""

    def __init__(self, code: int) -> None:
        self.code = code


def crc16(data: bytes) -> int:
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc


def to_word(value: float) -> int:
    return max(-0x8000, min(0x7FFF, round(value))) & 0xFFFF


def from_word(word: int) -> int:
    return int.from_bytes(word.to_bytes(2), signed=True)


def to_float_words(value: float) -> list[int]:
    """High word first."""
    return list(struct.unpack(">HH", struct.pack(">f", value)))


def from_float_words(words: list[int]) -> float:
    return float(struct.unpack(">f", struct.pack(">HH", *words))[0])


class ModbusDevice(Device):
    factory_id = 1
    serial_framing = "rtu"
    functions: tuple[int, ...] = (3, 4, 6, 16)

    def __init__(self, hookup: Hookup) -> None:
        super().__init__(hookup)
        self.device_id = hookup.settings.get("device_id", self.factory_id)
        self.framing = hookup.settings.get("framing") or ("tcp" if hookup.over_tcp else self.serial_framing)

    @abstractmethod
    def read_registers(self, first: int, count: int) -> list[int]: ...

    @abstractmethod
    def write_registers(self, first: int, words: list[int]) -> None: ...

    def heater_percent(self) -> float:
        return self.inputs["output"].read() if "output" in self.inputs else 0.0

    def receive(self, data: bytes) -> bytes:
        self.pending += data
        return {"tcp": self._receive_tcp, "rtu": self._receive_rtu, "ascii": self._receive_ascii}[self.framing]()

    def _receive_ascii(self) -> bytes:
        replies, (*lines, rest) = b"", self.pending.split(b"\r\n")
        self.pending = rest[-520:]
        for line in lines:
            found = re.search(rb":((?:[0-9A-F]{2}){3,})$", line)
            frame = bytes.fromhex(found[1].decode()) if found else b""
            if frame and sum(frame) % 256 == 0 and frame[0] == self.device_id:
                reply = frame[:1] + self._serve(frame[1:-1])
                replies += f":{reply.hex()}{-sum(reply) % 256:02x}\r\n".upper().encode()
        return replies

    def _receive_tcp(self) -> bytes:
        replies = b""
        while len(self.pending) >= 8 and len(self.pending) >= (size := 6 + int.from_bytes(self.pending[4:6])):
            frame, self.pending = self.pending[:size], self.pending[size:]
            if size >= 8 and frame[6] == self.device_id:
                pdu = self._serve(frame[7:])
                replies += frame[:4] + (len(pdu) + 1).to_bytes(2) + frame[6:7] + pdu
        return replies

    def _receive_rtu(self) -> bytes:
        """A pty has no silent interval between frames, so they are found by length and checksum."""
        replies, at = b"", 0
        while len(self.pending) - at >= 8:
            size = 9 + self.pending[at + 6] if self.pending[at + 1] == 16 else 8
            frame = self.pending[at : at + size]
            if len(frame) < size or crc16(frame) != 0:
                at += 1
                continue
            self.pending, at = self.pending[at + size :], 0
            if frame[0] == self.device_id:
                reply = frame[:1] + self._serve(frame[1:-2])
                replies += reply + crc16(reply).to_bytes(2, "little")
        self.pending = self.pending[-264:]
        return replies

    def _serve(self, pdu: bytes) -> bytes:
        try:
            if pdu[0] not in self.functions:
                raise ModbusError(1)
            first, count = struct.unpack(">HH", pdu[1:5])
            if pdu[0] in (3, 4):
                if not 1 <= count <= 125:
                    raise ModbusError(3)
                return struct.pack(f">BB{count}H", pdu[0], 2 * count, *self.read_registers(first, count))
            self.write_registers(first, [count] if pdu[0] == 6 else list(struct.unpack(f">{count}H", pdu[6:])))
        except ModbusError as error:
            return bytes([pdu[0] | 0x80, error.code])
        except struct.error:
            return bytes([pdu[0] | 0x80, 3])
        return pdu[:5]
