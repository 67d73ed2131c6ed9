"""What `--archive URL` does to a command about all runs: it is asked of each bench, and runs are named BENCH/ID."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from daq.archive.mirror import Mirror, located, mirroring, scratch, settings_of, shelf_named, shelves
from daq.archive.rebuild import at_one_moment
from daq.archive.server import connected
from daq.audit.items import Visit
from daq.audit.seal_check import DAMAGE
from daq.bench.archive import Address
from daq.cli.options import open_store, stored_visits
from daq.errors import InputError


def _each(url: str, in_full: bool = False, only: str | None = None) -> Iterator[tuple[str, Path]]:
    """Each bench's name and stand-in, which lasts until the next is asked for."""
    with connected(Address(url)) as server:
        chosen, run = (None, None) if only is None else located(server, only)
        if run is not None:
            raise InputError("Name a run or give --all, but not both.")
        for shelf in [chosen] if chosen else shelves(server) or ([shelf_named(server, None)] if in_full else []):
            with scratch() as folder:
                with at_one_moment(server), mirroring(shelf, folder) as mirror:
                    (Mirror.fetch_runs if in_full else Mirror.fetch_to_show)(mirror, mirror.numbers(None))
                yield shelf.name, mirror.bench_file


def _name(bench: str, run: object) -> str | None:
    return None if run is None else f"{bench}/{run}"


def listed_runs(url: str, listing: Callable[[Path], list[dict[str, Any]]]) -> list[dict[str, Any]]:
    found = [
        run | {"id": _name(name, run["id"]), "bench": name, "replaced_by": _name(name, run["replaced_by"])}
        for name, bench in _each(url)
        for run in listing(bench)
    ]
    return sorted(found, key=lambda run: run["started"])


def visits(url: str, serial: str | None = None) -> list[Visit]:
    """A bench that has been given a new name has sent its runs again. They count once, under that name."""
    found: dict[object, Visit] = {}
    for name, bench in _each(url):
        with open_store(bench) as store:
            for place, one in enumerate(stored_visits(bench, serial)):
                try:
                    key = (store.runs.seal(int(one.run)) or {})["hash"], one.item["serial"]
                except DAMAGE:
                    key = name, place
                result = one.result | {"replaced_by": _name(name, one.result.get("replaced_by"))}
                found[key] = replace(one, run=f"{name}/{one.run}", result=result)
    return sorted(found.values(), key=lambda visit: visit.result["ended"])


def references(url: str) -> list[dict[str, Any]]:
    """Of the benches' registers. One that is in several counts by its newest certificate."""
    with connected(Address(url)) as server:
        entries = [one | {"bench": shelf.name} for shelf in shelves(server) for one in settings_of(shelf).standards]
    entries.sort(key=lambda one: one["valid_until"])
    return list({(one["name"], one["type"], one["serial"]): one for one in entries}.values())


def verified(url: str, only: str | None, head: str | None) -> dict[str, Any]:
    """With the keys of one bench's survey, and each bench's own under `benches`. Each has a chain of its own."""
    from daq.audit.survey import verify_all

    each: dict[str, dict[str, Any]] = {}
    if head is not None and only is None:
        with connected(Address(url)) as server:
            only = shelf_named(server, None).name
    for name, bench in _each(url, True, only):
        with open_store(bench) as store:
            found = verify_all(store, head)
        each[name] = found | {key: [_name(name, run) for run in found[key]] for key in ("missing", "unsealed")}
        each[name]["runs"] = [one | {"run": _name(name, one["run"])} for one in found["runs"]]
    return {
        **{key: all(one[key] for one in each.values()) for key in ("ok", "chained")},
        **{key: [item for one in each.values() for item in one[key]] for key in ("missing", "runs", "unsealed")},
        "faults": [f"{name}: {fault}" for name, one in each.items() for fault in one["faults"]],
        "links": sum(one["links"] for one in each.values()),
        "head": next(iter(each.values()))["head"] if len(each) == 1 else None,
        "benches": each,
    }
