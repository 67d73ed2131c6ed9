"""`daq check`."""

import contextlib
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq.cli.json_output import print_json
from daq.cli.options import BENCH, START, BenchOption, JsonOption
from daq.errors import DaqError, InputError

if TYPE_CHECKING:
    from daq.bench.load import Bench

app = typer.Typer()


@app.command(rich_help_panel=START)
def check(
    program: Annotated[Path | None, typer.Argument(help="A program to check against the bench.")] = None,
    bench: BenchOption = BENCH,
    trace: Annotated[Path | None, typer.Option(help="Add the bytes on the wires to this file.")] = None,
    replay: Annotated[Path | None, typer.Option(help="Read this trace or report in place of the instruments.")] = None,
    report_file: Annotated[Path | None, typer.Option("--report", help="Save what to send with a fault report.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Check the files, then try each instrument once. Changes no output."""
    from daq.bench.load import load_bench
    from daq.cli import fault_report
    from daq.cli.daemon import is_running
    from daq.cli.instrument_check import probe, probe_recorded
    from daq.cli.views.check import check_view
    from daq.cli.views.style import console

    if sum(one is not None for one in (trace, replay, report_file)) > 1:
        raise InputError("Give --trace or --replay, not both." if report_file is None else "Give --report alone.")
    if replay is not None and fault_report.is_report(replay):
        report = fault_report.replay_report(replay) | {"files": [str(replay)], "plan": None}
    else:
        loaded = load_bench(bench)
        if loaded.file.notify is not None:
            from daq.service.addressees import addressees

            addressees(loaded)
        plan, earlier_runs, cadence_s = (None, 0, None) if program is None else _planned(program, loaded)
        if report_file is not None:
            report = fault_report.probe_and_report(loaded, report_file, cadence_s, is_running(bench))
        else:
            report = probe(loaded, trace, cadence_s) if replay is None else probe_recorded(loaded, replay)
        report |= {
            "files": [str(path) for path in (bench, program) if path],
            "plan": plan,
            "earlier_runs": earlier_runs,
        }
    if as_json:
        print_json(report)
    else:
        console().print(check_view(report))
    raise typer.Exit(0 if report["ok"] else 3)


def _planned(program: Path, bench: "Bench") -> tuple[list[dict[str, Any]], int, float | None]:
    """Its stages, how many earlier runs their times are from, and the cadence that it asks for."""
    from daq.bench.text import read_text
    from daq.bench.values import to_ms
    from daq.procedures import parse_program
    from daq.sequencer.admission import admit_on_bench
    from daq.sequencer.experience import timed_plan
    from daq.store.store import Store

    procedure, parsed = parse_program(read_text(program), program)
    parsed.check_against(bench, program)
    stages, earlier_runs = procedure.plan(parsed), 0
    with contextlib.suppress(DaqError), Store(bench.home.database) as store:  # there may be none yet
        stages, earlier_runs = timed_plan(store, parse_program, procedure, parsed, bench.file.simulation is not None)
    until_ms = to_ms(time.time() + sum(stage.duration_s for stage in stages))
    admit_on_bench(bench, parsed, program, until_ms, None)
    plan = [
        {
            "stage": stage.key,
            "title": stage.title.en,
            "title_ru": stage.title.ru,
            "duration_s": stage.duration_s,
            "asks": [{"text": ask.en, "text_ru": ask.ru} for ask in stage.asks],
        }
        for stage in stages
    ]
    return plan, earlier_runs, parsed.cadence
