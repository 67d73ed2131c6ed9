"""A raw TCP socket: an instrument's own, or a serial device server's."""

import asyncio
import os
import socket

from drivers.links.stream import Stream


class Tcp(Stream):
    _socket: socket.socket

    async def open(self, timeout_s: float, terminator: bytes) -> None:
        assert self.address.endpoint is not None
        loop = asyncio.get_running_loop()
        family = socket.AF_INET6 if ":" in self.address.endpoint[0] else socket.AF_INET
        self._socket = socket.socket(family, socket.SOCK_STREAM)
        try:
            self._socket.setblocking(False)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            async with asyncio.timeout(timeout_s):
                await loop.sock_connect(self._socket, self.address.endpoint)
        except BaseException:
            self._socket.close()
            raise
        self._fd = self._socket.fileno()

    async def close(self) -> None:
        self._socket.close()

    def explain(self, error: OSError) -> str:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else super().explain(error)
        return f"{cause}. Check that the instrument is on, and its host and port."
