"""A run as a Word file: the plain form, or a lab's own with its blanks filled in."""

import io
import zipfile
from pathlib import Path
from typing import Any

import jinja2
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.exceptions import OpcError
from docx.shared import Pt, RGBColor
from docxtpl import DocxTemplate
from jinja2.sandbox import ImmutableSandboxedEnvironment
from lxml import etree

from daq.bench import limits
from daq.bench.lab import NUMBERS
from daq.documents.dossier import Dossier
from daq.documents.templates import own_form
from daq.documents.word_data import word_data
from daq.documents.word_plain import plain
from daq.errors import InputError, nearest

_MOST_UNPACKED = 200_000_000


def word(dossier: Dossier, lang: str, draft: bool, form: Path | None = None) -> tuple[bytes, list[str]]:
    """Also returns the numbers that it has left blank."""
    parts = [word_data(one, lang, draft) for one in dossier.parts()]
    if (form := form or own_form(dossier)) and len(parts) > 1:
        raise InputError(
            f"{form}: a form is filled in for one item, and run {dossier.run.id} has several. Add --item SERIAL."
        )
    document = _filled(form, parts[0]) if form else plain(parts, lang)
    if parts[0]["marks"]:
        _mark(document, parts[0]["marks"])
    about = document.core_properties
    about.author, about.comments, about.created, about.modified = (
        parts[0]["lab"][:255],
        "",
        dossier.ended,
        dossier.ended,
    )
    out = io.BytesIO()
    document.save(out)
    return out.getvalue(), [
        name for name in NUMBERS if any(not one[name] and (one["paper"] or name == "protocol_number") for one in parts)
    ]


def _filled(form: Path, data: dict[str, Any]) -> Document:
    """What a user typed is escaped, and is never itself a template."""
    packed = io.BytesIO(limits.read_bytes(form, limits.PICTURE_BYTES))
    environment = ImmutableSandboxedEnvironment(undefined=jinja2.StrictUndefined, autoescape=True)
    try:
        if sum(one.file_size for one in zipfile.ZipFile(packed).infolist()) > _MOST_UNPACKED:
            raise InputError(f"{form}: is too large for a form.")
        template = DocxTemplate(packed)
        used = template.get_undeclared_template_variables(environment)
        for name in sorted(used - data.keys()):
            advice = f"{nearest(name, data)} A value of your own goes in the program's [document]."
            raise InputError(f"{form}: has the blank '{name}', and a run has no such value. {advice}")
        template.render(data, environment, autoescape=True)
    except (zipfile.BadZipFile, OpcError, KeyError):
        raise InputError(f"{form}: is not a Word file. Save it as .docx.") from None
    except (jinja2.TemplateError, etree.XMLSyntaxError, ArithmeticError, TypeError, ValueError) as error:
        raise InputError(f"{form}: cannot be filled in: {error}. Check the text in its braces.") from None
    document: Document = template.docx
    # A form with no place for them still says what was amended, and what is in doubt.
    for line in (line for key in ("notices", "doubts") if key not in used for line in data[key]):
        document.add_paragraph(line)
    return document


def _mark(document: Document, marks: str) -> None:
    """In every header that a page can have."""
    for at, section in enumerate(document.sections):
        for header in (section.header, section.first_page_header, section.even_page_header):
            if at == 0 or not header.is_linked_to_previous:
                first = header.paragraphs[0] if header.paragraphs else header.add_paragraph()
                line = first.insert_paragraph_before()
                line.alignment, words = WD_ALIGN_PARAGRAPH.CENTER, line.add_run(marks)
                words.bold, words.font.size, words.font.color.rgb = True, Pt(14), RGBColor(0xB3, 0x26, 0x1E)
