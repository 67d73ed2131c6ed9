"""Writes an export as CSV or xlsx, holding no more than a row in memory."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

from daq.bench.values import iso_time
from daq.export.samples import Cell, Export, Line
from daq.logs.marks import MARK
from daq.logs.stamps import DAY_MS, EXCEL_1970_DAYS

SHEET_ROWS = 1_048_576


@lru_cache(4096)
def as_text(cell: str) -> str:
    """In a CSV only an apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def write_csv(export: Export, out: Path) -> None:
    with out.open("w", encoding="utf-8", newline="") as file:
        writer, shown_time = csv.writer(file, lineterminator="\n"), lru_cache(1)(iso_time)
        writer.writerow(map(as_text, export.header))
        for time_ms, cells in export.lines():
            writer.writerow([shown_time(time_ms), *[as_text(one) if type(one) is str else one for one in cells]])


def write_excel_csv(export: Export, out: Path) -> None:
    """As a Russian Excel opens with a double click: a byte-order mark, semicolons, decimal commas, the day first."""
    header, offset_ms, lines = _in_local_time(export)

    @lru_cache(1)
    def shown_time(time_ms: int) -> str:
        moment = datetime(1970, 1, 1) + timedelta(milliseconds=time_ms + offset_ms)
        return f"{moment:%d.%m.%Y %H:%M:%S}" + f",{time_ms % 1000:03}" * bool(time_ms % 1000)

    def shown(cell: Cell) -> str | None:
        return as_text(cell) if isinstance(cell, str) else None if cell is None else repr(cell).replace(".", ",")

    with out.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";")
        writer.writerow(map(as_text, header))
        writer.writerows([shown_time(time_ms), *map(shown, cells)] for time_ms, cells in lines)


@contextmanager
def new_workbook(out: Path, **options: object) -> Iterator[Any]:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    try:
        with out.open("wb") as file, Workbook(file, options) as book:
            yield book
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, such as a full disk


def write_xlsx(export: Export, out: Path) -> None:
    header, offset_ms, lines = _in_local_time(export)
    # A temporary folder may be in memory, and the rows wait in it.
    with new_workbook(out, constant_memory=True, use_zip64=True, tmpdir=str(out.parent)) as book:
        bold = book.add_format({"bold": True})
        times = [book.add_format({"num_format": f"yyyy-mm-dd hh:mm:ss{part}"}) for part in ("", ".000")]

        def new_sheet() -> Any:
            name, number = MARK if export.marked else "samples", len(book.worksheets()) + 1
            sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
            sheet.freeze_panes(1, 1)
            for column, heading in enumerate(header):
                sheet.set_column(column, column, max(16 if column else 24, len(heading) + 3))
                sheet.write_string(0, column, heading, bold)
            return sheet

        sheet, row = new_sheet(), 0
        for time_ms, cells in lines:
            if (row := row + 1) == SHEET_ROWS:
                sheet, row = new_sheet(), 1
            sheet.write_number(row, 0, (time_ms + offset_ms) / DAY_MS + EXCEL_1970_DAYS, times[time_ms % 1000 > 0])
            for column, cell in enumerate(cells, 1):
                if cell is not None:
                    (sheet.write_string if isinstance(cell, str) else sheet.write_number)(row, column, cell)


def _in_local_time(export: Export) -> tuple[list[str], int, Iterator[Line]]:
    """A spreadsheet's times have no zone. The first row's offset holds for all, and the heading names it."""
    lines = export.lines()
    first = next(lines, None)
    local = datetime.fromtimestamp(first[0] / 1000 if first else 0, UTC).astimezone(export.selection.sheet_zone)
    offset_ms = (local.utcoffset() or timedelta()) // timedelta(minutes=1) * 60_000
    heading = f"time ({timezone(timedelta(milliseconds=offset_ms))})"
    return [heading, *export.header[1:]], offset_ms, chain([first] if first else [], lines)
