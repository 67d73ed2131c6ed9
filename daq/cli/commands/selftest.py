"""`daq selftest`."""

import platform
from datetime import datetime
from importlib.metadata import version

import typer

from daq import __version__
from daq.cli.json_output import print_json
from daq.cli.options import RECORDS, JsonOption, UnusedBenchOption

app = typer.Typer()

_CALCULATING = ("numpy", "thermocouple-its90")
_TROUBLE = 3


@app.command(rich_help_panel=RECORDS)
def selftest(bench: UnusedBenchOption = None, as_json: JsonOption = False) -> None:
    """Work out published check values on this installation, and print a report to file. Needs no bench."""
    from daq.audit.check_values import checks
    from daq.cli.views.style import console, styled, table
    from daq.software import checksum

    found, now = checks(), datetime.now().astimezone().isoformat(timespec="seconds")
    libraries = {"Python": platform.python_version()} | {name: version(name) for name in _CALCULATING}
    agreeing = sum(one.agrees for one in found)
    if as_json:
        listed = [one._asdict() | {"agrees": one.agrees} for one in found]
        about = {"time": now, "software": __version__, "checksum": checksum(), "libraries": libraries}
        print_json(about | {"ok": agreeing == len(found), "checks": listed})
    else:
        rows = table("Source", "Quantity", ">Published", ">Found", ">Allowed", "")
        for one in found:
            numbers = f"{one.published:.10g}", f"{one.found:.10g}", f"±{one.allowed:.2g}"
            rows.add_row(one.source, one.what, *numbers, "✓" if one.agrees else styled("does not agree", "red"))
        console().print(
            f"thermodaq {__version__}\nCalculating code, SHA-256: {checksum()}",
            ", ".join([now, *(f"{name} {number}" for name, number in libraries.items())]),
            "",
            rows,
            "* Some inputs of this example are not confirmed by its text, and are chosen to give its published result.",
            "",
            styled(f"Check values that agree: {agreeing} of {len(found)}.", "bold"),
            sep="\n",
        )
        if agreeing < len(found):
            console().print(styled("Do not use this installation. Install it anew, and try again.", "bold red"))
    raise typer.Exit(_TROUBLE * (agreeing < len(found)))
