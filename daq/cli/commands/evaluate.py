"""`daq evaluate`."""

import shlex
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.commands.records import exit_with_verdict, print_result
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
from daq.cli.options import BENCH, RUNS, BenchOption, JsonOption, OverrideOption, SerialOption, parse_day
from daq.errors import InputError

if TYPE_CHECKING:
    from daq.logs.log import Log
    from daq.offline.evaluation import Evaluation

from daq.language import is_russian, say, tr, warn

app = typer.Typer()


class Corrections(StrEnum):
    ADD = "add"
    INCLUDED = "included"


@app.command(rich_help_panel=RUNS)
def evaluate(
    program: Annotated[Path, typer.Argument(metavar="PROGRAM", help="The program file.")],
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="A filled-in table, or a logger's files.")
    ] = None,
    blank: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table to fill in: xlsx or CSV.")] = None,
    answers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With a log: the table of what it lacks.")
    ] = None,
    day: Annotated[str | None, typer.Option("--date", metavar="DATE", help="The day on which the work ended.")] = None,
    corrections: Annotated[
        Corrections | None, typer.Option(case_sensitive=False, help="Whether the readings have the certificates' yet.")
    ] = None,
    override: OverrideOption = None,
    serial: SerialOption = None,
    vouch: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=REASON", help="Vouch for a key's readings, or for a channel that stands still."),
    ] = None,
    date_order: DateOrderOption = None,
    time_column: TimeColumnOption = None,
    time_unit: TimeUnitOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    sheet: SheetOption = None,
    every: EveryOption = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Store a run from readings typed into a table, or from a logger's file. The exit status is its verdict."""
    from daq.logs.hints import Hints
    from daq.logs.log import Log
    from daq.offline.bench_file import OfflineBench
    from daq.offline.evaluation import Evaluation, open_files

    hints, is_new = Hints(date_order, time_column, time_unit, decimal, encoding, sheet, every), not bench.exists()
    offline = OfflineBench.at(bench, may_be_new=bench == BENCH or blank is not None)
    evaluation = Evaluation(program, offline, hints, vouch or (), serial or ())
    opened = open_files(files, hints) if files else None
    if blank is not None:
        _write_blank(evaluation, opened if isinstance(opened, Log) else None, blank, as_json)
        return
    if opened is None:
        raise InputError(
            "Name the filled-in table or the log after the program. --blank FILE writes a table to fill in."
        )
    additions = offline.corrections(evaluation.program, corrections)
    if isinstance(opened, Log):
        work = evaluation.from_log(opened, answers, parse_day("--date", day), additions)
    elif answers is not None:
        raise InputError(f"--answers goes with a logger's file, and {opened.path} is a typed table.")
    else:
        work = evaluation.from_table(opened, parse_day("--date", day), additions)
    result = evaluation.store(work, override)
    print_result(result, as_json)
    sys.stdout.flush()
    for note in [*work.notes, *[f"{bench} was written, to say where runs are kept."] * is_new]:
        warn(note)
    exit_with_verdict(result)


def _write_blank(evaluation: "Evaluation", log: "Log | None", out: Path, as_json: bool) -> None:
    from daq.tables import blank

    if out.exists():
        raise InputError(f"{out}: is there already, and may hold readings. Remove it, or choose another name.")
    if out.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--blank: {out} must end in .xlsx or .csv.")
    item, russian = evaluation.program.examined(), is_russian()
    method = evaluation.program.heading() or tr(evaluation.procedure.standard)
    title = ", ".join(filter(None, (method, item.name, item.type, item.serial and f"№ {item.serial}")))
    lines = blank.blank(title, evaluation.parts(log), russian, with_date=log is None or not log.calendar.dated)
    with replacing(out) as draft:
        if out.suffix.lower() == ".xlsx":
            blank.write_xlsx(lines, draft)
        else:
            blank.write_csv(lines, draft, russian)
    if as_json:
        print_json({"blank": str(out)})
    else:
        files = out if log is None else f"{shlex.join(map(str, log.paths))} --answers {out}"
        say(f"Fill in {out}, then run: daq evaluate {evaluation.name} {files}")
