"""What sockets and serial ports share: a non-blocking file descriptor."""

import asyncio
import itertools
import os

from drivers.links.transport import LONGEST_REPLY, Transport


class Stream(Transport):
    _fd = -1

    async def discard_input(self) -> bytes:
        return b"".join(itertools.islice(iter(self._take, b""), 16))

    async def write(self, data: bytes, timeout_s: float) -> None:
        # Requests are far smaller than the kernel's buffer: if it is full, nobody is reading.
        if os.write(self._fd, data) < len(data):
            raise OSError("the port takes no more data")

    async def read(self, timeout_s: float) -> bytes:
        loop, fd = asyncio.get_running_loop(), self._fd
        woken: asyncio.Future[bool] = loop.create_future()

        def wake(readable: bool) -> None:
            if not woken.done():
                woken.set_result(readable)

        timer = loop.call_later(timeout_s, wake, False)
        loop.add_reader(fd, wake, True)
        try:
            readable = await woken
        finally:
            timer.cancel()
            loop.remove_reader(fd)
        data = self._take()
        if readable and not data:
            raise OSError("the other end has gone")
        return data

    def _take(self) -> bytes:
        try:
            return os.read(self._fd, LONGEST_REPLY)
        except BlockingIOError:
            return b""
