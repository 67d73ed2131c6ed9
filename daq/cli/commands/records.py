"""Commands that read stored runs, with the daemon running or not."""

from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from daq.cli.archived import bench_of, to_show
from daq.cli.daemon import unattended
from daq.cli.json_output import print_json
from daq.cli.options import (
    BENCH,
    EXIT_STATUS,
    RECORDS,
    ArchiveOption,
    BenchOption,
    JsonOption,
    RunArgument,
    database_of,
    open_store,
    parse_day,
    run_named,
    stored_visits,
)
from daq.errors import BenchError

app = typer.Typer()


@app.command(rich_help_panel=RECORDS)
def runs(
    serial: Annotated[str | None, typer.Option(metavar="NUMBER", help="Only the runs of this item.")] = None,
    owner: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this owner's. A part of the name will do.")
    ] = None,
    since: Annotated[str | None, typer.Option("--from", metavar="DATE", help="Only from this day on.")] = None,
    until: Annotated[str | None, typer.Option("--to", metavar="DATE", help="Only up to this day, and on it.")] = None,
    archive: ArchiveOption = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """List the stored runs."""
    from daq.audit.listing import list_runs
    from daq.cli.views.items import marks
    from daq.cli.views.result import seal_warnings
    from daq.cli.views.style import console, local_time, table, word

    days = parse_day("--from", since), parse_day("--to", until)
    is_search = any(one is not None for one in (serial, owner, *days))

    def listing(bench: Path) -> list[dict[str, Any]]:
        if not database_of(bench).exists():
            return []
        with open_store(bench) as store:
            found = list_runs(store)
        if not is_search:
            return found
        from daq.audit.items import matching, narrowed

        return narrowed(found, matching(stored_visits(bench, serial), serial, owner, *days))

    if archive is None:
        listed = listing(bench)
    else:
        from daq.cli.all_benches import listed_runs

        listed = listed_runs(archive, listing)
    if archive is None and (left := unattended(bench)):
        console(stderr=as_json).print("No daemon is running.", *left, sep="\n", style="bold red")
    if as_json:
        print_json(listed)
        return
    for warning in seal_warnings({one["id"]: one["seal_check"] for one in listed}):
        console().print(warning)
    rows = table(">Run", "Started", "Procedure", "Item", "Status", "Verdict", "")
    for one in listed:
        item = "{name}, {serial}".format_map(one["item"]) if one["item"] and one["item"]["serial"] else ""
        item = f"{len(one['items'])} items" if len(one["items"]) > 1 else item
        cells = (str(one["id"]), local_time(one["started"]), one["procedure"], item, word(one["status"]).plain)
        rows.add_row(*cells, word(one["verdict"] or ""), marks(one))
    console().print(rows if listed else "No run is like that." if is_search else "No run is stored yet.")


@app.command("result", rich_help_panel=RECORDS)
def show_result(
    run: RunArgument = "last", bench: BenchOption = BENCH, as_json: JsonOption = False, archive: ArchiveOption = None
) -> None:
    """Print a run's result. The exit status is its verdict, or 3 if its seal is broken."""
    from daq.audit.listing import shown_result

    with bench_of(bench, archive, [run], to_show) as (source, (own,)), open_store(source) as store:
        found = run_named(store, own)
        result = shown_result(store, found.id)
    if result is None:
        if found.ended is not None:
            raise BenchError(f"Run {found.id} has no result. {found.reason}")
        if archive is not None:
            raise BenchError(f"Run {found.id} has not ended, or its result has not reached the archive yet.")
        raise BenchError(f"Run {found.id} has not ended, so it has no result yet. Follow it with `daq attach`.")
    print_result(result, as_json, found.id)
    if result["seal_check"] == "broken":
        raise typer.Exit(3)
    exit_with_verdict(result)


def print_result(result: dict[str, Any], as_json: bool, run_id: int | None = None) -> None:
    """A result with no `seal_check` is one that has just been sealed."""
    from daq.cli.views.result import result_view, seal_warnings
    from daq.cli.views.style import console

    result = result | {"seal_check": result.get("seal_check", "matches")}
    for warning in seal_warnings({run_id or result["run"]: result["seal_check"]}):
        console(stderr=as_json).print(warning)
    if as_json:
        print_json(result)
    else:
        console().print(result_view(result))


def exit_with_verdict(result: dict[str, Any]) -> NoReturn:
    raise typer.Exit(EXIT_STATUS[result["verdict"]])
