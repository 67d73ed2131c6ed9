"""`daq reload`."""

import typer

from daq.bench.home import Home
from daq.cli.daemon import ask_daemon
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, BENCH_PANEL, BenchOption, JsonOption
from daq.errors import InputError
from daq.language import say
from daq.service.client import NotRunning

app = typer.Typer()

_MOVED = "If you have changed data_dir, that needs a restart: the daemon is still found only under the former one."


@app.command(rich_help_panel=BENCH_PANEL)
def reload(bench: BenchOption = BENCH, as_json: JsonOption = False) -> None:
    """Have the daemon take up a changed bench file. Sampling goes on, and no output moves."""
    try:
        Home.of(bench)
    except InputError as error:
        raise InputError(f"{error}\nNothing was changed: a daemon goes on with the bench as it was.") from None
    try:
        done = ask_daemon(bench, "reload", file=str(bench.resolve()))
    except NotRunning as error:
        raise NotRunning(f"{error}\n{_MOVED}") from None
    if as_json:
        print_json(done)
        return
    outcome = "is taken up, from the next tick" if done["changes"] else "says nothing new"
    say(f"{bench} {outcome}." + " (SIMULATION)" * done["simulated"])
    for change in done["changes"]:
        say(f"  The {change['message']}.")
