"""`daq export`."""

import time
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.archived import bench_of, for_export
from daq.cli.files import replacing
from daq.cli.options import BENCH, RECORDS, ArchiveOption, BenchOption, open_store, run_named, warn_of_changes
from daq.errors import InputError
from daq.language import say, tr, warn

if TYPE_CHECKING:
    from daq.export.samples import Export
    from daq.store.store import Store

app = typer.Typer()


class Format(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


_CHARTS = (Format.PNG, Format.SVG, Format.PDF)
_ENDINGS = {f".{one}": one for one in Format} | dict.fromkeys((".txt", ".tsv", ".dat"), Format.CSV)
_FROM = "Such as '15.01.2026 18:00', in the lab's zone. A time of day alone is the latest that has come."
_TO = "A date alone takes in that whole day. A time of day alone is the first after --from."


@app.command(rich_help_panel=RECORDS)
def export(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .csv, .xlsx, .png, .svg or .pdf.")],
    run: Annotated[str | None, typer.Argument(help="A run's number or 'last'. Without it, every sample.")] = None,
    since: Annotated[str | None, typer.Option("--from", metavar="TIME", help=_FROM)] = None,
    until: Annotated[str | None, typer.Option("--to", metavar="TIME", help=_TO)] = None,
    names: Annotated[
        list[str] | None, typer.Option("--channel", metavar="NAME", help="Only this channel. It may be repeated.")
    ] = None,
    format: Annotated[Format | None, typer.Option(case_sensitive=False, help="By default, as FILE ends.")] = None,
    wide: Annotated[bool, typer.Option("--wide", help="A column for each channel, not a row for each sample.")] = False,
    excel: Annotated[bool, typer.Option("--excel", help="A CSV that a Russian Excel opens correctly.")] = False,
    archive: ArchiveOption = None,
    bench: BenchOption = BENCH,
) -> None:
    """Write samples to a CSV file or a workbook, or draw them as a chart."""
    from daq.export.samples import Export
    from daq.export.selection import Request, everything, narrowed
    from daq.logs.marks import MARK, mark_beside

    now_ms = time.time_ns() // 10**6
    source = bench_of(bench, archive, [] if run is None else [run], for_export(since, until, names or (), now_ms))
    with source as (bench, own), open_store(bench) as store, replacing(out) as draft:
        format = format or _format_of(out)
        is_plain = format == Format.CSV and not (excel or wide)
        found = run_named(store, own[0]) if own else None
        zone = None
        if found is None:
            _warn_of_dropped(store)
        if since is not None or until is not None or names or format in _CHARTS:
            from daq.export.zone import lab_zone

            zone = lab_zone(bench)
            selection, notes = narrowed(store, found, Request(since, until, names or (), zone, now_ms))
        else:
            selection, notes = everything(store, found), []
        warn_of_changes(store, None if found is None else found.id, samples_too=True)
        samples = Export(store, selection, wide, may_mark=not is_plain)
        if format in _CHARTS:
            from daq.export.chart import write_chart

            write_chart(samples, draft, format.value, tr(f"Run {found.id}" if found else "Stored samples"), zone)
        else:
            _write_table(samples, draft, format, excel, wide)
        notice = f"{MARK}: {samples.simulated} of the {samples.count} samples in {out.name} come from simulators."
        if samples.simulated and is_plain:  # before the file itself, which must never stand unmarked
            mark_beside(out).write_text(notice + "\n", encoding="utf-8")
    if not (samples.simulated and is_plain):
        mark_beside(out).unlink(missing_ok=True)
    say(f"One sample is in {out}." if samples.count == 1 else f"{samples.count} samples are in {out}.", *notes)
    if samples.simulated:
        say(" ".join([notice, *[f"Keep {mark_beside(out).name} beside it."] * is_plain]))


def _warn_of_dropped(store: "Store") -> None:
    from daq.bench.values import iso_time
    from daq.store.pieces import bare
    from daq.store.spans import dropped_until_ms

    with bare(store.engine) as database:
        if (until_ms := dropped_until_ms(database)) is not None:
            warn(f"Up to {iso_time(until_ms)}, the bench may have only the samples of runs. --archive URL gives all.")


def _format_of(out: Path) -> Format:
    """What follows the dot in `night-15.01.2026` is no ending."""
    ending = out.suffix.lower()
    if not ending or ending[1:].isdecimal():
        return Format.CSV
    if ending not in _ENDINGS:
        raise InputError(
            f"--out: the ending {out.suffix} of {out} is not known. Use one of {', '.join(_ENDINGS)}, or give --format."
        )
    return _ENDINGS[ending]


def _write_table(samples: "Export", out: Path, format: Format, excel: bool, wide: bool) -> None:
    from daq.export import plain_csv, writing

    if format == Format.XLSX:
        writing.write_xlsx(samples, out)
    elif excel:
        writing.write_excel_csv(samples, out)
    elif wide:
        writing.write_csv(samples, out)
    else:
        plain_csv.write_plain_csv(samples, out)
