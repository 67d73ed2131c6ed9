"""A VISA resource. Its calls block, so each link has a thread of its own."""

import asyncio
import contextlib
import functools
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import pyvisa
from pyvisa.constants import BufferOperation, Parity, StatusCode, StopBits

from drivers.links.address import Address, framing_of
from drivers.links.ports import adapter_at
from drivers.links.transport import Transport

T = TypeVar("T")

_PARITY = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}
_LOADING = threading.Lock()


@functools.cache
def _library() -> Any:
    """Looking for it runs the linker and the compiler, which is too slow for each attempt to reconnect."""
    return pyvisa.highlevel.open_visa_library("")


class Visa(Transport):
    """Uses the system's VISA library if there is one, else pyvisa-py. PYVISA_LIBRARY overrides that."""

    def __init__(self, address: Address) -> None:
        super().__init__(address)
        self._thread = ThreadPoolExecutor(1, "visa")
        self._resource: Any = None

    async def open(self, timeout_s: float, terminator: bytes) -> None:
        settings: dict[str, Any] = {} if self.address.is_bus else {"read_termination": terminator.decode()}
        if self.address.line is not None:
            bits, parity, stops = framing_of(self.address)
            settings |= {
                "baud_rate": self.address.line.baud,
                "data_bits": bits,
                "parity": _PARITY[parity],
                "stop_bits": StopBits.two if stops == 2 else StopBits.one,
            }

        def open_resource() -> None:
            with _LOADING:
                manager = pyvisa.ResourceManager(_library())
            self._resource = manager.open_resource(self.address.place, open_timeout=round(timeout_s * 1000), **settings)
            if self.address.is_bus:
                self._resource.clear()

        self._resource = None
        try:
            await self._call(open_resource)
        except OSError:
            await self.close()
            raise

    async def close(self) -> None:
        with contextlib.suppress(OSError):
            await self._call(lambda: self._resource and self._resource.close())

    async def discard_input(self) -> bytes:
        if self.address.line is not None:
            await self._call(lambda: self._resource.flush(BufferOperation.discard_read_buffer))
        return b""

    async def write(self, data: bytes, timeout_s: float) -> None:
        def write() -> None:
            self._resource.timeout = timeout_s * 1000
            self._resource.write_raw(data)

        await self._call(write)

    async def read(self, timeout_s: float) -> bytes:
        def read() -> bytes:
            self._resource.timeout = max(1, timeout_s * 1000)
            # VISA drops what it has read when it times out, and garbage would then look like silence.
            count = 1024 if self.address.line is None else max(1, self._resource.bytes_in_buffer)
            try:
                return bytes(self._resource.read_bytes(count, break_on_termchar=True))
            except pyvisa.VisaIOError as error:
                if error.error_code == StatusCode.error_timeout:
                    return b""
                raise

        return await self._call(read)

    def adapter(self) -> str | None:
        return None if self.address.device is None else adapter_at(self.address.device)

    async def _call(self, action: Callable[[], T]) -> T:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, action)
        except OSError:
            raise
        except Exception as error:  # backends raise anything from ValueError to a bare Exception
            raise OSError(f"VISA: {error}") from error
