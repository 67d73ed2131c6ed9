"""`daq analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from daq.bench.values import parse_number
from daq.cli.files import replacing
from daq.cli.json_output import print_json
from daq.cli.log_options import (
    DateOrderOption,
    DecimalOption,
    EncodingOption,
    EveryOption,
    SheetOption,
    TimeColumnOption,
    TimeUnitOption,
)
from daq.cli.options import START, JsonOption, UnusedBenchOption
from daq.errors import InputError

app = typer.Typer()

_PICTURES = (".png", ".svg", ".pdf")
_EDGE = "A duration from the first row, or a time by the log's clock, with or without a date."


@app.command(rich_help_panel=START)
def analyze(
    logs: Annotated[
        list[Path], typer.Argument(metavar="LOG...", help="A logger's file, or several: CSV, text, xlsx or LabVIEW.")
    ],
    since: Annotated[str | None, typer.Option("--from", metavar="30min|14:30", help=_EDGE)] = None,
    until: Annotated[str | None, typer.Option("--to", metavar="45min|14:45", help=_EDGE)] = None,
    drift_limit: Annotated[str | None, typer.Option(metavar="K", help="The most drift that is steady.")] = None,
    last_minute: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Every channel's mean at the end of this one's plateaus.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw it as PNG, SVG or PDF.")] = None,
    date_order: DateOrderOption = None,
    time_column: TimeColumnOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    every: EveryOption = None,
    bench: UnusedBenchOption = None,
    as_json: JsonOption = False,
) -> None:
    """Work out the figures and plateaus of a logger's file. Needs no bench."""
    from daq.logs import analysis
    from daq.logs.hints import Hints
    from daq.logs.joining import joined
    from daq.logs.log import read_log
    from daq.logs.span import check_edge, span_of

    check_edge("--from", since)
    check_edge("--to", until)
    limit = _limit(drift_limit)
    if plot is not None and plot.suffix.lower() not in _PICTURES:
        raise InputError(f"--plot: {plot} must end in one of {', '.join(_PICTURES)}.")
    hints = Hints(date_order, time_column, time_unit, decimal, encoding, sheet, every)
    read = joined([read_log(log, hints) for log in logs], may_overlap=True)
    report = analysis.analyze(read, span_of(read, since, until, date_order), limit, last_minute)
    if plot is not None:
        from daq.logs.plot import draw

        with replacing(plot) as draft:
            draw(read, report, draft, plot.suffix.lower()[1:])
    if as_json:
        print_json(report)
        return
    from daq.cli.views.analysis import analysis_view
    from daq.cli.views.style import console

    console().print(analysis_view(report), *([f"The picture is in {plot}."] if plot else []))


def _limit(typed: str | None) -> float | None:
    try:
        limit = None if typed is None else parse_number(typed.rstrip("KК "))
    except ValueError as error:
        raise InputError(f"--drift-limit: {error}.") from None
    if limit is not None and limit <= 0:
        raise InputError("--drift-limit: must be above zero.")
    return limit
