"""Modbus transactions over a link, in pymodbus's frames.

pymodbus's own clients each open their port; here several drivers share a link, and a reply must
be matched to its request by shape as well as by checksum.
"""

import struct
from collections.abc import Sequence
from typing import Literal

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from drivers.errors import BadReply, InstrumentError, NoReply
from drivers.links.link import Link

Framing = Literal["rtu", "tcp"]

_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    6: "busy",
}


class Refused(InstrumentError):
    """The device answered with a Modbus exception."""


class ModbusClient:
    def __init__(self, link: Link, device_id: int, framing: Framing, timeout_s: float) -> None:
        self._link = link
        self._device_id = device_id
        self._framing = framing
        self._timeout_s = timeout_s
        self._framer = (FramerSocket if framing == "tcp" else FramerRTU)(DecodePDU(False))
        self._transaction = 0

    async def read(self, register: int, count: int) -> tuple[int, ...]:
        reply = await self._transact(struct.pack(">BHH", 3, register, count), bytes([3, 2 * count]), 2 + 2 * count)
        return struct.unpack(f">{count}H", reply[2:])

    async def write(self, register: int, words: Sequence[int]) -> None:
        head = struct.pack(">BHH", 16, register, len(words))
        await self._transact(head + struct.pack(f">B{len(words)}H", 2 * len(words), *words), head, len(head))

    async def _transact(self, pdu: bytes, head: bytes, size: int) -> bytes:
        """The reply is the first frame whose PDU starts with `head` and has `size` bytes."""
        self._transaction = self._transaction % 0xFFFF + 1
        request = self._framer.encode(pdu, self._device_id, self._transaction)
        echo_only = False

        def parse(received: bytes) -> bytes | None:
            nonlocal echo_only
            echo_only = received == request
            if request.startswith(received):
                return None
            received = received.replace(request, b"", 1)
            return self._find(received, head, size) or self._find(received, bytes([pdu[0] | 0x80]), 2)

        try:
            reply = await self._link.exchange(request, parse, self._timeout_s)
        except BadReply:
            if echo_only:
                raise NoReply("only the adapter's echo came back. Check that the device is on, and its id.") from None
            raise
        if reply[0] & 0x80:
            register = int.from_bytes(pdu[1:3])
            raise Refused(f"register {register}: the device answers '{_EXCEPTIONS.get(reply[1], reply[1])}'.")
        return reply

    def _find(self, received: bytes, head: bytes, size: int) -> bytes | None:
        if self._framing == "tcp":
            prefix, trailer = struct.pack(">HHHB", self._transaction, 0, size + 1, self._device_id), 0
        else:
            prefix, trailer = bytes([self._device_id]), 2
        at = -1
        while (at := received.find(prefix + head, at + 1)) >= 0:
            frame = received[at : at + len(prefix) + size + trailer]
            pdu = frame[len(prefix) : len(prefix) + size]
            if len(pdu) == size and frame == self._framer.encode(pdu, self._device_id, self._transaction):
                return pdu
        return None
