"""`daq export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.files import replacing
from daq.cli.options import BENCH, RECORDS, BenchOption, open_store

app = typer.Typer()


class Format(StrEnum):
    CSV = "csv"


@app.command(rich_help_panel=RECORDS)
def export(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    run: Annotated[str | None, typer.Argument(help="A run's number or 'last'. Without it, every sample.")] = None,
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.CSV,
    bench: BenchOption = BENCH,
) -> None:
    """Write samples to a file."""
    from daq.logs.export import write_csv
    from daq.store.samples import END_OF_TIME_MS

    with open_store(bench) as store:
        samples = store.samples.read()
        if run is not None:
            found = store.runs.find(run)
            samples = store.samples.read(found.started, found.ended or END_OF_TIME_MS, found.channels.values())
        with replacing(out) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            count, simulated = write_csv(file, samples, store.samples.channels())
    print(f"{count} samples are in {out}.")
    # The columns are fixed, so the mark goes beside the file.
    mark = out.with_name(f"{out.name}.SIMULATION.txt")
    if not simulated:
        mark.unlink(missing_ok=True)
        return
    notice = f"SIMULATION: {simulated} of the {count} samples in {out.name} come from simulators."
    mark.write_text(notice + "\n", encoding="utf-8")
    print(notice)
