"""`daq report`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.archived import bench_of, for_documents
from daq.cli.files import replacing
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, RECORDS, ArchiveOption, BenchOption, JsonOption, open_store, run_named
from daq.errors import InputError
from daq.language import say, warn

if TYPE_CHECKING:
    from daq.documents.dossier import Dossier

app = typer.Typer()
_IN_UTC = "dates and times are in UTC. For local ones, put timezone in the bench file's [lab]."


class Format(StrEnum):
    PDF = "pdf"
    DOCX = "docx"
    ARSHIN = "arshin"
    DCC = "dcc"


class Language(StrEnum):
    RU = "ru"
    EN = "en"


_ENDINGS = {Format.PDF: ".pdf", Format.DOCX: ".docx", Format.ARSHIN: ".xml", Format.DCC: ".xml"}


@app.command(rich_help_panel=RECORDS)
def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .pdf, .docx or .xml.")],
    runs: Annotated[
        list[str] | None,
        typer.Argument(metavar="RUN", help="A run's number, or 'last' (the default). Аршин's file takes several."),
    ] = None,
    format: Annotated[
        Format | None, typer.Option(case_sensitive=False, help="Without it, the file's ending decides.")
    ] = None,
    lang: Annotated[Language, typer.Option(case_sensitive=False)] = Language.RU,
    draft: Annotated[bool, typer.Option("--draft", help="Mark it as a draft. A simulation's XML needs this.")] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Give a number or a name. It is kept in the audit trail."),
    ] = None,
    item: Annotated[str | None, typer.Option(metavar="SERIAL", help="Only this item of a batch.")] = None,
    form: Annotated[Path | None, typer.Option(metavar="FILE", help="A Word form of your own, to fill in.")] = None,
    archive: ArchiveOption = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Write a run's protocol with its certificate or notice, or its XML."""
    from daq.software import user_name

    format = _chosen(format, out, is_several=len(runs or ()) > 1)
    if form is not None and format != Format.DOCX:
        raise InputError("--form is for a Word file. Let --out name another file, which ends in .docx.")
    if form is not None and form.resolve() == out.resolve():
        raise InputError(f"--out would replace your form, {form}. Name another file.")
    if archive is not None and settings:
        raise InputError("--set cannot be stored in the archive. Give it on the run's own bench, which sends it on.")
    with bench_of(bench, archive, runs or ["last"], for_documents(bench)) as (bench, own):
        with open_store(bench) as store:
            numbers = [str(run_named(store, one).id) for one in own]
        if len(numbers) == 1:
            with replacing(out) as file:
                dossier, blanks = _one(
                    bench, numbers[0], item, file, format, form, lang, draft, settings or [], user_name()
                )
            _tell(dossier, out, format, blanks, as_json)
        elif format != Format.ARSHIN:
            raise InputError(
                f"--format {format} takes one run, and {len(numbers)} are named. "
                "Write a file for each. Only --format arshin puts several runs into one file."
            )
        elif item is not None:
            raise InputError("--item goes with one run. Without it, the file has every item of these runs.")
        else:
            _several(bench, numbers, out, draft, settings or [], user_name(), as_json)


def _chosen(format: Format | None, out: Path, is_several: bool) -> Format | None:
    """None for the XML that suits the run."""
    ending = out.suffix.lower()
    if format is not None:
        if ending in _ENDINGS.values() and ending != _ENDINGS[format]:
            warn(f"{out}: is written as --format {format} says, although its name ends in {ending}.")
        return format
    if ending == ".xml":
        return Format.ARSHIN if is_several else None
    if ending not in ("", ".pdf", ".docx"):
        raise InputError(f"--out: the ending {ending} is not known. Use .pdf, .docx or .xml, or give --format.")
    return Format.DOCX if ending == ".docx" else Format.PDF


def _several(
    bench: Path, runs: list[str], out: Path, draft: bool, settings: list[str], who: str, as_json: bool
) -> None:
    from daq.documents.arshin_batch import batch

    with replacing(out) as file:
        data, filed = batch(bench, runs, settings, who, draft, warn)
        file.write_bytes(data)
    filed = list({one.run.id: one for one in filed}.values())
    if as_json:
        simulated = any(one.run.simulated for one in filed)
        print_json({"runs": [one.run.id for one in filed], "simulated": simulated, "file": str(out), "blank": []})
        return
    named = ", ".join(f"{one.run.id}{' (SIMULATION)' * one.run.simulated}" for one in filed)
    say(f"Runs {named} are in {out}." if len(filed) > 1 else f"Run {named} is in {out}.")
    if len(filed) < len(runs):
        say("A run that was named more than once is written once.")
    for one in filed:
        if one.in_utc:
            say(f"Run {one.run.id}: its {_IN_UTC}")


def _one(
    bench: Path,
    run: str,
    item: str | None,
    file: Path,
    format: Format | None,
    form: Path | None,
    lang: Language,
    draft: bool,
    settings: list[str],
    who: str,
) -> tuple["Dossier", list[str]]:
    """Returns the particulars that were left blank too."""
    from daq.audit.verification import needs_review
    from daq.documents import amendments, numbering
    from daq.documents.dossier import open_dossier

    with open_dossier(bench, run) as whole:
        warnings = [*amendments.unused(whole.part(item)), needs_review(whole.store, whole.run)]
        if whole.replaced_by:
            warnings.append(f"THIS RUN IS REPLACED by run {whole.replaced_by}. Use that one's result.")
        for warning in filter(None, warnings):
            warn(warning)
        amendments.amend(whole.part(item), settings, who)
        whole = replace(whole)  # one that has not read the audit trail yet
        dossier = (whole if draft or format == Format.ARSHIN else numbering.numbered(whole)).part(item)
        data, blanks = _written(dossier, format, form, lang, draft)
        for warning in numbering.used_twice(dossier):
            warn(warning)
        file.write_bytes(data)
    return dossier, blanks


def _written(
    dossier: "Dossier", format: Format | None, form: Path | None, lang: Language, draft: bool
) -> tuple[bytes, list[str]]:
    if format == Format.PDF:
        from daq.documents.pdf import typeset

        return typeset(dossier, lang, draft)
    if format == Format.DOCX:
        from daq.documents.word import word

        return word(dossier, lang, draft, form)
    from daq.documents import arshin_batch, dcc

    if format == Format.DCC or (format is None and dossier.work == "calibration"):
        return dcc.dcc(dossier, lang, draft), []
    return arshin_batch.arshin(dossier, draft, warn), []


def _tell(dossier: "Dossier", out: Path, format: Format | None, blanks: list[str], as_json: bool) -> None:
    found = dossier.run
    if as_json:
        print_json({"run": found.id, "simulated": found.simulated, "file": str(out), "blank": blanks})
        return
    say(f"{dossier.title}{' (SIMULATION)' * found.simulated} is in {out}.")
    for one in dossier.parts() if format in (Format.PDF, Format.DOCX) else ():
        if one.result["verdict"] == "incomplete":
            which = "The run" if one.serial is None else f"Item {one.serial}"
            say(f"{which} is incomplete, so it has a protocol and no certificate.")
    if blanks:
        say(f"Left blank: {', '.join(blanks)}. Fill them in by hand, or add --set NAME=VALUE for each.")
    if dossier.zone is None:
        say(f"Its {_IN_UTC}")
