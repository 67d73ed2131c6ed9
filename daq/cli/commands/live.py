"""Commands that look at the running bench, or move one of its outputs."""

import contextlib
import time

import typer

from daq.cli.daemon import ask_daemon
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, BENCH_PANEL, TAKES_NEGATIVES, BenchOption, JsonOption
from daq.cli.status import show_status
from daq.language import say
from daq.service.client import NotRunning

app = typer.Typer()

_DONE = {
    "set": "{channel} is set to {value:.10g} {unit}.",
    "ramping": "{channel} is on its way to {value:.10g} {unit}, at its allowed rate.",
    "noted": "{channel} is recorded as set to {value:.10g} {unit}. It is worked by hand: set it yourself.",
    "entered": "{value:.10g} {unit} is entered as a reading of {channel}.",
}


@app.command(rich_help_panel=BENCH_PANEL)
def status(bench: BenchOption = BENCH, as_json: JsonOption = False) -> None:
    """Show the instruments, the channels and the run."""
    show_status(bench, as_json)


@app.command(rich_help_panel=BENCH_PANEL)
def watch(bench: BenchOption = BENCH) -> None:
    """Show the same live, with sparklines, until Ctrl-C."""
    from rich.console import RenderableType
    from rich.live import Live

    from daq.cli.views.bench import status_view
    from daq.cli.views.style import console, styled

    out = console()
    ask_daemon(bench, "status")
    with contextlib.suppress(KeyboardInterrupt), Live(console=out, auto_refresh=False) as live:
        while True:
            try:
                view: RenderableType = status_view(ask_daemon(bench, "status", traces=True), out.width)
            except NotRunning:
                view = styled("The daemon does not answer. Waiting for it…", "bold red")
            if out.is_terminal:
                live.update(view, refresh=True)
            else:
                out.print(view, "")
            time.sleep(1)


@app.command("set", rich_help_panel=BENCH_PANEL, context_settings=TAKES_NEGATIVES)
def set_channel(channel: str, value: str, bench: BenchOption = BENCH, as_json: JsonOption = False) -> None:
    """Write a set point, within its limits, or enter a reading made by hand."""
    done = ask_daemon(bench, "set", channel=channel, value=value)
    if as_json:
        print_json(done)
    else:
        say(_DONE[done["action"]].format_map(done) + " (SIMULATION)" * done["simulated"])
