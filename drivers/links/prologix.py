"""One GPIB address behind a Prologix adapter.

The adapter's own read gives up after 3 s, less than a slow integration takes, and blocks the bus while it waits.
So the instrument is polled until its status byte says that a message is ready, and only then read.
"""

import asyncio
import re
import time

from drivers.errors import BadReply, Disconnected, NoReply
from drivers.links.address import Address
from drivers.links.link import Link, Parser
from drivers.links.transport import Transport

# The first comes first: without it the adapter writes each change of address to its EEPROM.
_SETUP = b"++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 0\n++read_tmo_ms 300\n"
_MESSAGE_AVAILABLE = 0x10
_POLL_TIMEOUT_S = 1.0
_SLOWEST_POLL_S = 0.1


class Prologix(Transport):
    def __init__(self, address: Address, adapter: Link) -> None:
        super().__init__(address)
        self._adapter = adapter
        self._select = b"++addr %d\n" % (address.gpib or 0)
        self._losses = 0

    async def open(self, timeout_s: float, terminator: bytes) -> None:
        self._losses = self._adapter.losses
        try:
            await self._tell(_SETUP + b"++ver\n", _version, timeout_s)
        except NoReply:
            raise NoReply("the Prologix adapter itself does not answer. Check its port.") from None
        await self._tell(self._select + b"++clr\n", lambda _: b"", timeout_s)

    async def close(self) -> None:
        """The adapter's link stays open for the other instruments."""

    async def write(self, data: bytes, timeout_s: float) -> None:
        await self._tell(self._select + re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", data) + b"\n", lambda _: b"", timeout_s)

    async def read(self, timeout_s: float) -> bytes:
        deadline, pause_s = time.monotonic() + timeout_s, 0.002
        try:
            while not await self._has_message(timeout_s):
                if time.monotonic() + pause_s > deadline:
                    return b""
                await asyncio.sleep(pause_s)
                pause_s = min(2 * pause_s, _SLOWEST_POLL_S)
            return await self._tell(self._select + b"++read eoi\n", _message, max(timeout_s, _POLL_TIMEOUT_S))
        except NoReply:
            return b""

    def adapter(self) -> str | None:
        return self._adapter.transport.adapter()

    async def _has_message(self, timeout_s: float) -> bool:
        status = (await self._tell(self._select + b"++spoll\n", _message, min(timeout_s, _POLL_TIMEOUT_S))).strip()
        if not re.fullmatch(rb"\d{1,3}", status):
            raise BadReply(f"{status[:48]!r} came from the Prologix adapter in place of a status byte.")
        return bool(int(status) & _MESSAGE_AVAILABLE)

    async def _tell(self, request: bytes, parse: Parser[bytes], timeout_s: float) -> bytes:
        if self._adapter.losses != self._losses:
            raise OSError("the adapter was disconnected")
        try:
            return await self._adapter.exchange(request, parse, timeout_s)
        except Disconnected as error:
            raise OSError(str(error).removeprefix(f"{self._adapter.address.place}: ")) from None


def _message(received: bytes) -> bytes | None:
    return received if received.endswith(b"\n") else None


def _version(received: bytes) -> bytes | None:
    return received if re.search(rb"(?i)(prologix|gpib).*\n", received) else None
