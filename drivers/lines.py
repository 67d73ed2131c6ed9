"""Protocols whose requests and replies are lines of text."""

from collections.abc import Callable

from drivers.errors import BadReply, NoReply
from drivers.links.link import Link, garbled

_NOISE = bytes([*range(0x21), *range(0x7F, 0x100)])


class Lines:
    """A conversation in lines. Stray bytes before a reply, and an adapter's echo, are passed over."""

    def __init__(self, link: Link, timeout_s: float, send_end: bytes, reply_end: bytes) -> None:
        self.link = link
        self._timeout_s = timeout_s
        self._send_end = send_end
        self._reply_end = link.terminator = reply_end

    async def send(self, command: str) -> None:
        await self.link.send(command.encode("ascii") + self._send_end, self._timeout_s)

    async def hail(self, command: str, accept: Callable[[str], object]) -> str:
        """The first question of `connect`. Its answer must look like no other's: all before it is passed over."""
        return await self.ask(command, accept)

    async def ask_twice(self, command: str) -> str:
        """For a reply that has neither a checksum nor a fixed form to show that it came whole."""
        first, second = await self.ask(command), await self.ask(command)
        if first != second:
            raise BadReply(f"{command} is answered first {first!r} and then {second!r}. Check the cable.")
        return first

    async def ask(
        self, command: str, accept: Callable[[str], object] | None = None, timeout_s: float | None = None
    ) -> str:
        """The first line of the reply or, given `accept`, the first that it takes.

        A question whose answer looks like no other's is how `connect` gets past late replies.
        """
        request = command.encode("ascii")
        echo_only = False

        def parse(received: bytes) -> str | None:
            nonlocal echo_only
            echo_only = received.strip(_NOISE) == request
            for whole in received.split(self._reply_end)[:-1]:
                line = whole.lstrip(_NOISE).rstrip(b"\r ")
                if not line or line == request:
                    continue
                text = line.decode("latin-1")
                if not (text.isascii() and text.isprintable()):
                    raise BadReply(f"the reply to {command} is garbled. {garbled(whole + self._reply_end)}")
                if accept is None or accept(text):
                    return text
            return None

        try:
            return await self.link.exchange(request + self._send_end, parse, timeout_s or self._timeout_s)
        except BadReply:
            if echo_only:
                raise NoReply("only the adapter's echo came back. Check that the instrument is on.") from None
            raise
