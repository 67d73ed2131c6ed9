"""The protocol, and after it the certificate or the notice of unfitness, as one PDF."""

import json
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import typst

from daq.documents.content import content
from daq.documents.dossier import Dossier, open_dossier
from daq.documents.templates import Templates
from daq.errors import InputError


class Pdf(NamedTuple):
    data: bytes
    blanks: list[str]
    """The particulars for which it has a line to fill in by hand."""


def run_pdf(bench_file: Path, run: str | int = "last", lang: str = "ru") -> bytes:
    with open_dossier(bench_file, run) as dossier:
        return typeset(dossier, lang).data


def typeset(dossier: Dossier, lang: str = "ru", draft: bool = False) -> Pdf:
    """The machine's fonts, clock and time zone are kept out, so the same run gives the same bytes."""
    templates = Templates(dossier)
    with tempfile.TemporaryDirectory(prefix="daq-report-") as folder:
        root = Path(folder)
        templates.copy_to(root)
        data = content(dossier, lang, draft) | {"logo": templates.logo}
        (root / "daq" / "run.json").write_text(json.dumps(data, allow_nan=False), encoding="utf-8")
        try:
            compiler = typst.Compiler(root / "daq" / "main.typ", root, typst.Fonts(include_system_fonts=False))
            pdf = compiler.compile(format="pdf", timestamp=int(dossier.ended.timestamp()), pdf_tags=False)
            blanks = json.loads(compiler.query("<blank>", field="value"))
        except typst.TypstError as error:
            raise InputError(_explained(error, templates)) from None
    assert isinstance(pdf, bytes)
    return Pdf(pdf, list(dict.fromkeys(blanks)))


def _explained(error: typst.TypstError, templates: Templates) -> str:
    """Typst's own account, with the true files in place of their copies."""

    def source(found: re.Match[str]) -> str:
        return str(templates.sources.get(found[1], found[1]))

    account = re.sub(r"[^\s`]*daq-report-\w+/([^:\n`)]+)", source, error.diagnostic or error.message)
    return f"A template cannot be typeset.\n{account.strip()}"
