"""A link carries one transaction at a time and hands a reply only to the request that is waiting."""

import asyncio
import contextlib
import math
import time
from collections.abc import AsyncIterator, Callable
from typing import TypeVar

from drivers.errors import BadReply, Disconnected, InstrumentError, NoReply
from drivers.links.address import Address
from drivers.links.diagnosis import broke_off, garbled, silent
from drivers.links.transport import LONGEST_REPLY, Transport

T = TypeVar("T")
Parser = Callable[[bytes], T | None]

LINGER_S = 0.05
"""Longer than a device takes to answer on RS-485, with a USB adapter's delay."""
_BACKLOG_S = 0.5
_DOUBT_S = 60.0


class Unfinished(BadReply):
    """A reply began, and the time ran out before its end."""


class Link:
    """Opens itself when needed."""

    def __init__(self, address: Address, transport: Transport) -> None:
        self.address = address
        self.transport = transport
        self.users = 0
        self.losses = 0
        """Goes up when the port is lost: what answers afterwards may be another instrument."""
        self.terminator = b"\n"
        self.pause_s = 0.0
        """The silence that a serial line needs before a request, behind a device server too."""
        self.is_hurried = False
        """On simulated time, where the other end needs no pause."""
        self.if_silent = ""
        """The driver's own advice for an instrument that does not answer."""
        self.retry_s = math.inf
        """How long a device that has stopped answering may hold up the others on a shared line."""
        self.dialogue = asyncio.Lock()
        """Held over several exchanges by a protocol that first selects a device and then talks to it."""
        self.selected: int | None = None
        self._lock = asyncio.Lock()
        self.is_open = False
        self._busy_at = self._given_up_at = -math.inf
        self._unanswered: set[bytes] = set()
        self._sent = b""

    @property
    def in_doubt(self) -> bool:
        """Whether one device's overdue reply could now come while another is being asked."""
        return self.users > 1 and time.monotonic() - self._given_up_at < _DOUBT_S

    async def pause(self, seconds: float) -> None:
        """Gives the instrument the time that its maker asks for."""
        if seconds > 0 and not self.is_hurried:
            await asyncio.sleep(seconds)

    async def send(self, request: bytes, timeout_s: float) -> None:
        """A request that has no reply."""
        await self.exchange(request, lambda _: True, timeout_s)

    async def interrupt(self, request: bytes, timeout_s: float, settle_s: float) -> None:
        """Sends the request with DTR dropped, which stops an instrument that is about to talk."""
        async with self._turn(timeout_s):
            await self.transport.set_dtr(False)
            try:
                await self._write(request, timeout_s)
                await self.pause(settle_s + (self.address.line.seconds(len(request)) if self.address.line else 0))
            finally:
                await self.transport.set_dtr(True)

    async def listen(self, request: bytes, quiet_s: float, timeout_s: float) -> bytes:
        """Sends the request and returns what comes, up to the end of a line or a silence of `quiet_s`."""
        async with self._turn(timeout_s):
            await self._write(request, timeout_s)
            received, deadline = b"", time.monotonic() + timeout_s
            while more := await self.transport.read(quiet_s):
                received += more
                if received.endswith(self.terminator):
                    break
                self._check_length(received)
                if time.monotonic() > deadline:
                    raise self._failure(received, timeout_s)
            return received

    async def hail(self, request: bytes, parse: Parser[T], timeout_s: float) -> T:
        """The first question of `connect`, whose answer looks like no other's and so ends the late replies.

        If the last one went unanswered, the answer may be to that one. Then the rest of the backlog is waited out.
        """
        again = request in self._unanswered
        self._unanswered.add(request)
        patience_s = min(timeout_s, self.retry_s) if again and self.users > 1 else timeout_s
        try:
            reply = await self.exchange(request, parse, patience_s, min(patience_s, _BACKLOG_S) if again else 0)
        except Disconnected:
            self._unanswered.discard(request)
            raise
        self._unanswered.discard(request)
        return reply

    async def exchange(
        self, request: bytes, parse: Parser[T], timeout_s: float, linger_s: float = 0, keep_input: bool = False
    ) -> T:
        """Sends the request and gives `parse` all that has come since, until it returns something.

        With `linger_s` the line must then stay quiet for so long, and `parse` sees whatever else came.
        """
        async with self._turn(timeout_s):
            await self._write(request, timeout_s, keep_input)
            return await self._collect(parse, timeout_s, linger_s)

    async def close(self) -> None:
        self.selected = None
        if self.is_open:
            self.is_open = False
            await self.transport.close()

    @contextlib.asynccontextmanager
    async def _turn(self, timeout_s: float) -> AsyncIterator[None]:
        async with self._lock:
            try:
                await self._open(timeout_s)
                await self.pause(self._busy_at + self.pause_s - time.monotonic())
                yield
            except OSError as error:
                self.losses += 1
                await self.close()
                raise Disconnected(f"{self.address.place}: {self.transport.explain(error)}") from None
            except (NoReply, BadReply, asyncio.CancelledError):
                self._given_up_at = time.monotonic()
                if self.address.kind != "serial":
                    await self.close()  # a new session starts without the overdue reply
                raise
            finally:
                self._busy_at = time.monotonic()

    async def _open(self, timeout_s: float) -> None:
        if not self.is_open:
            await self.transport.open(timeout_s, self.terminator)
            self.is_open = True

    async def _write(self, request: bytes, timeout_s: float, keep_input: bool = False) -> None:
        if not keep_input:
            await self.transport.discard_input()
        self._sent = self._sent[-1024:] + request
        await self.transport.write(request, timeout_s)

    async def _collect(self, parse: Parser[T], timeout_s: float, linger_s: float) -> T:
        received, deadline = b"", time.monotonic() + timeout_s
        while True:
            reply = parse(received)
            if reply is not None and not linger_s:
                return reply
            self._check_length(received)
            left_s = deadline - time.monotonic()
            if reply is not None and left_s < -timeout_s:
                raise BadReply(f"the line does not fall silent. {garbled(received, self.address)}")
            wait_s = left_s if reply is None else linger_s
            more = await self.transport.read(wait_s) if wait_s > 0 else b""
            if not more:
                if reply is None:
                    raise self._failure(received, timeout_s)
                return reply
            received += more

    def _check_length(self, received: bytes) -> None:
        if len(received) > LONGEST_REPLY:
            raise BadReply(f"the reply did not end within {LONGEST_REPLY} bytes. {garbled(received, self.address)}")

    def _failure(self, received: bytes, timeout_s: float) -> InstrumentError:
        if not received:
            return NoReply(f"no reply within {timeout_s:g} s. {silent(self.address)} {self.if_silent}".rstrip())
        if self._sent.endswith(received):
            return NoReply("only the adapter's echo came back. Check that the instrument is on, and its device_id.")
        if broke_off(received):
            advice = "Raise timeout, or check the cable and how the instrument ends its lines."
            return Unfinished(f"the reply began and did not end within {timeout_s:g} s: {received[:48]!r}. {advice}")
        return BadReply(f"no valid reply within {timeout_s:g} s. {garbled(received, self.address)}")
