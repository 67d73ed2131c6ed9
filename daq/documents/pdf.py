"""The protocol, and after it the certificate or the notice of unfitness, as one PDF."""

import json
import re
import tempfile
from pathlib import Path

from daq.documents.content import content
from daq.documents.dossier import Dossier, open_dossier
from daq.documents.templates import Templates
from daq.documents.typesetter import MOST_BYTES, MOST_S, Faulty, Pdf, TooMuch, bound, typeset_apart, typeset_here
from daq.errors import InputError


def run_pdf(bench_file: Path, run: str | int = "last", lang: str = "ru") -> bytes:
    with open_dossier(bench_file, run) as dossier:
        return typeset(dossier, lang).data


def typeset(dossier: Dossier, lang: str = "ru", draft: bool = False) -> Pdf:
    """A batch of several has its summary, and then the documents of each item."""
    dossier = dossier.part(None)
    if len(parts := dossier.parts()) == 1:
        return _typeset(dossier, lang, draft)
    made = [_typeset(one, lang, draft) for one in (dossier, *parts)]
    blanks = dict.fromkeys(name for one in made for name in one.blanks)
    return Pdf(bound([one.data for one in made], dossier.result["standard"], int(dossier.ended.timestamp())), [*blanks])


def _typeset(dossier: Dossier, lang: str, draft: bool) -> Pdf:
    """The machine's fonts, clock and time zone are kept out, so the same run gives the same bytes."""
    templates = Templates(dossier)
    with tempfile.TemporaryDirectory(prefix="daq-report-") as folder:
        root = Path(folder)
        templates.copy_to(root)
        data = content(dossier, lang, draft) | {"logo": templates.logo}
        (root / "daq" / "run.json").write_text(json.dumps(data, allow_nan=False), encoding="utf-8")
        work = typeset_apart if templates.of_the_lab else typeset_here
        try:
            return work(
                root, int(dossier.ended.timestamp()), draft or dossier.run.simulated or bool(dossier.replaced_by)
            )
        except Faulty as fault:
            raise InputError(_explained(str(fault), templates)) from None
        except TooMuch:
            raise InputError(
                f"{', '.join(map(str, templates.of_the_lab))}: a template is too intricate, or needs over {MOST_S} s "
                f"or {MOST_BYTES / 1e9:g} GB. Look for a loop that does not end, or take it out of the folder."
            ) from None


def _explained(account: str, templates: Templates) -> str:
    """Typst's own account, with the true files in place of their copies."""

    def source(found: re.Match[str]) -> str:
        return str(templates.sources.get(found[1], found[1]))

    account = re.sub(r"[^\s`]*daq-report-\w+/([^:\n`)]+)", source, account)
    return f"A template cannot be typeset.\n{account.strip()}"
