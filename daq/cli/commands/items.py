"""Commands about items: their past, and their next date."""

from datetime import date, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq.bench.values import parse_duration
from daq.cli.files import replacing
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, RECORDS, ArchiveOption, BenchOption, JsonOption, stored_visits
from daq.errors import InputError
from daq.language import is_russian, say

if TYPE_CHECKING:
    from daq.audit.items import Visit

app = typer.Typer()
_OF_A_REFERENCE = ("id", "name", "type", "serial", "certificate", "valid_until", "bench")
_PICTURES = (".png", ".svg", ".pdf")


@app.command(rich_help_panel=RECORDS)
def history(
    serial: Annotated[str, typer.Argument(metavar="SERIAL", help="The item's serial number.")],
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it as PNG, SVG or PDF.")] = None,
    kind: Annotated[
        str | None, typer.Option("--type", metavar="TYPE", help="Of items that share the number, only this type.")
    ] = None,
    archive: ArchiveOption = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Show an item's runs, and its figures over the years."""
    from daq.audit.items import figures_over_time
    from daq.cli.views.items import history_view
    from daq.cli.views.style import console

    if plot is not None and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot: {plot} must end in one of {', '.join(_PICTURES)}.")
    items: dict[object, list[Visit]] = {}
    for visit in _visits(bench, archive, serial):
        if kind is None or kind.strip().casefold() == visit.identity[-1]:
            items.setdefault(visit.identity, []).append(visit)
    if not items:
        raise InputError(f"No run has the item {serial}. `daq runs` lists them all.")
    found = [
        {
            "item": own[-1].as_json()["item"],
            "runs": [one.as_json() for one in own],
            "figures": figures_over_time([one for one in own if one.stands]),
        }
        for own in items.values()
    ]
    if plot is not None:
        _draw(found, plot)
    if as_json:
        print_json(found)
        return
    console().print(*map(history_view, found))
    say(f"The picture is in {plot}." if plot else "--plot FILE draws it.")


def _visits(bench: Path, archive: str | None, serial: str | None = None) -> list["Visit"]:
    if archive is None:
        return stored_visits(bench, serial)
    from daq.cli.all_benches import visits

    return visits(archive, serial)


def _draw(found: list[dict[str, Any]], plot: Path) -> None:
    from daq.cli.views.items import named
    from daq.documents.history_plot import draw

    first, *others = [one for one in found if not one["runs"][0]["simulated"]] or found
    if others:
        kinds = "; ".join(one["item"]["type"] or one["item"]["name"] for one in (first, *others))
        raise InputError(f"Items of several types have this serial number: {kinds}. Choose one with --type.")
    if not first["figures"]:
        raise InputError("The item has no figures to draw.")
    with replacing(plot) as draft:
        draw(
            named(first["item"]),
            first["figures"],
            first["runs"][0]["simulated"],
            "ru" if is_russian() else "en",
            draft,
            plot.suffix.lower()[1:],
        )


@app.command(rich_help_panel=RECORDS)
def due(
    within: Annotated[str, typer.Option(metavar="60d", help="How far to look ahead.")] = "60d",
    archive: ArchiveOption = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """List the items and the references whose certificates run out soon, or have run out."""
    from daq.audit import items
    from daq.cli.views.items import due_view
    from daq.cli.views.style import console
    from daq.offline.bench_file import OfflineBench

    if archive is None:
        desk = OfflineBench.at(bench, may_be_new=False)
        today, entries = datetime.now(desk.zone).date(), desk.register.as_stored()
    else:
        from daq.cli.all_benches import references

        today, entries = date.today(), references(archive)
    try:
        until = today + timedelta(seconds=parse_duration(within))
    except (ValueError, OverflowError) as error:
        raise InputError(f"--within: {error}.") from None
    theirs = [
        one.as_json() | {"days_left": ((one.valid_until or today) - today).days}
        for one in items.due(_visits(bench, archive), until)
    ]
    ours = [
        {key: entry[key] for key in _OF_A_REFERENCE if key in entry} | {"days_left": (last_day - today).days}
        for entry in sorted(entries, key=lambda one: one["valid_until"])
        if (last_day := date.fromisoformat(entry["valid_until"])) <= until
    ]
    if as_json:
        print_json({"until": until.isoformat(), "items": theirs, "references": ours})
    else:
        console().print(due_view(theirs, ours, until.isoformat()))
