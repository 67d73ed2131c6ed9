"""Commands that start, follow and steer a run. The run itself lives in the daemon."""

from pathlib import Path
from typing import Annotated

import typer

from daq.bench.home import Home
from daq.bench.text import read_text
from daq.cli.confirming import confirms, is_a_person
from daq.cli.daemon import ask_daemon
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, RUNS, TAKES_NEGATIVES, BenchOption, JsonOption, OverrideOption, SerialOption
from daq.errors import InputError
from daq.language import say, warn
from daq.service.client import NotRunning

app = typer.Typer()


@app.command(rich_help_panel=RUNS)
def run(
    program: Annotated[Path, typer.Argument(help="The program file.")],
    bench: BenchOption = BENCH,
    detach: Annotated[bool, typer.Option("--detach", help="Start the run and return at once.")] = False,
    override: OverrideOption = None,
    serial: SerialOption = None,
    as_json: JsonOption = False,
) -> None:
    """Start a run, follow it and answer its questions. Closing the terminal stops nothing."""
    text = read_text(program)
    if serial:
        from daq.sequencer.serials import with_serials

        text = with_serials(text, program, serial)
    try:
        run_id = ask_daemon(bench, "run", program=text, file_name=str(program), override=override)
    except NotRunning:
        from daq.bench.load import load_bench
        from daq.procedures import parse_program

        # A mistake in the files is the more useful thing to hear first.
        parse_program(text, program)[1].check_against(load_bench(bench), program)
        raise
    simulated = ask_daemon(bench, "status")["simulated"]
    if not detach:
        warn(f"Run {run_id} has started{' (SIMULATION)' * simulated}.")
        _follow(bench, run_id, as_json)
    elif as_json:
        print_json({"run": run_id, "simulated": simulated})
    else:
        say(f"Run {run_id} has started{' (SIMULATION)' * simulated}. Follow it with `daq attach`.")


@app.command(rich_help_panel=RUNS)
def attach(bench: BenchOption = BENCH, as_json: JsonOption = False) -> None:
    """Follow the run in progress."""
    current = ask_daemon(bench, "status")["run"]
    if current is None:
        raise InputError("No run is in progress. `daq runs` lists the stored ones.")
    _follow(bench, current["id"], as_json)


@app.command(rich_help_panel=RUNS, context_settings=TAKES_NEGATIVES)
def answer(
    words: Annotated[list[str], typer.Argument(metavar="ANSWER", help="yes, no, ok, a number or some text.")],
    bench: BenchOption = BENCH,
) -> None:
    """Answer the open question. At a terminal, an answer that would fail the item is confirmed first."""
    typed = " ".join(words)
    if doubt := ask_daemon(bench, "answer", typed=typed, **({"careful": True} if is_a_person() else {})):
        if not confirms(doubt, input):
            raise InputError("The answer is not recorded, and the question is still open.")
        ask_daemon(bench, "answer", typed=typed, prompt=doubt["prompt"])
    say("The answer is recorded.")


@app.command(rich_help_panel=RUNS)
def pause(bench: BenchOption = BENCH) -> None:
    """Hold the run. Outputs stay as they are; a window being measured is taken again."""
    say(f"Run {ask_daemon(bench, 'pause')} is paused, with its outputs still on. `daq resume` goes on.")


@app.command(rich_help_panel=RUNS)
def resume(bench: BenchOption = BENCH) -> None:
    """Go on with a run that is paused, or that waits after an outage."""
    say(f"Run {ask_daemon(bench, 'resume')} goes on.")


@app.command(rich_help_panel=RUNS)
def repeat(bench: BenchOption = BENCH, as_json: JsonOption = False) -> None:
    """Take the last point again, with its questions. The first take stays on record."""
    from daq.cli.views.style import spoken

    done = ask_daemon(bench, "repeat")
    if as_json:
        print_json(done)
    else:
        say(f"Run {done['run']} goes back to: {spoken(done, 'stage')}.")


@app.command(rich_help_panel=RUNS)
def abort(bench: BenchOption = BENCH) -> None:
    """Give the run up and make the bench safe."""
    say(f"Run {ask_daemon(bench, 'abort')} is aborted. Its outputs are going to their safe values: see `daq status`.")


def _follow(bench: Path, run_id: int, as_json: bool) -> None:
    from daq.cli.commands.records import show_result
    from daq.cli.follow import follow

    try:
        follow(Home.of(bench).control_socket, run_id)
    except KeyboardInterrupt:
        warn(f"\nRun {run_id} goes on. `daq attach` follows it again; `daq abort` ends it.")
        raise typer.Exit(3) from None
    except NotRunning:
        raise NotRunning(
            f"The daemon has stopped. Run {run_id} is kept: once `daq serve` is back, `daq attach` follows it again."
        ) from None
    show_result(str(run_id), bench, as_json)
