"""The forecast of the time until steady, on made-up curves and on a real log, and a whole run's time left."""

import asyncio
import csv
import logging
import re
import shutil
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime
from functools import partial
from itertools import groupby
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import numpy as np

from benchmarks.curves import BAND_K, CADENCE_S, FAMILIES, LIMIT_K, SEEDS, make_curve
from benchmarks.release import ROOT
from benchmarks.row import Row
from daq.bench.examples import example, example_names
from daq.metrology.figures import Figures, figures
from daq.metrology.series import Series
from daq.metrology.steady import Criterion
from daq.simulation.rehearsal import rehearsing

DRY_BLOCK = ROOT.parent / "shared" / "data" / "logs" / "dryblock_ds18b20_log.csv"
SHARES = (0.25, 0.5, 0.75)
_BLOCK_MS = 120_000
"""Its author moved on after some 20 minutes, so the window is 6 minutes."""


class Outcome(NamedTuple):
    """Shares of the true time left. No forecast counts as infinitely wrong, and as a range that has not held."""

    error: float
    held: bool
    width: float

    @classmethod
    def of(cls, found: Figures, left_s: float) -> "Outcome":
        if (one := found.forecast) is None:
            return cls(np.inf, False, np.inf)
        width = (one.eta_high_s - one.eta_low_s) / left_s
        return cls(abs(one.eta_s / left_s - 1), one.eta_low_s <= left_s <= one.eta_high_s, width)


def on_curve(seed: int, share: float) -> Outcome:
    curve = make_curve(seed)
    at_s = int(curve.earliest_s * share) // CADENCE_S * CADENCE_S
    seen, output = (one and one.between(0, at_s * 1000) for one in (curve.series, curve.output))
    return Outcome.of(figures(seen, at_s * 1000, curve.criterion, output=output), curve.earliest_s - at_s)


def on_dry_block(log: Path, share: float) -> Iterator[Outcome]:
    """For the reference, at each set point. The truth is the first moment at which the log meets the criterion."""
    with log.open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))[1:]
    seconds = [datetime.strptime(row[1], "%d.%m.%Y %H:%M:%S").replace(tzinfo=UTC).timestamp() for row in rows]
    series = Series.of(np.array(seconds) * 1000, [float(row[3]) for row in rows], 4000)
    for point, stay in groupby(zip(rows, series.times_ms.tolist(), strict=True), key=lambda pair: float(pair[0][0])):
        start_ms, *later = (time_ms for _, time_ms in stay)
        steady_ms = next(at for at in later if at >= start_ms + 3 * _BLOCK_MS and _is_at_rest(series, at, point))
        at_ms = round(start_ms + share * (steady_ms - start_ms))
        criterion = Criterion(drift=LIMIT_K, drift_window_ms=3 * _BLOCK_MS, target=point, band=BAND_K)
        yield Outcome.of(figures(series.between(0, at_ms), at_ms, criterion), (steady_ms - at_ms) / 1000)


def _is_at_rest(series: Series, end_ms: int, point: float) -> bool:
    blocks = (end_ms - series.times_ms) // _BLOCK_MS
    means = [series.values[blocks == back].mean() for back in range(3)]
    return np.ptp(means) <= LIMIT_K and abs(means[0] - point) <= BAND_K


async def time_left_errors(bench: Path, seed: int) -> list[float]:
    """Runs the program beside this bench file. The time left as said every 5 minutes, over the true one, less 1."""
    bench.write_text(re.sub(r"(?m)^seed = \d+", f"seed = {seed}", bench.read_text(encoding="utf-8")), encoding="utf-8")
    said = []
    async with rehearsing(bench) as rehearsal:
        clock, engine = rehearsal.daemon.rig.clock, rehearsal.daemon.engine

        async def look() -> None:
            while engine.run is None:
                await clock.wait(engine.changed.next())
            while engine.run is not None:
                said.append((clock.now_ms(), engine.status()["time_left_s"]))
                await clock.sleep(300)

        clock.spawn(look())
        run = await rehearsal.start(bench.with_name("program.toml"))
        await rehearsal.result(run)
        stored = rehearsal.daemon.rig.store.runs.find(run)
    last_tenth_ms = stored.ended - (stored.ended - stored.started) / 10
    return [left_s * 1000 / (stored.ended - at_ms) - 1 for at_ms, left_s in said if at_ms < last_tenth_ms]


