"""`daq init`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from daq.bench.examples import config_directory
from daq.cli.options import START
from daq.errors import InputError, nearest
from daq.language import say

app = typer.Typer()


@app.command(rich_help_panel=START)
def init(
    directory: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
    name: Annotated[str, typer.Option("--example", help="Which example to start from.")] = "blackbody",
) -> None:
    """Write a commented program, and its bench file, to start from."""
    folders = {path.parent.name: path.parent for path in config_directory().glob("*/program.toml")}
    if name not in folders:
        raise InputError(f"There is no example '{name}'. {nearest(name, sorted(folders))}")
    logs = sorted(folders[name].glob("*.csv"))
    sources = [*sorted(folders[name].glob("*.toml")), *logs]
    for source in sources:
        if (directory / source.name).exists():
            raise InputError(
                f"{directory / source.name} is already there, and is left as it is. Choose another folder."
            )
    directory.mkdir(parents=True, exist_ok=True)
    for source in sources:
        shutil.copyfile(source, directory / source.name)
    say(f"Wrote {', '.join(str(directory / source.name) for source in sources)}.")
    if logs:
        command = f"daq evaluate program.toml {' '.join(log.name for log in logs)}"
        say("The CSV files stand in for your logger's. In that folder:")
        say(f"  {command} --blank answers.xlsx\n  (fill in answers.xlsx)\n  {command} --answers answers.xlsx")
        say("  daq report last --out protocol.pdf")
        return
    say("They describe a simulated bench. In that folder, each in its own terminal:")
    say("  daq sim\n  daq serve\n  daq run program.toml")
    say("The comments in bench.toml say how to go over to real instruments.")
