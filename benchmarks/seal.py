"""Checking the seal of a million samples, beside the last release. Each stores and seals the same run itself."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.release import OURS, RELEASE, Tree, released
from benchmarks.row import Row, costliest

TURNS = 3

# A demo's run, and the same with a million more samples in its span. What they add to `verify` is the seal's time.
_SWELL = """
import dataclasses, pathlib, random, sys
from daq.procedures import parse_program
from daq.sequencer.seal import conclude
from daq.store.samples import StoredChannel
from daq.store.store import Store

with Store(pathlib.Path(sys.argv[1])) as store:
    run, dice = store.runs.find(1), random.Random(0)
    ids = store.samples.register(StoredChannel(f"c{number}", "°C", "Ω", True) for number in range(20))
    times = range(run.started + 1, run.started + 50_001)
    raws = ((at, one, dice.gauss(108, 1) if one % 2 else None) for at in times for one in ids.values())
    store.samples.add((at, one, dice.gauss(20, 1), "good", raw) for at, one, raw in raws)
    large = dataclasses.replace(run, channels=run.channels | ids)
    large = dataclasses.replace(large, id=store.runs.start(large))
    sealed = conclude(store, *parse_program(run.program, run.program_name), large)
    store.runs.finish(large, *([sealed] if hasattr(sealed, "digest") else sealed))
"""
_VERIFY = """
import contextlib, io, sys, time
from daq.cli.main import main

sys.argv, began = ["daq", "verify", "--json", *sys.argv[1:]], time.process_time()
with contextlib.suppress(SystemExit):
    main()
print(time.process_time() - began)
"""


def _swollen(tree: Tree, folder: Path) -> Path:
    tree.run("-m", "daq", "demo", "blackbody", "--data-dir", folder)
    tree.run("-c", _SWELL, folder / "data" / "daq.sqlite")
    return folder / "bench.toml"


def _verify_s(tree: Tree, bench: Path, run: int) -> float:
    found, _, seconds = tree.run("-c", _VERIFY, run, "--bench", bench).strip().rpartition("\n")
    assert json.loads(found)["seal_whole"], f"the seal of run {run} of {bench} is not whole"
    return float(seconds)


def _seal_s(tree: Tree, bench: Path) -> float:
    return _verify_s(tree, bench, 2) - _verify_s(tree, bench, 1)


def _profile(bench: Path) -> str:
    OURS.run("-m", "cProfile", "-o", saved := bench.with_name("profile"), "-m", "daq", "verify", 2, "--bench", bench)
    return costliest(saved)


def measure(folder: Path) -> Iterator[Row]:
    release = released(folder)
    new, old = _swollen(OURS, folder / "new"), _swollen(release, folder / "old")
    turns = [(_seal_s(OURS, new), _seal_s(release, old)) for _ in range(TURNS)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    found = f"{ours:.2f} s; {RELEASE} {theirs:.2f} s: {ours / theirs:.2f}×"
    yield Row("Checking the seal of a million samples", found, "≤ 1/3", 3 * ours <= theirs, lambda: _profile(new))
    yield Row(
        f"A seal that {RELEASE} made, checked by this version", f"whole, in {_seal_s(OURS, old):.2f} s", "whole", True
    )
