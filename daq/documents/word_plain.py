"""The one plain Word form, which serves every method."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.shared import Mm, Pt, RGBColor

from daq.documents.figures import say
from daq.sequencer.text import Text

_BLANK = "_" * 14
_WIDTH_MM = 173
_CELL_MARGINS_MM, _LETTER_MM = 4.0, 2.1
"""A column has room for its longest word, even in a wide font that stands in for ours."""
_ABOUT = {
    "name": Text("Item", "Наименование"),
    "type": Text("Type", "Тип"),
    "modification": Text("Modification", "Модификация"),
    "serial": Text("Serial number", "Заводской номер"),
    "type_number": Text("Type approval number", "Регистрационный номер типа"),
    "manufacturer": Text("Manufacturer", "Изготовитель"),
    "year": Text("Year of manufacture", "Год выпуска"),
    "owner": Text("Owner", "Владелец"),
    "sensor": Text("Sensor", "Характеристика"),
    "tolerance": Text("Tolerance", "Допуск"),
    "points": Text("Points", "Точки"),
    "method": Text("Method", "Методика"),
    "kind": Text("Kind of work", "Вид работы"),
    "place": Text("Place", "Место проведения"),
    "date": Text("Date", "Дата"),
    "valid_until": Text("Valid until", "Действительно до"),
}
_REFERENCES = {
    "name": (Text("Name", "Наименование"), 5),
    "type": (Text("Type", "Тип"), 3),
    "serial": (Text("Serial No.", "Зав. №"), 2),
    "error_limit": (Text("Error limit", "Пределы погрешности"), 3),
    "certificate": (Text("Certificate", "Свидетельство"), 4),
    "valid_until": (Text("Valid until", "Годен до"), 2),
}
_FIGURES = {
    "clause": (Text("Clause", "Пункт"), 1.6),
    "title": (Text("Characteristic", "Характеристика"), 7),
    "point": (Text("Point", "Точка"), 2),
    "value": (Text("Value", "Значение"), 2.2),
    "uncertainty": (Text("U", "U"), 1.6),
    "k": (Text("k", "k"), 1.2),
    "limit": (Text("Limit", "Предел"), 2.6),
    "verdict": (Text("Verdict", "Вывод"), 3.4),
}
_TERMS = {"title": (Text("Term", "Составляющая"), 3), "contribution": (Text("Share, °C", "Вклад, °C"), 1)}


def plain(parts: Sequence[dict[str, Any]], lang: str) -> Document:
    """Each part is a run, or one item of a batch."""
    document = docx.Document()
    section = document.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin, section.right_margin, section.top_margin, section.bottom_margin = (
        Mm(22),
        Mm(15),
        Mm(20),
        Mm(18),
    )
    for name, size in (("Normal", 10.5), ("Heading 1", 13), ("Heading 2", 11)):
        style = document.styles[name]
        style.element.get_or_add_rPr().clear()
        style.font.name, style.font.size, style.font.bold = "Times New Roman", Pt(size), name != "Normal"
        style.font.color.rgb = RGBColor(0, 0, 0)
        style.paragraph_format.space_after, style.paragraph_format.line_spacing = Pt(3), 1.0
    for data in parts:
        form = _Form(document, data, lang)
        form.protocol()
        if data["paper"]:
            form.paper()
    return document


class _Form:
    def __init__(self, document: Document, data: dict[str, Any], lang: str) -> None:
        self._document, self._data, self._lang = document, data, lang

    def protocol(self) -> None:
        data = self._data
        self._opening(
            say(Text("Protocol of {work}", "Протокол {work}").format(work=data["work"]), self._lang), "protocol_number"
        )
        self._means()
        self._results()
        for row in (row for row in data["results"] if row["budget"]):
            self._section(
                Text("Uncertainty budget at {point} °C", "Бюджет неопределённости при {point} °C").format(
                    point=row["point"]
                )
            )
            self._table(_TERMS, row["budget"])
        self._closing([*data["doubts"], *data["repeated"]])

    def paper(self) -> None:
        data = self._data
        self._opening(data["paper"], "certificate_number")
        self._lines(
            [
                say(
                    Text("Protocol No. {number}", "Протокол № {number}").format(
                        number=data["protocol_number"] or _BLANK
                    ),
                    self._lang,
                )
            ]
        )
        self._means()
        if data["verdict"] == "pass" or not data["reasons"] or any(row["budget"] for row in data["results"]):
            self._results()
        self._closing(data["doubts"])

    def _opening(self, title: str, number: str) -> None:
        data, document = self._data, self._document
        is_first = not document.paragraphs
        head = document.add_paragraph()
        head.add_run(data["lab"] or 3 * _BLANK).bold = True
        head.add_run("".join(f"\n{data[key]}" for key in ("address", "accreditation") if data[key]))
        head.paragraph_format.page_break_before = not is_first
        heading = document.add_heading(
            f"{title.upper()} {say(Text('No.', '№'), self._lang)} {data[number] or _BLANK}", 1
        )
        head.alignment = heading.alignment = WD_ALIGN_PARAGRAPH.CENTER
        self._lines(data["notices"], bold=True)
        for key in (key for key in _ABOUT if data[key] or key in ("method", "place")):
            line = document.add_paragraph(
                f"{say(_ABOUT[key], self._lang)}:\t{data[key] or 3 * _BLANK}"
            ).paragraph_format
            line.left_indent, line.first_line_indent = Mm(58), Mm(-58)

    def _means(self) -> None:
        data = self._data
        self._section(
            Text("Reference instruments", "Эталоны и средства измерений"), data["references"] or data["standards"]
        )
        self._table(_REFERENCES, data["references"])
        self._lines([data["standards"]])
        self._section(Text("Conditions", "Условия"), data["conditions"])
        self._figures(data["conditions"])

    def _results(self) -> None:
        self._section(Text("Results", "Результаты"))
        self._figures(self._data["results"])
        self._lines(self._data["notes"])

    def _closing(self, remarks: list[str]) -> None:
        data, lang = self._data, self._lang
        self._section(Text("Remarks on the evidence", "Замечания к исходным данным"), remarks)
        self._lines(remarks)
        self._section(Text("Conclusion", "Заключение"))
        begins = len(self._document.paragraphs)
        self._lines([data["conclusion"]], bold=True)
        self._lines([*data["reasons"], data["remarks"]])
        for paragraph in self._document.paragraphs[begins:]:  # no page has only signatures
            paragraph.paragraph_format.keep_with_next = True
        signers = [(data["head_post"] or say(Text("Head", "Руководитель"), lang), data["head"])]
        if data["chairman"] or data["members"]:
            signers.append((say(Text("Chair of the commission", "Председатель комиссии"), lang), data["chairman"]))
            member = say(Text("Member of the commission", "Член комиссии"), lang)
            signers += [(member, name.strip()) for name in data["members"].split(";") if name.strip()]
        else:
            signers.append((data["verifier_post"] or say(Text("Done by", "Исполнитель"), lang), data["verifier"]))
        for post, name in signers:
            line = self._document.add_paragraph(f"{post}\t{_BLANK}  {name or 2 * _BLANK}").paragraph_format
            line.left_indent, line.first_line_indent, line.space_before, line.keep_with_next = (
                Mm(58),
                Mm(-58),
                Pt(14),
                True,
            )
        seal = Text("Seal of run {run}: {seal}", "Контрольная сумма записи № {run}: {seal}").format(
            run=data["run"], seal=data["seal"]
        )
        self._document.add_paragraph().add_run(f"{say(seal, lang)}; thermodaq {data['software']}").font.size = Pt(7.5)

    def _section(self, title: Text, has_content: object = True) -> None:
        if has_content:
            self._document.add_heading(say(title, self._lang), 2)

    def _lines(self, lines: Iterable[str], bold: bool = False) -> None:
        for line in filter(None, lines):
            self._document.add_paragraph().add_run(line).bold = bold

    def _figures(self, rows: list[dict[str, Any]]) -> None:
        def named(row: dict[str, Any]) -> dict[str, Any]:
            title = ", ".join(filter(None, (row["title"], row["subject"], row["unit"])))
            return row | {"title": title, "point": f"{row['point']} {row['point_unit']}".strip()}

        self._table(_FIGURES, [named(row) for row in rows])

    def _table(self, columns: Mapping[str, tuple[Text, float]], rows: list[dict[str, Any]]) -> None:
        if not rows:
            return
        columns = {key: one for key, one in columns.items() if any(row[key] for row in rows)}
        table = self._document.add_table(0, len(columns), "Table Grid")
        table.autofit, whole = False, sum(share for _, share in columns.values())
        heads = {key: say(title, self._lang) for key, (title, _) in columns.items()}
        longest = [
            max(len(one) for row in (heads, *rows) for one in re.split(r"[\s-]", str(row[key]))) for key in columns
        ]
        least = [_CELL_MARGINS_MM + _LETTER_MM * letters for letters in longest]
        spare, squeeze = max(0, _WIDTH_MM - sum(least)), min(1, _WIDTH_MM / sum(least))
        for column, needed, (_, share) in zip(table.columns, least, columns.values(), strict=True):
            column.width = Mm(needed * squeeze + spare * share / whole)
        for row in (heads, *rows):
            made = table.add_row()
            if row is heads:
                made._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
            for cell, key in zip(made.cells, columns, strict=True):
                words = cell.paragraphs[0].add_run(str(row[key]))
                words.bold, words.font.size = row is heads, Pt(8.5)
