"""`daq report`."""

import getpass
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.files import replacing
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, RECORDS, BenchOption, JsonOption, RunArgument

app = typer.Typer()


class Format(StrEnum):
    PDF = "pdf"
    ARSHIN = "arshin"
    DCC = "dcc"


class Language(StrEnum):
    RU = "ru"
    EN = "en"


@app.command(rich_help_panel=RECORDS)
def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")],
    run: RunArgument = "last",
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.PDF,
    lang: Annotated[Language, typer.Option(case_sensitive=False)] = Language.RU,
    draft: Annotated[bool, typer.Option("--draft", help="Mark it as a draft. A simulation's XML needs this.")] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Give a number or a name. It is kept in the audit trail."),
    ] = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Write a run's protocol with its certificate or notice, or its XML."""
    from daq.documents import amendments, arshin, dcc, pdf
    from daq.documents.dossier import open_dossier

    blanks: list[str] = []
    with replacing(out) as file:
        with open_dossier(bench, run) as opened:
            for warning in amendments.unused(opened):
                print(warning, file=sys.stderr)
            dossier = amendments.amend(opened, settings or [], getpass.getuser())
            if format == Format.PDF:
                data, blanks = pdf.typeset(dossier, lang, draft)
            else:
                data = arshin.arshin(dossier, draft) if format == Format.ARSHIN else dcc.dcc(dossier, lang, draft)
        file.write_bytes(data)
    found = dossier.run
    if as_json:
        print_json({"run": found.id, "simulated": found.simulated, "file": str(out), "blank": blanks})
        return
    print(f"Run {found.id}{' (SIMULATION)' * found.simulated} is in {out}.")
    if dossier.result["verdict"] == "incomplete":
        print("The run is incomplete, so it has a protocol and no certificate.")
    if blanks:
        print(f"Left blank: {', '.join(blanks)}. Fill them in by hand, or add --set NAME=VALUE for each.")
    if dossier.zone is None:
        print("Its dates and times are in UTC. For local ones, put timezone in the bench file's [lab].")
