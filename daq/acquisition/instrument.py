"""Keeps one instrument connected, and turns its failures into qualities."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from daq.acquisition.events import log
from daq.bench.load import Bench
from drivers.base import Reading, Writer
from drivers.errors import InstrumentError, Quality, WrongIdentity

Observer = Callable[["Instrument"], Awaitable[None]]


class Instrument:
    """After any failed exchange it connects anew: that clears late replies and mends a power cycle."""

    def __init__(self, bench: Bench, name: str, on_change: Observer | None = None) -> None:
        self.name = name
        self.driver = bench.drivers[name]
        self.channels = [channel.name for channel in bench.channels.values() if channel.table.instrument == name]
        self.identity: str | None = None
        self.quality = Quality.DISCONNECTED
        self.problem: str | None = None
        self._expected = bench.file.instruments[name].identity
        self._on_change = on_change
        self._connected_at: int | None = None
        self._lock = asyncio.Lock()

    async def read(self) -> dict[str, Reading]:
        async with self._lock:
            try:
                await self._connect()
                readings = await self.driver.read()
            except Exception as error:
                await self._failed(error)
                return dict.fromkeys(self.channels, Reading(None, self.quality, self.problem or ""))
            await self._report(Quality.GOOD, None)
            return readings

    async def write(self, channel: str, value: float) -> float:
        """Only `Outputs` may call this: it is where limits are enforced."""
        assert isinstance(self.driver, Writer)
        async with self._lock:
            try:
                await self._connect()
                return await self.driver.write(channel, value)
            except asyncio.CancelledError:
                self._connected_at = None
                raise
            except Exception as error:
                await self._failed(error)
                raise InstrumentError(self.problem) from None

    def status(self) -> dict[str, Any]:
        return {
            "driver": self.driver.wiring.driver,
            "address": self.driver.wiring.address,
            "connected": self.quality == Quality.GOOD,
            "quality": str(self.quality),
            "identity": self.identity,
            "problem": self.problem,
        }

    async def _connect(self) -> None:
        link = self.driver.wiring.link
        losses = link.losses if link else 0
        if self._connected_at == losses:
            return
        identity = await self.driver.connect()
        if self._expected is not None:
            if self._expected not in identity:
                raise WrongIdentity(f"'{identity}' answers, but the bench file expects '{self._expected}'.")
        elif self.identity not in (None, identity):
            raise WrongIdentity(
                f"'{identity}' answers where '{self.identity}' did. Have two cables been swapped? "
                "If the change is meant, restart the daemon."
            )
        self.identity, self._connected_at = identity, losses

    async def _failed(self, error: Exception) -> None:
        self._connected_at = None
        if isinstance(error, InstrumentError):
            await self._report(error.quality, str(error))
            return
        # A fault in one driver must not stop the sampling of the others.
        if self.quality != Quality.INSTRUMENT_ERROR:
            log.exception("The driver of %s failed", self.name)
        await self._report(Quality.INSTRUMENT_ERROR, f"the driver failed: {error!r}")

    async def _report(self, quality: Quality, problem: str | None) -> None:
        changed = quality != self.quality or (problem is None) != (self.problem is None)
        self.quality, self.problem = quality, problem
        if changed and self._on_change is not None:
            await self._on_change(self)
