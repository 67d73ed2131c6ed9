"""`daq report`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.files import replacing
from daq.cli.options import BENCH, RECORDS, BenchOption, JsonOption, RunArgument

app = typer.Typer()


class Format(StrEnum):
    PDF = "pdf"


class Language(StrEnum):
    RU = "ru"
    EN = "en"


@app.command(rich_help_panel=RECORDS)
def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    run: RunArgument = "last",
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.PDF,
    lang: Annotated[Language, typer.Option(case_sensitive=False)] = Language.RU,
    draft: Annotated[
        bool, typer.Option("--draft", help="Mark it as a draft. A simulated run's XML needs this.")
    ] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Give a particular. It is kept in the run's audit trail."),
    ] = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Write a run's protocol with its certificate or notice, or its XML."""
    from daq.documents.dossier import open_dossier
    from daq.documents.pdf import typeset

    with open_dossier(bench, run) as dossier:
        data = typeset(dossier, lang, draft).data
    with replacing(out) as file:
        file.write_bytes(data)
    print(f"Run {dossier.run.id} is in {out}.")
