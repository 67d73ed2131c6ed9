"""Whether the rules of evidence cry wolf: every example, as it is shipped, with 30 seeds."""

import asyncio
import re
import shutil
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.row import Row
from daq.bench.examples import example, example_names
from daq.simulation.rehearsal import rehearsing

SEEDS = range(1, 31)
_BAD_ITEM = "13"
"""The batch of thermometers has one that is meant to fail."""


async def _troubles(folder: Path) -> list[str]:
    async with rehearsing(folder / "bench.toml") as rehearsal:
        result = await rehearsal.result(await rehearsal.start(folder / "program.toml"))
    sound = [one for one in result.get("items", [result]) if one.get("serial") != _BAD_ITEM]
    found = [doubt["message"] for one in sound for doubt in one["doubts"]]
    found += [f"{one['step']} again" for one in result["repeated"]]
    return found + [f"{one['verdict']}: {result['reason']}" for one in sound if one["verdict"] != "pass"]


def trial(place: Path, name: str, seed: int) -> list[str]:
    bench = shutil.copytree(example(name), place / f"{name}-{seed}") / "bench.toml"
    text, count = re.subn(r"(?m)^seed = \d+", f"seed = {seed}", bench.read_text(encoding="utf-8"))
    assert count == 1, f"{name} has no seed"
    bench.write_text(text, encoding="utf-8")
    try:
        return [f"seed {seed}: {one}" for one in asyncio.run(_troubles(bench.parent))]
    finally:
        shutil.rmtree(bench.parent)


def measure(folder: Path) -> Iterator[Row]:
    with ProcessPoolExecutor() as pool:
        for name in example_names():
            troubled = list(filter(None, pool.map(partial(trial, folder, name), SEEDS)))
            found = "; ".join([f"{len(troubled)} of {len(SEEDS)}", *(one[0] for one in troubled)])
            yield Row(f"Runs of `{name}` with a doubt, a step taken again, or no pass", found, "0", not troubled)
