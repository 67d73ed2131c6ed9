"""`daq init`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from daq.bench.examples import example
from daq.cli.options import START
from daq.errors import InputError

app = typer.Typer()


@app.command(rich_help_panel=START)
def init(
    directory: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
    name: Annotated[str, typer.Option("--example", help="Which example to start from.")] = "blackbody",
) -> None:
    """Write a commented bench file and program to start from."""
    sources = sorted(example(name).glob("*.toml"))
    for source in sources:
        if (directory / source.name).exists():
            raise InputError(
                f"{directory / source.name} is already there, and is left as it is. Choose another folder."
            )
    directory.mkdir(parents=True, exist_ok=True)
    for source in sources:
        shutil.copyfile(source, directory / source.name)
    print(f"Wrote {', '.join(str(directory / source.name) for source in sources)}.")
    print("They describe a simulated bench. In that folder, each in its own terminal:")
    print("  daq sim\n  daq serve\n  daq run program.toml")
    print("The comments in bench.toml say how to go over to real instruments.")