def _two_runs(folder: Path, name: str) -> list[list[float]]:
    logging.getLogger("daq").setLevel(logging.ERROR)
    bench = shutil.copytree(example(name), folder / name) / "bench.toml"
    return [asyncio.run(time_left_errors(bench, seed)) for seed in (1, 2)]


def _percent(share: float) -> str:
    return f"{share:.0%}" if np.isfinite(share) else "none given"


def _error(some: list[Outcome]) -> float:
    return median(one.error for one in some)


def _held(some: list[Outcome]) -> float:
    return mean(one.held for one in some)


def _in_detail(by_share: dict[float, dict[str, list[Outcome]]]) -> str:
    lines = ["made at  kind        error: median  9 in 10  none   range: held  median width"]
    for share, kinds in by_share.items():
        for kind, some in kinds.items():
            worst = sorted(one.error for one in some)[len(some) * 9 // 10]
            none, width = sum(np.isinf(one.error) for one in some), median(one.width for one in some)
            lines.append(
                f"{share:7.0%}  {kind:10} {_error(some):14.0%} {worst:8.0%} {none:5} {_held(some):13.0%} {width:13.0%}"
            )
    return "\n".join(lines)


def measure(folder: Path) -> Iterator[Row]:
    by_share: dict[float, dict[str, list[Outcome]]] = {share: {kind: [] for kind in FAMILIES} for share in SHARES}
    names = [name for name in example_names() if (example(name) / "bench.toml").exists()]
    with ProcessPoolExecutor() as pool:
        for share in SHARES:
            for seed, outcome in zip(SEEDS, pool.map(partial(on_curve, share=share), SEEDS, chunksize=20), strict=True):
                by_share[share][FAMILIES[seed % len(FAMILIES)]].append(outcome)
        runs = dict(zip(names, pool.map(partial(_two_runs, folder), names), strict=True))
    halfway, detail = by_share[0.5], partial(_in_detail, by_share)
    pooled = {share: [one for some in kinds.values() for one in some] for share, kinds in by_share.items()}

    found = ", ".join(f"{kind} {_percent(_error(some))}" for kind, some in halfway.items())
    met = max(map(_error, halfway.values())) <= 0.2
    yield Row("Median error of the forecast made halfway", found, "≤ 20 % for each", met, detail)
    worst = (max(map(_error, by_share[share].values())) for share in (0.25, 0.75))
    yield Row(
        "The same after a quarter and three quarters of the wait, for the worst kind",
        " and ".join(map(_percent, worst)),
    )
    width = median(one.width for one in pooled[0.5])
    least = min(halfway, key=lambda kind: _held(halfway[kind]))
    found = (
        f"{', '.join(f'{_held(some):.0%}' for some in pooled.values())}; halfway it is least for {least}, "
        f"{_held(halfway[least]):.0%}, and its median width is {width:.0%} of the wait"
    )
    met = min(map(_held, pooled.values())) >= 0.8
    yield Row("The range holds the truth, after a quarter, half and three quarters", found, "≥ 80 %", met, detail)

    found = f"{DRY_BLOCK.name} is not beside this checkout"
    if DRY_BLOCK.exists():
        real = [list(on_dry_block(DRY_BLOCK, share)) for share in SHARES]
        found = (
            f"median error {', '.join(_percent(_error(some)) for some in real)}; the range holds at "
            f"{', '.join(str(sum(one.held for one in some)) for some in real)} of {len(real[0])} set points"
        )
    yield Row("A real dry block's reference, at the same three moments", found)

    first, start = median(abs(both[0][0]) for both in runs.values()), max(abs(both[1][0]) for both in runs.values())
    later = {name: max(map(abs, both[1])) for name, both in runs.items()}
    found = f"{start:.1%} at the start and {max(later.values()):.0%} later on; a first run's median is {first:.0%}"
    yield Row(
        f"Largest error of a run's time left, over the second runs of {len(runs)} demos",
        found,
        "≤ 15 %",
        max(later.values()) <= 0.15,
        lambda: "\n".join(f"{name}: {min(both[1]):+.0%} to {max(both[1]):+.0%}" for name, both in runs.items()),
    )
