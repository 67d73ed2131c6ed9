"""Simulators and a daemon in one process, on simulated time: what the demo and many tests stand on."""

import asyncio
import contextlib
import math
import re
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from daq.bench.load import load_bench, parse_bench
from daq.bench.model import Simulation
from daq.bench.text import read_text
from daq.service.daemon import Daemon, running
from daq.service.rpc import Caller
from daq.service.simulators import Simulators


@dataclass
class Rehearsal:
    simulators: Simulators
    daemon: Daemon
    control: Caller
    _hold: asyncio.Future[None]

    def release(self) -> None:
        """Lets time run. Until then it stands, so that a run begins at the same moment on any machine."""
        if not self._hold.done():
            self._hold.set_result(None)

    async def start(self, program: Path, override: str | None = None) -> int:
        run: int = await self.control.call("run", program=read_text(program), file_name=str(program), override=override)
        self.release()
        return run

    async def result(self, run: int) -> dict[str, Any]:
        """Waits for the run to end."""
        daemon = self.daemon
        while daemon.engine.run is not None and daemon.engine.run.id == run:
            await daemon.until(daemon.engine.changed.next())
        result = daemon.rig.store.runs.result(run)
        assert result is not None
        return result


@contextlib.asynccontextmanager
async def rehearsing(
    bench_file: Path, speed: float | None = None, operator: bool = True, **tables: object
) -> AsyncIterator[Rehearsal]:
    """Moves the bench file's loopback addresses to free ports. `tables` stand in for the file's own.

    A `speed` of None is as fast as the machine goes.
    """
    bench = load_bench(bench_file)
    settings = (bench.file.simulation or Simulation()).model_copy(
        update={"speed": speed or math.inf, "operator": operator}
    )
    simulators = Simulators(bench.with_tables(simulation=settings))
    async with simulators.serving(any_port=True) as ports:
        text = re.sub(r"(?<=127\.0\.0\.1)(::?)(\d+)", lambda at: f"{at[1]}{ports.get(int(at[2]), at[2])}", bench.text)
        bench_file.write_text(text, encoding="utf-8")
        bench = parse_bench(text, bench_file).with_tables(simulation=settings, **tables)
        hold: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        async with running(bench, hold) as daemon:
            with contextlib.closing(Caller(bench.home.control_socket)) as control:
                rehearsal = Rehearsal(simulators, daemon, control, hold)
                try:
                    yield rehearsal
                finally:
                    rehearsal.release()
