"""Lines of text as rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from daq.logs.grid import Grid, Row

_SPACED = r'"([^"]*)"|({sign}\S+(?: +(?:[AaPp][Mm]\b|°[CС]\b|\([^\d)]*\)|\[[^\]]*\]))?)'
_SPACED_CELLS = {
    False: re.compile(_SPACED.format(sign="")),
    True: re.compile(_SPACED.format(sign=r"(?:[+-] +(?=\d))?")),
}


def _split(lines: Iterable[str], separator: str, signs_apart: bool) -> Iterator[Row]:
    if separator != " ":
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return ([quoted or bare for quoted, bare in _SPACED_CELLS[signs_apart].findall(line)] for line in lines)


def split_head(lines: list[str], separator: str) -> list[Row]:
    try:
        return list(_split(lines, separator, separator == " " and _has_signs_apart(lines)))
    except csv.Error:
        return []


def _has_signs_apart(lines: list[str]) -> bool:
    """Between spaces a lone dash is a sign or a missing reading. As a sign it makes more of the rows equally long."""
    signs = Counter(re.findall(r"(?<!\S)([+-]) +\d", "".join(lines)))
    if not signs or 2 * signs["+"] > len(lines):
        return bool(signs)
    alone, joined = (max(Counter(map(len, _split(lines, " ", apart))).values()) for apart in (False, True))
    return joined > alone


def _cleaned(line: str) -> str:
    """Zero bytes are what a logger leaves when it loses power, and marks inside come of joining files."""
    return line.replace("\0", "").lstrip("\ufeff")


def chunks(grid: Grid, lines: Iterable[str], done: int = 0, size: int = 512) -> Iterator[list[Row]]:
    """`size` rows at a time, taking no line before it is needed. `done` rows of the file stand above them."""
    separator = grid.separator or ","
    rows = _split(map(_cleaned, lines), separator, separator == " " and _has_signs_apart(grid.lines))
    while True:
        chunk: list[Row] = []
        lines_before = getattr(rows, "line_num", 0)
        try:
            chunk.extend(islice(rows, size))
        except csv.Error:
            raise grid.problem("a quotation mark is never closed. Remove it.", done + len(chunk)) from None
        if getattr(rows, "line_num", 0) - lines_before > len(chunk):
            for number, row in enumerate(chunk, done):
                if any(re.search(rf"\n.*\d.*{re.escape(separator)} ?-?\d", cell) for cell in row):
                    raise grid.problem("a quotation mark is never closed, and hides rows. Remove it.", number)
        if not chunk:
            return
        done += len(chunk)
        yield chunk
