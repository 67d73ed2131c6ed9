"""What the commands share: their common options, and the ways to the daemon and the store."""

from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.bench.home import Home
from daq.errors import BenchError, InputError
from daq.language import is_russian, warn

if TYPE_CHECKING:
    from daq.audit.items import Visit
    from daq.store.runs import StoredRun
    from daq.store.store import Store

BENCH = Path("bench.toml")
BenchOption = Annotated[Path, typer.Option("--bench", envvar="DAQ_BENCH", metavar="FILE", help="The bench file.")]
UnusedBenchOption = Annotated[Path | None, typer.Option("--bench", hidden=True)]
"""Every command takes it."""
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
ArchiveOption = Annotated[
    str | None, typer.Option("--archive", metavar="URL", help="Read this archive, where a run is named BENCH/NUMBER.")
]
RunArgument = Annotated[str, typer.Argument(metavar="RUN", help="A run's number, or 'last'.")]
OverrideOption = Annotated[
    str | None,
    typer.Option(metavar="REASON", help="Go on past an expired reference or the room's conditions. It is printed."),
]

SerialOption = Annotated[
    list[str] | None,
    typer.Option(
        "--serial",
        metavar="NUMBER",
        help="The item's serial number, in place of the program's. A batch takes one for each.",
    ),
]

TAKES_NEGATIVES = {"ignore_unknown_options": True}
"""Context settings under which -40 is a value and not an option."""

_PANELS = (
    ("Начало работы", "Стенд", "Работы", "Записи")
    if is_russian()
    else ("Getting started", "The bench", "Runs", "Records")
)
START, BENCH_PANEL, RUNS, RECORDS = _PANELS
"""The headings in `daq --help`."""

EXIT_STATUS = {"pass": 0, "fail": 1, "incomplete": 3}


def open_store(bench: Path) -> "Store":
    from daq.store.store import Store

    return Store(database_of(bench))


def database_of(bench: Path) -> Path:
    """It may not be there yet. If a daemon is running, it was there, and has been lost."""
    from daq.cli.daemon import is_running

    if not (database := Home.of(bench).database).exists() and is_running(bench):
        raise BenchError(
            f"{database} has been removed or moved while the daemon is running, so nothing is being stored. "
            "Move it back, or stop the daemon and restore a backup."
        )
    return database


def stored_visits(bench: Path, serial: str | None = None) -> list["Visit"]:
    """Each item of each run, or only those with this serial number."""
    from daq.audit.items import matching, visits_in
    from daq.bench.lab import lab_in, zone_of
    from daq.store.lookups import runs_with_serial

    if not database_of(bench).exists():
        return []
    with open_store(bench) as store:
        runs = None if serial is None else runs_with_serial(store.engine, serial)
        return matching(visits_in(store, zone_of(lab_in(bench)), runs), serial)


def run_named(store: "Store", which: str) -> "StoredRun":
    """Says so if what was typed may have been meant as a serial number."""
    from daq.store.lookups import runs_with_serial

    theirs = [] if which.strip().lower() == "last" else runs_with_serial(store.engine, which)
    last = max(theirs, default=0)
    advice = f"To find an item, use `daq runs --serial {which}`."
    advice = f"The last run of the item with the serial number {which} is {last}. {advice}" if theirs else advice
    try:
        run = store.runs.find(which)
    except InputError as error:
        raise InputError(f"{error} {advice}" if theirs else str(error)) from None
    if set(theirs) - {run.id} or which.strip().startswith("0"):
        warn(f"This is run {run.id}, since {which} is taken as the number of a run. {advice}")
    return run


def parse_day(option: str, typed: str | None) -> date | None:
    if typed is None:
        return None
    for spelling in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            if (day := datetime.strptime(typed.strip(), spelling).date()).year > 1970:
                return day
        except ValueError:
            continue
    raise InputError(f"{option}: {typed!r} is not a date. Write it as 2025-12-31 or 31.12.2025.")


def warn_of_changes(store: "Store", run: int | None, samples_too: bool = False) -> None:
    """For a command that hands out a run's record, or that of all runs. `samples_too` reads those of one run."""
    from daq.audit.seal_check import changed_runs, quick_check, seal_is_whole
    from daq.cli.views.result import seal_warnings
    from daq.cli.views.style import console

    changed = changed_runs(store, run)
    if samples_too and run and not changed and quick_check(store, run) and not seal_is_whole(store, run):
        changed = [run]
    for warning in seal_warnings(dict.fromkeys(changed, "broken")):
        console(stderr=True).print(warning)
