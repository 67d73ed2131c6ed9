"""LabVIEW measurement files (.lvm): segments, each with a header that says when its rows were taken."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain, islice

from daq.bench.values import parse_number
from daq.logs.grid import HEAD_ROWS, Grid, Row
from daq.logs.numbers import Numbers, is_number

_NUMBERS = Numbers(".", other_groups=False)


def is_labview(grid: Grid) -> bool:
    return any(row and row[0].strip().lower() == "labview measurement" for row in grid.head[:5])


def flattened(grid: Grid) -> tuple[Grid, int | None]:
    """The file as one plain table with seconds in its first column, and the time from which they count."""
    starts_ms: list[int | None] = []
    rows = _rows(grid, starts_ms)
    head = list(islice(rows, HEAD_ROWS))
    return replace(grid, head=head, rows=chain(head, rows), encoding=None), starts_ms[0] if starts_ms else None


def _rows(grid: Grid, starts_ms: list[int | None]) -> Iterator[Row]:
    """Header rows come out empty, so that the others keep their numbers."""
    said: dict[str, list[str]] = {}
    names: Row | None = None
    shift_s = first_s = step_s = 0.0
    count, mark = 0, "."
    for number, row in enumerate(grid.rows):
        key = row[0].strip().lower() if row else ""
        if key == "x_value":
            if names not in (None, row):
                raise grid.problem("this segment has other channels than the first. Split the file here.", number)
            previous_s, first_s, step_s = first_s, *_x_axis(grid, said, number)
            starts_ms.append(_start_ms(said))
            # A segment's X values either go on from the last one's, or begin again at its own time.
            if first_s <= previous_s and starts_ms[0] is not None and starts_ms[-1] is not None:
                shift_s = (starts_ms[-1] - starts_ms[0]) / 1000
            count, mark = 0, "," if said.get("decimal_separator") == [","] else "."
            yield ["X_Value (s)", *row[1:]] if names is None else []
            names = row
        elif key and not is_number(key):
            said[key] = [cell.strip() for cell in row[1:] if cell.strip()]
            yield []
        elif names is None or not "".join(row).strip():
            yield []
        else:
            if not key and not step_s:
                raise grid.problem("has no X value, and the header gives no Delta_X.", number)
            seconds = shift_s + (_NUMBERS.column([key])[0] if key else first_s + count * step_s)
            count += 1
            yield [f"{seconds:.7f}".replace(".", mark), *row[1:]]


def _x_axis(grid: Grid, said: dict[str, list[str]], row: int) -> tuple[float, float]:
    try:
        firsts, steps = ({parse_number(cell) for cell in said.get(key) or ["0"]} for key in ("x0", "delta_x"))
    except ValueError as error:
        raise grid.problem(f"X0 or Delta_X above this row: {error}.", row) from None
    if len(steps) > 1 and [word.lower() for word in said.get("x_columns", [])] != ["one"]:
        raise grid.problem("its channels were sampled at different rates. Save each to a file of its own.", row)
    return min(firsts), min(steps)


def _start_ms(said: dict[str, list[str]]) -> int | None:
    text = " ".join(said[key][0] for key in ("date", "time") if said.get(key))
    found = re.fullmatch(r"(\d{4})/(\d\d)/(\d\d) (\d\d):(\d\d):(\d\d(?:[.,]\d+)?)", text)
    if found is None:
        return None
    year, month, day, hour, minute = map(int, found.groups()[:5])
    try:
        since = datetime(year, month, day, hour, minute) - datetime(1970, 1, 1)
    except ValueError:
        return None
    return since // timedelta(milliseconds=1) + round(parse_number(found[6]) * 1000)
