"""Commands for an assessor: is a run as it was stored, and who did what?"""

from collections.abc import Iterator
from typing import Annotated, Any

import typer

from daq.cli.archived import bench_of, in_full
from daq.cli.json_output import print_json
from daq.cli.options import (
    BENCH,
    RECORDS,
    ArchiveOption,
    BenchOption,
    JsonOption,
    open_store,
    run_named,
    warn_of_changes,
)
from daq.errors import InputError
from daq.language import say, tr

app = typer.Typer()


@app.command(rich_help_panel=RECORDS)
def verify(
    run: Annotated[str | None, typer.Argument(metavar="RUN", help="A run's number, or 'last' (the default).")] = None,
    every: Annotated[bool, typer.Option("--all", help="Check every run and the chain, and print its head.")] = False,
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="With --all: a head noted earlier, which the chain must hold.")
    ] = None,
    archive: ArchiveOption = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Check a run's seal, and compute its result again."""
    from daq.audit import survey, verification

    if every and run is not None and archive is None:
        raise InputError("Name a run or give --all, but not both.")
    if head is not None and not every:
        raise InputError("--head goes with --all.")
    if every and archive is not None:
        from daq.cli.all_benches import verified

        found = verified(archive, run, head)
    else:
        with bench_of(bench, archive, [run or "last"], in_full) as (source, (own,)), open_store(source) as store:
            chosen = None if every else run_named(store, own)
            found = verification.verify(store, chosen) if chosen else survey.verify_all(store, head)
    if as_json:
        print_json(found)
    elif "benches" in found:
        for name, one in found["benches"].items():
            say(f"The bench '{name}' in the archive:", *_told_of_all(one, head))
    elif every:
        say(*_told_of_all(found, head))
    else:
        say(*_told(found), *[f"Seal: {found['seal']}"] * found["ok"])
    raise typer.Exit(0 if found["ok"] else 3)


def _told_of_all(found: dict[str, Any], noted_head: str | None) -> Iterator[str]:
    changed = found["faults"] or any(one["chain_faults"] or not one["seal_whole"] for one in found["runs"])
    if changed:
        yield "THE RECORD HAS CHANGED. Keep this database as it is, and compare it with a backup."
    yield from found["faults"]
    for one in sorted(found["runs"], key=lambda one: one["ok"]):
        yield from _told(one)
    yield from (
        f"Run {number} is not sealed: it is open, or was stopped with no result." for number in found["unsealed"]
    )
    yield f"Runs that verify: {sum(one['ok'] for one in found['runs'])} of {len(found['runs'])}."
    if not found["chained"]:
        yield (
            "PARTICULARS ARE NOT CHECKED: an earlier release stored this database, and it has no chain yet. "
            "It gets one when it can be written, there is room for a copy, and no other program has it open."
        )
    elif found["head"]:
        if not changed:
            yield f"The chain is whole{', and holds the head that you gave' * (noted_head is not None)}."
        yield f"Head at link {found['links']}, to note outside this PC: {found['head']}"


def _told(found: dict[str, Any]) -> Iterator[str]:
    name, differences = f"Run {found['run']}{' (SIMULATION)' * found['simulated']}", found["differences"]
    if not found["seal_whole"]:
        yield f"{name}: THE SEAL IS BROKEN. Its record has changed since it ended. Restore it from a backup."
    if found["chain_faults"]:
        yield f"{name}: THE CHAIN IS BROKEN: {'; '.join(found['chain_faults'])}. Restore it from a backup."
    if found["seal_whole"] and not found["chain_faults"]:
        if not differences:
            yield f"{name}: the seal is whole, and the result follows from the record."
        elif found["ok"]:
            yield f"{name}: the seal is whole, and the verdict stands. This release corrects these figures:"
        elif not found["verdict_stands"]:
            yield (
                f"{name}: the record is intact, and its seal is whole. But this release reaches another verdict from "
                "it, so THE CERTIFICATE OR NOTICE NEEDS REVIEW."
            )
    if differences and not found["ok"]:
        yield f"{name}: the result comes out differently now."
    yield from (f"  {one}" for one in differences)
    if doubts := dict.fromkeys(one["message"] for one in found["new_doubts"]):
        yield "Doubts that the stored result does not have:"
        yield from (f"  {one}" for one in doubts)


@app.command(rich_help_panel=RECORDS)
def audit(
    run: Annotated[str | None, typer.Argument(help="A run's number or 'last'. Without it, the whole bench.")] = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """List who started, answered, set or overrode what, with the warnings and alarms."""
    from daq.cli.views.style import SIMULATION, console, local_time, table

    with open_store(bench) as store:
        number = None if run is None else run_named(store, run).id
        warn_of_changes(store, number)
        events = store.events.read(run=number)
    trail = [event.as_json() for event in events if event.who or event.level != "info"]
    if as_json:
        print_json(trail)
        return
    rows = table("Time", ">Run", "Who", "What")
    for event in trail:
        rows.add_row(
            local_time(event["time"]),
            str(event["run"] or ""),
            tr(event["who"] or "", alone=event["who"] == "daemon"),
            event["message"],
        )
    console().print(*([SIMULATION] if any(event["simulated"] for event in trail) else []), rows)
