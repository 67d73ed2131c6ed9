"""Opens a text file or a workbook as a grid."""

import io
import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from daq.bench.text import GUESSED, encoding_of
from daq.errors import InputError
from daq.logs.grid import HEAD_ROWS, Grid, Row, Score
from daq.logs.headings import is_unit
from daq.logs.hints import Hints
from daq.logs.numbers import is_number
from daq.logs.splitting import chunks, split_head

LARGEST_TEXT_BYTES = 2**30
_SNIFFED_BYTES = 2**20
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_grid(path: Path, hints: Hints, score: Score) -> Grid:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is not a plain file.")
        size = path.stat().st_size
        with path.open("rb") as file:
            start = file.read(_SNIFFED_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if start.startswith(_WORKBOOK_MARKS):
        from daq.logs.workbook import read_workbook

        return read_workbook(path, hints.sheet, score)
    if size > LARGEST_TEXT_BYTES:
        raise InputError(f"{path}: is {size / 2**30:.1f} GB, and the most that is read is 1 GB. Split it by time.")

    encoding = hints.encoding or encoding_of(start)
    try:
        text = start.decode(encoding, "replace").replace("\0", "").lstrip("\ufeff")
    except (LookupError, UnicodeError):
        raise InputError(f"--encoding: '{encoding}' is not known. Try utf-8, utf-16, cp1251 or latin-1.") from None
    if not text.strip():
        raise InputError(f"{path}: is empty.")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text)) > len(text) / 100:
        raise InputError(f"{path}: is not text or a workbook. Have its program export it as CSV or xlsx.")
    lines = io.StringIO(text, newline=None).readlines()
    row_count = round(len(lines) * size / len(start))
    lines = lines[: -1 if size > len(start) and len(lines) > 1 else None][:HEAD_ROWS]
    separator = ";" if _one_column_of_decimals(path, lines, hints) else _separator(lines, score)
    grid = Grid(path, split_head(lines, separator), iter(()), row_count, separator, lines=lines, encoding=encoding)
    grid.rows = _rows(grid)
    if hints.encoding is None and encoding in GUESSED:
        grid.notes.append(f"The text is taken for {GUESSED[encoding]}. If names look wrong, give --encoding.")
    elif "\ufffd" in "".join(lines):
        grid.notes.append("Some characters are in another encoding, and are shown as \ufffd. See --encoding.")
    return grid


def _separator(lines: list[str], score: Score) -> str:
    if declared := re.fullmatch(r'"?sep=([^\w"])"?\s*', lines[0], re.IGNORECASE):
        return declared[1]
    text = "".join(lines)
    # Spaces also stand inside dates and names, so they must do much better to be taken.
    scores = {one: score(split_head(lines, one)) / (1.5 if one == " " else 1) for one in "\t;,| " if one in text}
    return max(scores, key=scores.__getitem__, default=",")


def _one_column_of_decimals(path: Path, lines: list[str], hints: Hints) -> bool:
    """Whether lines like 20,5 are one reading each. Only a file with no times can have a single column."""
    filled = [line.strip() for line in lines if line.strip()]
    pairs = [at for at, line in enumerate(filled) if re.fullmatch(r"[+−-]?\d+,\d+", line)]
    if hints.every is None or 2 * len(pairs) < len(filled) - (pairs[0] if pairs else 0) or not pairs:
        return False
    if hints.decimal is not None:
        return hints.decimal == "comma"
    above = [line for line in filled[: pairs[0]] if not is_number(line)]
    if not above:
        raise InputError(
            f"{path}: '{filled[pairs[0]]}' may be one reading or two. "
            "Give --decimal comma if it is one, and --decimal point if it is two."
        )
    return "," not in above[-1] or is_unit(above[-1].rpartition(",")[2])


def _rows(grid: Grid) -> Iterator[Row]:
    with grid.path.open(encoding=grid.encoding, errors="replace") as file:
        yield from chain.from_iterable(chunks(grid, file))
