"""A passing stand-in for a bench, so that the commands that read a bench read the archive with the same code."""

import contextlib
import json
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import tomli_w

from daq.archive.push import Settings
from daq.archive.rebuild import Copy, filling
from daq.archive.server import Server, benches
from daq.archive.shelf import Shelf
from daq.bench.home import Home
from daq.bench.schema import fold_keys
from daq.bench.text import parse_toml
from daq.errors import InputError, nearest
from daq.store.pieces import ALL_TIME, Span
from daq.store.samples import END_OF_TIME_MS
from daq.store.spans import channel_ids

_LAST_TO_START = "SELECT name FROM archive.runs JOIN archive.benches b ON b.id = bench ORDER BY started DESC LIMIT 1"


def shelves(server: Server) -> list[Shelf]:
    """Of the benches that have sent anything."""
    known = (Shelf(server, name, number) for name, number in benches(server).items())
    return [shelf for shelf in known if shelf.keys("counters", "DISTINCT name")]


def shelf_named(server: Server, name: str | None) -> Shelf:
    """An archive's only bench need not be named."""
    known = {shelf.name: shelf for shelf in shelves(server)}
    if not known:
        raise InputError("The archive is empty. A bench fills it with `daq archive push`.")
    if name is None and len(known) > 1:
        raise InputError(
            f"The archive has several benches: {', '.join(known)}. Name one, and write a run as BENCH/NUMBER."
        )
    if name is not None and name not in known:
        raise InputError(f"The archive has no bench '{name}'. {nearest(name, known)}")
    return known[name or next(iter(known))]


def located(server: Server, typed: str) -> tuple[Shelf, str | None]:
    """For BENCH/NUMBER, BENCH/last, `last` of all benches, or a bench alone, which has no run."""
    name, slash, run = typed.strip().rpartition("/")
    if slash:
        return shelf_named(server, name), run
    if run.lower() == "last" and (newest := server.execute(_LAST_TO_START).fetchone()):
        return shelf_named(server, newest[0]), "last"
    if run not in benches(server) and (run.isdecimal() or run.lower() == "last"):
        return shelf_named(server, None), run
    return shelf_named(server, run), None


def settings_of(shelf: Shelf) -> Settings:
    _, bench_file, standards = shelf.newest("settings") or (0, "", "[]")
    return Settings(bench_file, json.loads(standards))


def lab_of(shelf: Shelf) -> dict[str, Any]:
    """The `[lab]` that the bench had when it last sent anything."""
    return fold_keys(fold_keys(parse_toml(settings_of(shelf).bench_file, shelf.name)).get("lab", {}))


class Mirror:
    """It has every run of the bench, and no samples but those that are asked for."""

    def __init__(self, shelf: Shelf, copy: Copy, bench_file: Path) -> None:
        self.shelf, self.bench_file, self._copy = shelf, bench_file, copy
        self._runs = {run: rest for run, *rest in shelf.rows("runs", columns="id, started, channels")}

    def set_lab(self, lab: dict[str, Any]) -> None:
        self.bench_file.write_text(tomli_w.dumps({"data_dir": "."} | ({"lab": lab} if lab else {})), encoding="utf-8")

    def numbers(self, typed: Collection[str] | None) -> set[int]:
        """None stands for every run. What names no run is left for the command to refuse."""
        if typed is None:
            return set(self._runs)
        words = {one.strip().lower().lstrip("0") for one in typed}
        return {run for run in self._runs if str(run) in words or ("last" in words and run == max(self._runs))}

    def fetch_runs(self, runs: Collection[int]) -> None:
        spans = {run: (first, last) for run, first, last in self.shelf.rows("endings", columns="run, from_ms, to_ms")}
        for run in runs:
            started, channels = self._runs[run]
            span = spans.get(run, (started, END_OF_TIME_MS))
            self._copy.add_samples(span, channel_ids(channels))
            self._copy.add_ticks(span)

    def fetch_to_show(self, runs: set[int]) -> None:
        """A run with no digest can be checked only together with its samples."""
        self.fetch_runs(runs & self.shelf.keys("endings", "run") - self.shelf.keys("digests", "run"))

    def fetch_span(self, span: Span, names: Collection[str]) -> None:
        """Of these channels or of all. The first and the last sample come too: a message may say what there is."""
        wanted = {one.strip().casefold() for name in names for one in (name, name.rpartition(" (run ")[0])}
        ids = [number for number, name, *_ in self.shelf.rows("channels") if not names or name.casefold() in wanted]
        if ids:
            self._copy.add_samples(span, ids)
            for way in ("ASC", "DESC"):
                self._copy.add_samples(ALL_TIME, ids, f"ORDER BY time {way} LIMIT 1")


@contextlib.contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="daq-archive-", ignore_cleanup_errors=True) as folder:
        yield Path(folder)


@contextlib.contextmanager
def mirroring(shelf: Shelf, folder: Path) -> Iterator[Mirror]:
    """Its `bench_file` can be used once this has ended. The caller reads the archive `at_one_moment`."""
    with filling(shelf, Home(folder).database) as (copy, database):
        copy.add_record(every_event=False)
        if shelf.counter("links") is None:  # `daq verify --all` must say that there is no chain
            database.execute("DROP TABLE links")
        mirror = Mirror(shelf, copy, folder / "bench.toml")
        mirror.set_lab(lab_of(shelf))
        yield mirror
