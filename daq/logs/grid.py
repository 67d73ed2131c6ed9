"""Rows of text cells, which is where logs and typed tables both begin."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from daq.errors import InputError

Row = list[str]
Score = Callable[[list[Row]], float]
"""How much the first rows look like what is wanted. It picks the separator, or the sheet."""

HEAD_ROWS = 600


@dataclass
class Grid:
    path: Path
    head: list[Row]
    rows: Iterator[Row]
    """All of them, the head included, to be read once. They are numbered from 1, as in a spreadsheet."""
    row_count: int
    """For a long text file, an estimate."""
    separator: str | None = None
    """None for a workbook, and a space for columns that are set apart by any white space."""
    notes: list[str] = field(default_factory=list)
    """What was taken for granted."""
    lines: list[str] = field(default_factory=list)
    """The head of a text file, unsplit."""
    encoding: str | None = None
    """That of a text file whose rows are its lines as they stand."""

    def problem(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        """`row` and `column` count from 0."""
        return InputError(f"{self.path}: {place(row, column)}{': ' * (row is not None)}{cause}")


def place(row: int | None, column: int | None = None) -> str:
    return ("" if row is None else f"row {row + 1}") + ("" if column is None else f", column {letter(column)}")


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def tidy(cell: str) -> str:
    """Text without stray spaces, or the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return re.sub(r"^'(?=[=+\-@])", "", " ".join(unicodedata.normalize("NFC", cell).split()))
