"""A link carries one transaction at a time and hands a reply only to the request that is waiting."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from drivers.errors import BadReply, Disconnected, NoReply
from drivers.links.address import Address

T = TypeVar("T")

LONGEST_REPLY = 16384


class Link(ABC):
    """Opens itself when needed. Subclasses move bytes and raise OSError when the port is gone."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.losses = 0
        """Goes up when the port is lost: what answers afterwards may be another instrument."""
        self.terminator = b"\n"
        """The last byte of a reply, for transports that read whole messages."""
        self.dialogue = asyncio.Lock()
        """Held over several exchanges by a protocol that first selects a device and then talks to it."""
        self.selected: int | None = None
        self.users = 0
        self._lock = asyncio.Lock()
        self._is_open = False

    async def send(self, request: bytes, timeout_s: float) -> None:
        """A request that has no reply."""
        await self.exchange(request, lambda _: True, timeout_s)

    async def hail(self, request: bytes, parse: Callable[[bytes], T | None], timeout_s: float) -> T:
        """The first question of `connect`."""
        return await self.exchange(request, parse, timeout_s)

    async def exchange(self, request: bytes, parse: Callable[[bytes], T | None], timeout_s: float) -> T:
        """Sends the request and gives `parse` all that has come since, until it returns something."""
        async with self._lock:
            try:
                if not self._is_open:
                    await self._open(timeout_s)
                    self._is_open = True
                await self._discard_input()
                await self._write(request, timeout_s)
                return await self._collect(parse, timeout_s)
            except OSError as error:
                self.losses += 1
                await self.close()
                raise Disconnected(f"{self.address.place}: {self._explain(error)}") from None

    async def close(self) -> None:
        if self._is_open:
            self._is_open = False
            await self._close()

    async def _collect(self, parse: Callable[[bytes], T | None], timeout_s: float) -> T:
        loop = asyncio.get_running_loop()
        received, deadline = b"", loop.time() + timeout_s
        while (reply := parse(received)) is None:
            if len(received) > LONGEST_REPLY:
                await self._abandon()
                raise BadReply(f"the reply did not end within {LONGEST_REPLY} bytes. {garbled(received)}")
            left_s = deadline - loop.time()
            more = await self._read(left_s) if left_s > 0 else b""
            if not more:
                await self._abandon()
                if received:
                    raise BadReply(f"no valid reply within {timeout_s:g} s. {garbled(received)}")
                raise NoReply(f"no reply within {timeout_s:g} s. {self._silence_hint()}")
            received += more
        return reply

    def _silence_hint(self) -> str:
        if self.address.line is not None:
            return f"Check power and cable, and that the instrument's framing is {self.address.line} too."
        return "Check that the instrument is on, and its address."

    def _explain(self, error: OSError) -> str:
        return error.strerror or str(error) or "the connection timed out"

    async def _abandon(self) -> None:  # noqa: B027
        """Does what the transport can to keep an overdue reply from ever arriving."""

    @abstractmethod
    async def _open(self, timeout_s: float) -> None: ...

    @abstractmethod
    async def _close(self) -> None: ...

    @abstractmethod
    async def _discard_input(self) -> None: ...

    @abstractmethod
    async def _write(self, data: bytes, timeout_s: float) -> None: ...

    @abstractmethod
    async def _read(self, timeout_s: float) -> bytes:
        """Some bytes, or none if the time ran out."""


def garbled(received: bytes) -> str:
    """Shows bytes that made no sense, with the likely reason."""
    shown = f"Received {received[:48]!r}."
    if len(received) > 3 and max(received) > 127:
        parities = {byte.bit_count() % 2 for byte in received}
        if len(parities) == 1:
            framing = "7O" if parities.pop() else "7E"
            return (
                f"{shown} The framing differs: the instrument sends {framing}, so set format={framing}2 or {framing}1."
            )
    return f"{shown} Check the baud rate, the framing (format=) and the cable."
