"""What `--archive URL` does to a command about some runs of one bench: the command gets a stand-in for it."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daq.errors import InputError
from daq.language import warn

if TYPE_CHECKING:
    from daq.archive.mirror import Mirror

Fetch = Callable[["Mirror", list[str]], object]
"""Puts into the stand-in what the command needs of these runs."""


@contextlib.contextmanager
def bench_of(bench: Path, url: str | None, runs: Sequence[str], fetch: Fetch) -> Iterator[tuple[Path, list[str]]]:
    """The bench file to go by, and the runs as that bench names them. A bench's name alone gives no run."""
    if url is None:
        yield bench, list(runs)
        return
    from daq.archive.mirror import located, mirroring, scratch, shelf_named
    from daq.archive.rebuild import at_one_moment
    from daq.archive.server import connected
    from daq.bench.archive import Address

    with scratch() as folder:
        with connected(Address(url)) as server, at_one_moment(server):
            places = [located(server, one) for one in runs] or [(shelf_named(server, None), None)]
            if len({shelf.id for shelf, _ in places}) > 1:
                raise InputError("These runs are of several benches. Write a file for each bench.")
            own = [run for _, run in places if run is not None]
            with mirroring(places[0][0], folder) as mirror:
                fetch(mirror, own)
        yield mirror.bench_file, own


def to_show(mirror: "Mirror", runs: list[str]) -> None:
    mirror.fetch_to_show(mirror.numbers(_named(mirror, runs)))


def in_full(mirror: "Mirror", runs: list[str]) -> None:
    mirror.fetch_runs(mirror.numbers(_named(mirror, runs)))


def for_documents(bench: Path) -> Fetch:
    """A number that was given out here would be kept nowhere. A logo and forms are files, which the archive lacks."""

    def fetch(mirror: "Mirror", runs: list[str]) -> None:
        from daq.archive.mirror import lab_of
        from daq.bench.lab import NUMBERS, lab_in

        in_full(mirror, runs)
        lab: dict[str, Any] = {key: value for key, value in lab_of(mirror.shelf).items() if key not in NUMBERS}
        for key in (key for key in ("logo", "templates") if lab.pop(key, None)):
            if here := bench.exists() and getattr(lab_in(bench), key, None):
                lab[key] = str(bench.resolve().parent / Path(here).expanduser())
            else:
                warn(f"The archive does not hold the bench's lab.{key}. Name a bench file that has it with --bench.")
        mirror.set_lab(lab)
        warn("From the archive, a report gives out no numbers and stores no --set. Both are done on the run's bench.")

    return fetch


def for_export(since: str | None, until: str | None, names: Sequence[str], now_ms: int) -> Fetch:
    def fetch(mirror: "Mirror", runs: list[str]) -> None:
        from daq.export.moments import span_ms
        from daq.export.selection import Request
        from daq.export.zone import lab_zone
        from daq.store.pieces import ALL_TIME

        if runs:
            in_full(mirror, runs)
            return
        moments = Request(since, until, names, lab_zone(mirror.bench_file), now_ms).moments()
        first, last = span_ms(*moments, now_ms, None)
        mirror.fetch_span((ALL_TIME[0] if first is None else first - 1, ALL_TIME[1] if last is None else last), names)
        mirror.fetch_to_show(mirror.numbers(None))

    return fetch


def _named(mirror: "Mirror", runs: list[str]) -> list[str]:
    if not runs:
        raise InputError(
            f"That names a bench and no run. Write {mirror.shelf.name}/last, or the run's number after the /."
        )
    return runs
