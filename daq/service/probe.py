"""Tries each instrument of a bench once."""

import asyncio
import contextlib
from typing import Any

from daq.acquisition.convert import convert
from daq.acquisition.instrument import Instrument
from daq.bench.load import Bench
from daq.service.client import NotRunning, call
from daq.service.simulators import Simulators


def probe(bench: Bench) -> dict[str, Any]:
    """A running daemon owns the links, so then it is asked instead."""
    report: dict[str, Any]
    try:
        status = call(bench.home.control_socket, "status")
        report = {key: status[key] for key in ("simulated", "instruments", "channels")} | {"through_daemon": True}
    except NotRunning:
        report = asyncio.run(_try_each(bench)) | {"through_daemon": False}
    for channel in report["channels"].values():
        if any(channel["problem"] == one["problem"] for one in report["instruments"].values()):
            channel["problem"] = None
    return report | {"ok": all(one["connected"] for one in report["instruments"].values())}


async def _try_each(bench: Bench) -> dict[str, Any]:
    instruments = [Instrument(bench, name) for name in bench.drivers]
    simulator_is_up = await asyncio.to_thread(_simulator_is_up, bench)
    async with contextlib.AsyncExitStack() as stack:
        if bench.file.simulation is not None:
            simulators = Simulators(bench)
            if not simulator_is_up:
                await stack.enter_async_context(simulators.serving())
        stack.push_async_callback(bench.links.close)
        readings = await asyncio.gather(*(instrument.read() for instrument in instruments))
    values = convert(bench.channels, {name: one for some in readings for name, one in some.items()})
    channels = {}
    for name, channel in bench.channels.items():
        value = values.get(name)
        channels[name] = {
            "value": value and value.value,
            "unit": channel.unit,
            "quality": value and value.quality,
            "problem": (value and value.detail) or None,
            "by_hand": channel.port.by_hand,
        }
    return {
        "simulated": simulator_is_up or bench.file.simulation is not None,
        "instruments": {instrument.name: instrument.status() for instrument in instruments},
        "channels": channels,
    }


def _simulator_is_up(bench: Bench) -> bool:
    try:
        call(bench.home.simulator_socket, "time")
    except NotRunning:
        return False
    return True
