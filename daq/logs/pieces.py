"""A log's rows of readings, some thousands at a time and by column."""

import io
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from daq.logs.grid import Grid, Row
from daq.logs.layout import Layout
from daq.logs.packed import Cells, Packed, pack
from daq.logs.splitting import chunks
from daq.metrology.series import Times

BLOCK_CHARACTERS = 2**19


def pieces(grid: Grid, layout: Layout, misfits: list[int]) -> Iterator[tuple[Times, Sequence[Cells]]]:
    """The rows' numbers, and their cells. Rows with too many or too few cells go to `misfits`."""
    width, first, least = len(layout.names), layout.first_row, min(map(len, layout.body))
    source = _blocks(grid, first, width)
    block = next(source, None)
    while block is not None:
        following = next(source, None)
        piece, packed = block
        rows = np.arange(first, first + len(packed[0] if packed else piece))
        first += len(rows)
        if piece and (set(map(len, piece)) != {width} or not all(map(any, piece))):
            kept: list[int] = []
            for at, row in enumerate(piece):
                # Between spaces a missing cell shifts the rest, and a last row may be cut in mid-number.
                is_cut = len(row) < least and (grid.separator == " " or (following is None and row is piece[-1]))
                if "".join(row).strip():
                    (misfits if is_cut or "".join(row[width:]).strip() else kept).append(int(rows[at]))
            piece, rows = [_fitted(piece[row - rows[0]], width) for row in kept], np.array(kept, dtype=np.int64)
        if len(rows):
            yield rows, packed or list(zip(*piece, strict=True))
        block = following


def _blocks(grid: Grid, first: int, width: int) -> Iterator[tuple[list[Row], list[Packed]]]:
    """Each either as rows or, where the text is plain enough, as packed columns."""
    size = max(200, 12_000 // width)
    if grid.encoding is None or grid.separator in (None, " "):
        rows = islice(grid.rows, first, None)
        yield from ((piece, []) for piece in iter(lambda: list(islice(rows, size)), []))
        return
    with grid.path.open(encoding=grid.encoding, errors="replace") as file:
        next(chunks(grid, file, 0, first), None)
        while text := file.read(BLOCK_CHARACTERS * (1 + width // 32)) + file.readline():
            if packed := pack(text, grid.separator or ",", width):
                first += len(packed[0])
                yield [], packed
                continue
            lines = io.StringIO(text)
            # A cell in quotation marks may go on beyond the block.
            for piece in chunks(grid, chain(lines, file) if text.count('"') % 2 else lines, first, size):
                first += len(piece)
                yield piece, []


def _fitted(row: Row, width: int) -> Row:
    return row[:width] + [""] * (width - len(row))
