"""Word files, as LibreOffice opens them."""

from pathlib import Path

import docx
import pytest

from daq.errors import InputError
from tests.support.commands import invoke
from tests.support.comparisons import fill, item, lists, program
from tests.support.documents import opened_in_libreoffice


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


NAME = "<b>Термометр</b> & {{ x }} {% if %} $y$"


def stored(*items):
    Path("bench.toml").write_text('name = "desk"\n[simulation]\n[lab]\nname = "Лаборатория"\ntemplates = "."', "utf-8")
    program(*items, top='document.contract = "Д-17"')
    fill(lists(probe1=0.123, probe2=2))
    invoke("evaluate", "program.toml", "table.csv", status=len(items) - 1)


def form(path, *lines):
    document = docx.Document()
    for line in lines:
        document.add_paragraph(line)
    document.sections[0].different_first_page_header_footer = True
    rows = document.add_table(3, 2).rows
    rows[0].cells[0].text, rows[2].cells[0].text = "{%tr for row in results %}", "{%tr endfor %}"
    rows[1].cells[0].text, rows[1].cells[1].text = "{{ row.point }}", "{{ row.value }} ± {{ row.uncertainty }}"
    document.add_page_break()
    document.add_paragraph("Оборот")
    document.save(path)


def test_the_plain_form_and_a_labs_own_keep_text_as_text_and_bear_their_marks():
    stored(item(1, name=NAME, tolerance="B"), item(2, tolerance="B"))
    invoke("report", "--draft", "--out", "plain.docx")
    form("protocol.docx", "{{ name }}, № {{ serial }}, договор {{ contract }}", "{{ conclusion }}")
    with pytest.raises(InputError, match="Add --item"):
        invoke("report", "--out", "own.docx")
    invoke("report", "--item", "1", "--draft", "--out", "own.docx")
    plain, own = opened_in_libreoffice(Path("plain.docx"), Path("own.docx"))
    assert all("ИМИТАЦИЯ · ЧЕРНОВИК" in page for page in (*plain, *own))
    assert all(
        part in " ".join(plain) for part in (NAME, "0,123", "СВИДЕТЕЛЬСТВО О ПОВЕРКЕ", "ИЗВЕЩЕНИЕ О НЕПРИГОДНОСТИ")
    )
    assert all(part in own[0] for part in (f"{NAME}, № 1, договор Д-17", "100 0,123 ± 0,030", "пригоден к применению"))
    assert "не указан в перечне эталонов" in own[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{{ serail }}", "The nearest is 'serial'"),
        ("{{ results[0].nothing }}", "cannot be filled in"),
        ("{% for %}", "cannot be filled in"),
        ("{{ name.__class__.__mro__ }}", "unsafe"),
        (None, "is not a Word file"),
    ],
)
def test_a_faulty_form_is_named(line, message):
    stored(item(1))
    form("own.docx", line) if line else Path("own.docx").write_text("{\\rtf1}")
    with pytest.raises(InputError, match=message):
        invoke("report", "--form", "own.docx", "--out", "out.docx")
    assert not Path("out.docx").exists()
