"""Tells systemd how the daemon is doing, by the datagrams of sd_notify(3). Without systemd it does nothing."""

import asyncio
import contextlib
import os
import socket
from collections.abc import AsyncIterator, Callable

_EXTEND_EVERY_S = 5.0
_EXTEND_BY_S = 60


def notify(*lines: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as connection:
            connection.setblocking(False)
            connection.sendto("\n".join(lines).encode(), "\0" + address[1:] if address[0] == "@" else address)


async def feed_watchdog(healthy: Callable[[], bool]) -> None:
    interval = os.environ.get("WATCHDOG_USEC", "")
    if not interval.isdecimal() or os.environ.get("WATCHDOG_PID", str(os.getpid())) != str(os.getpid()):
        return
    while True:
        if healthy():
            notify("WATCHDOG=1")
        await asyncio.sleep(min(int(interval) / 4e6, 10))


@contextlib.asynccontextmanager
async def stopping() -> AsyncIterator[None]:
    """Keeps putting the stop's timeout off. A daemon that hangs no longer does, and is killed."""

    async def extend() -> None:
        while True:
            notify(f"EXTEND_TIMEOUT_USEC={_EXTEND_BY_S * 10**6}")
            await asyncio.sleep(_EXTEND_EVERY_S)

    notify("STOPPING=1", "STATUS=Bringing the outputs to their safe values")
    task = asyncio.create_task(extend())
    try:
        yield
    finally:
        task.cancel()
