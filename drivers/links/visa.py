"""A VISA resource. Its calls block, so each link has a thread of its own."""

import asyncio
import contextlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import pyvisa
from pyvisa.constants import BufferOperation, Parity, StatusCode, StopBits

from drivers.links.address import Address
from drivers.links.link import Link
from drivers.links.serial_port import framing_of

T = TypeVar("T")

_PARITY = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}


class VisaLink(Link):
    """Uses the system's VISA library if there is one, else pyvisa-py. PYVISA_LIBRARY overrides that."""

    def __init__(self, address: Address) -> None:
        super().__init__(address)
        self._thread = ThreadPoolExecutor(1, "visa")
        self._resource: Any = None

    async def _open(self, timeout_s: float) -> None:
        settings: dict[str, Any] = {"read_termination": self.terminator.decode()}
        if self.address.line is not None:
            bits, parity, stops = framing_of(self.address)
            settings |= {
                "baud_rate": self.address.line.baud,
                "data_bits": bits,
                "parity": _PARITY[parity],
                "stop_bits": StopBits.two if stops == 2 else StopBits.one,
            }

        def open_resource() -> None:
            manager = pyvisa.ResourceManager()
            self._resource = manager.open_resource(self.address.place, open_timeout=round(timeout_s * 1000), **settings)
            if self.address.is_bus:
                self._resource.clear()

        await self._call(open_resource)

    async def _close(self) -> None:
        with contextlib.suppress(OSError):
            await self._call(self._resource.close)

    async def _abandon(self) -> None:
        """VISA keeps an overdue reply for the next read; a new session starts without it."""
        await self.close()

    async def _discard_input(self) -> None:
        if self.address.line is not None:
            await self._call(lambda: self._resource.flush(BufferOperation.discard_read_buffer))

    async def _write(self, data: bytes, timeout_s: float) -> None:
        def write() -> None:
            self._resource.timeout = timeout_s * 1000
            self._resource.write_raw(data)

        await self._call(write)

    async def _read(self, timeout_s: float) -> bytes:
        def read() -> bytes:
            self._resource.timeout = max(1, timeout_s * 1000)
            try:
                return bytes(self._resource.read_bytes(1024, break_on_termchar=True))
            except pyvisa.VisaIOError as error:
                if error.error_code == StatusCode.error_timeout:
                    return b""
                raise

        return await self._call(read)

    async def _call(self, action: Callable[[], T]) -> T:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, action)
        except OSError:
            raise
        except Exception as error:  # backends raise anything from ValueError to a bare Exception
            raise OSError(f"VISA: {error}") from error
