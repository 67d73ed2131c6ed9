"""What the real daemon costs on a large bench, and how fast `daq status` answers."""

import asyncio
import contextlib
import sqlite3
import statistics
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.release import OURS, RELEASE, Tree, released
from benchmarks.row import Row, costliest
from daq.bench.load import Bench, load_bench
from daq.metrology.oscillation import HORIZON_MS
from daq.service.client import NotRunning, call
from daq.simulation.broker import free_port, local_broker
from daq.simulation.simulators import Simulators
from daq.store.store import Store

DAQ = Path(sys.executable).with_name("daq")
SETTLING_S, WATCHED_S = 15, 120
_INPUTS = 20
_CREATE = "import sys, pathlib, daq.store.store as it; it.Store(pathlib.Path(sys.argv[1]), create=True).close()"


def _write_bench(folder: Path, scanners: int, cadence_s: int, broker: int) -> Bench:
    text = f'name = "load"\ncadence = "{cadence_s}s"\n[mqtt]\nurl = "mqtt://127.0.0.1:{broker}"\n[simulation]\n'
    for scanner in range(scanners):
        text += f'[instruments.s{scanner}]\ndriver = "hp34970a"\naddress = "tcp://127.0.0.1:{21000 + scanner}"\n'
        for number in range(101, 101 + _INPUTS):
            text += f'[channels.s{scanner}-{number}]\ninstrument = "s{scanner}"\n'
            text += f'input = "thermocouple"\ntype = "K"\nchannel = {number}\n'
    folder.mkdir()
    (folder / "bench.toml").write_text(text)
    return load_bench(folder / "bench.toml")


def _fill_history(bench: Bench, tree: Tree) -> None:
    """So that analysis works on full windows from the first tick, as on a bench that has been on for hours."""
    bench.home.directory.mkdir()
    tree.run("-c", _CREATE, bench.home.database)
    cadence_ms, random = round(bench.file.cadence * 1000), np.random.default_rng(0)
    with contextlib.closing(sqlite3.connect(bench.home.database)) as database, database:
        database.executemany("INSERT INTO channels VALUES (?, ?, '°C', '', 1, 'bench')", enumerate(bench.channels, 1))
        time_ms = int(time.time()) // 10 * 10_000 - HORIZON_MS
        while time_ms < time.time() * 1000:
            values = enumerate(random.normal(22.1, 0.003, len(bench.channels)).tolist(), 1)
            database.executemany(f"INSERT INTO samples VALUES ({time_ms}, ?, ?, 0, NULL)", values)
            database.execute("INSERT INTO ticks VALUES (?, ?)", (time_ms, cadence_ms))
            time_ms += cadence_ms


@contextlib.asynccontextmanager
async def _serving(bench: Bench, simulators: Simulators, tree: Tree, *wrapper: object) -> AsyncIterator[psutil.Process]:
    for port in simulators.ports.values():
        port.pace = lambda: 0  # the daemon is measured, not the scanners
    _fill_history(bench, tree)
    async with simulators.serving():
        command = tree.python(*wrapper, "-m", "daq", "serve", "--bench", bench.path)
        daemon = psutil.Popen(command, stderr=subprocess.DEVNULL, env=tree.environment)
        try:
            while True:
                assert daemon.poll() is None, "the daemon did not start"
                with contextlib.suppress(NotRunning):
                    await asyncio.to_thread(call, bench.home.control_socket, "status")
                    break
                await asyncio.sleep(0.2)
            await asyncio.sleep(SETTLING_S)
            yield daemon
        finally:
            daemon.terminate()
            await asyncio.to_thread(daemon.wait)


async def _share(bench: Bench, tree: Tree, *wrapper: object) -> float:
    async with _serving(bench, Simulators(bench), tree, *wrapper) as daemon:
        return (await _watch(daemon, WATCHED_S))[0]


def _profile(bench: Bench) -> str:
    saved = bench.path.with_name("profile")
    asyncio.run(_share(bench, OURS, "-m", "cProfile", "-o", saved))
    return costliest(saved)


async def _watch(daemon: psutil.Process, seconds: int) -> tuple[float, int]:
    """The daemon's share of a core over so long, and when that began."""
    began_ms, before = int(time.time() * 1000), sum(daemon.cpu_times()[:2])
    await asyncio.sleep(seconds)
    return (sum(daemon.cpu_times()[:2]) - before) / seconds, began_ms


async def _large(bench: Bench) -> tuple[float, list[Row]]:
    simulators, first_heard = Simulators(bench), {}
    device = simulators.devices["s0"]
    receive = device.receive

    def listen(data: bytes) -> bytes:
        """A tick has started when its first request reaches an instrument."""
        second, late_s = divmod(time.time(), 1)
        first_heard.setdefault(int(second), late_s)
        return receive(data)

    device.receive = listen
    async with _serving(bench, simulators, OURS) as daemon:
        share, began_ms = await _watch(daemon, WATCHED_S)
        await asyncio.sleep(2)
    with Store(bench.home.database) as store:
        loaded = store.samples.load(range(1, len(bench.channels) + 1), began_ms, began_ms + WATCHED_S * 1000, 1000)
    missed = WATCHED_S - min(map(len, loaded.values()))
    late_ms = np.percentile([first_heard.get(began_ms // 1000 + 1 + tick, 1) * 1000 for tick in range(WATCHED_S)], 99)
    found = f"{missed} ticks missed; 99 % start within {late_ms:.1f} ms"
    met = not missed and late_ms <= 20
    return share, [Row("Keeping time with 1,000 channels on 50 instruments at 1 s", found, "0; 20 ms", bool(met))]


async def _small(bench: Bench) -> tuple[float, list[Row]]:
    async with _serving(bench, Simulators(bench), OURS) as daemon:
        share, _ = await _watch(daemon, WATCHED_S)
        megabytes = daemon.memory_info().rss / 1e6
        ours, python = await asyncio.to_thread(_start_up_s, bench)
    return share, [
        Row("The daemon's memory with 100 channels at 10 s", f"{megabytes:.0f} MB", "< 120 MB", megabytes < 120),
        Row(
            "`daq status` on that bench",
            f"{ours * 1000:.0f} ms; importing numpy {python * 1000:.0f} ms: {ours / python:.1f}×",
            "≤ 2×",
            ours <= 2 * python,
        ),
    ]


def _start_up_s(bench: Bench) -> list[float]:
    def timed(*command: object) -> float:
        began = time.perf_counter()
        subprocess.run(list(map(str, command)), stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - began

    turns = [
        (timed(DAQ, "status", "--bench", bench.path), timed(sys.executable, "-c", "import numpy")) for _ in range(21)
    ]
    return [statistics.median(seconds) for seconds in zip(*turns, strict=True)]


def measure(folder: Path) -> Iterator[Row]:
    broker, release = free_port(), released(folder)
    with local_broker(broker):
        for scanners, cadence_s, trial in ((50, 1, _large), (5, 10, _small)):
            ours, theirs, profiled = (
                _write_bench(folder / f"{name}-{scanners}", scanners, cadence_s, broker)
                for name in ("ours", "theirs", "profiled")
            )
            before = asyncio.run(_share(theirs, release))
            share, rows = asyncio.run(trial(ours))
            what = f"The daemon's CPU with {scanners * _INPUTS:,} channels at {cadence_s} s"
            found = f"{share:.2%} of a core; {RELEASE} {before:.2%}: {share / before:.2f}×"
            yield Row(what, found, "≤ 0.5×", share <= before / 2, partial(_profile, profiled))
            yield from rows
