"""`daq report`."""

import getpass
import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.files import replacing
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, RECORDS, BenchOption, JsonOption
from daq.errors import InputError

if TYPE_CHECKING:
    from daq.documents.dossier import Dossier

app = typer.Typer()
_IN_UTC = "dates and times are in UTC. For local ones, put timezone in the bench file's [lab]."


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
    runs: Annotated[
        list[str] | None,
        typer.Argument(metavar="RUN", help="A run's number, or 'last' (the default). Аршин's file takes several."),
    ] = None,
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.PDF,
    lang: Annotated[Language, typer.Option(case_sensitive=False)] = Language.RU,
    draft: Annotated[bool, typer.Option("--draft", help="Mark it as a draft. A simulation's XML needs this.")] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Give a number or a name. It is kept in the audit trail."),
    ] = None,
    item: Annotated[str | None, typer.Option(metavar="SERIAL", help="Only this item of a batch.")] = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Write a run's protocol with its certificate or notice, or its XML."""
    if runs and len(runs) > 1:
        if format != Format.ARSHIN:
            raise InputError(
                f"--format {format} takes one run, and {len(runs)} are named. "
                "Write a file for each. Only --format arshin puts several runs into one file."
            )
        if item is not None:
            raise InputError("--item goes with one run. Without it, the file has every item of these runs.")
        _several(bench, runs, out, draft, settings or [], as_json)
    else:
        _one(bench, runs[0] if runs else "last", item, out, format, lang, draft, settings or [], as_json)


def _warn(warning: str) -> None:
    print(warning, file=sys.stderr)


def _review(dossier: "Dossier") -> None:
    from daq.audit.verification import needs_review

    if warning := needs_review(dossier.store, dossier.run):
        _warn(warning)


def _several(bench: Path, runs: list[str], out: Path, draft: bool, settings: list[str], as_json: bool) -> None:
    from daq.documents.arshin_batch import batch

    with replacing(out) as file:
        data, filed = batch(bench, runs, settings, getpass.getuser(), draft, _warn)
        file.write_bytes(data)
    filed = list({one.run.id: one for one in filed}.values())
    if as_json:
        simulated = any(one.run.simulated for one in filed)
        print_json({"runs": [one.run.id for one in filed], "simulated": simulated, "file": str(out), "blank": []})
        return
    named = ", ".join(f"{one.run.id}{' (SIMULATION)' * one.run.simulated}" for one in filed)
    print(f"Runs {named} are in {out}." if len(filed) > 1 else f"Run {named} is in {out}.")
    if len(filed) < len(runs):
        print("A run that was named more than once is written once.")
    for one in filed:
        if one.in_utc:
            print(f"Run {one.run.id}: its {_IN_UTC}")


def _one(
    bench: Path,
    run: str,
    item: str | None,
    out: Path,
    format: Format,
    lang: Language,
    draft: bool,
    settings: list[str],
    as_json: bool,
) -> None:
    from daq.documents import amendments, arshin_batch, dcc, pdf
    from daq.documents.dossier import open_dossier

    blanks: list[str] = []
    with replacing(out) as file:
        with open_dossier(bench, run) as whole:
            opened = whole.part(item)
            for warning in amendments.unused(opened):
                _warn(warning)
            _review(opened)
            dossier = amendments.amend(opened, settings, getpass.getuser())
            if format == Format.PDF:
                data, blanks = pdf.typeset(dossier, lang, draft)
            elif format == Format.ARSHIN:
                data = arshin_batch.arshin(dossier, draft, _warn)
            else:
                data = dcc.dcc(dossier, lang, draft)
        file.write_bytes(data)
    found = dossier.run
    if as_json:
        print_json({"run": found.id, "simulated": found.simulated, "file": str(out), "blank": blanks})
        return
    print(f"{dossier.title}{' (SIMULATION)' * found.simulated} is in {out}.")
    for one in (one for one in dossier.parts() if one.result["verdict"] == "incomplete" and format == Format.PDF):
        which = "The run" if one.serial is None else f"Item {one.serial}"
        print(f"{which} is incomplete, so it has a protocol and no certificate.")
    if blanks:
        print(f"Left blank: {', '.join(blanks)}. Fill them in by hand, or add --set NAME=VALUE for each.")
    if dossier.zone is None:
        print(f"Its {_IN_UTC}")
