"""The look that all views share."""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from rich import box
from rich.console import Console
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from daq.language import is_russian, tr
from daq.sequencer.unit_names import unit_text

UNKNOWN = "–"

_COLOURS = {
    "pass": "green",
    "steady": "green",
    "good": "green",
    "idle": "dim",
    "settling": "yellow",
    "incomplete": "yellow",
}


class _Console(Console):
    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(tr(text), **options)


class _Banner:
    def __rich__(self) -> Text:
        return styled(" SIMULATION: these figures come from simulators, not from instruments ", "black on yellow")


SIMULATION = _Banner()


def styled(text: str, style: str) -> Text:
    return Text(tr(text), style)


def console(stderr: bool = False) -> Console:
    """Users' text is never read as markup, and a pipe or a file gets whole lines."""
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=None if is_terminal else 200)


def table(*headings: str) -> Table:
    """A heading that starts with > is for a column of numbers."""
    made = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        numbers = heading.startswith(">")
        made.add_column(
            tr(heading.lstrip(">"), alone=True),
            justify="right" if numbers else "left",
            no_wrap=numbers,
            overflow="fold",
        )
    return made


class Grid:
    """Looks like `table`, for short cells that never wrap. With a hundred rows it is ten times as quick."""

    def __init__(self, *headings: str) -> None:
        self._right = [heading.startswith(">") for heading in headings]
        self._rows: list[list[str | Text]] = [list(map(_heading, headings))]

    def add_row(self, *cells: str | Text) -> None:
        self._rows.append([tr(cell) if isinstance(cell, str) else cell for cell in cells])

    def add_column(self, heading: str, cells: Sequence[str], width: int) -> bool:
        """Only if the rows then fit in that width."""
        column: list[str | Text] = [_heading(heading), *map(tr, cells)]
        if fits := sum(one + 2 for one in self._widths()) + max(map(len, column)) <= width:
            self._right.append(heading.startswith(">"))
            for row, cell in zip(self._rows, column, strict=True):
                row.append(cell)
        return fits

    def _widths(self) -> list[int]:
        return [max(map(len, column)) for column in zip(*self._rows, strict=True)]

    def __rich_console__(self, console: Console, options: object) -> Iterator[Segment]:
        widths = self._widths()
        for row in self._rows:
            for cell, width, right in zip(row, widths, self._right, strict=True):
                padded = str(cell).rjust(width) if right else str(cell).ljust(width)
                yield Segment(f"{padded}  ", console.get_style(cell.style) if isinstance(cell, Text) else None)
            yield Segment.line()
            if row is self._rows[0]:
                yield from (Segment("─" * (sum(widths) + 2 * len(widths) - 2)), Segment.line())


def _heading(text: str) -> Text:
    return Text(tr(text.lstrip(">"), alone=True), "bold")


def unit_name(unit: str) -> str:
    return unit_text(unit).ru if is_russian() else unit


def word(text: str) -> Text:
    return Text(tr(text.replace("_", " "), alone=True), _COLOURS.get(text, "red"))


def figure(value: float | None, digits: int = 3) -> str:
    """To so many significant digits, with no exponent for ordinary sizes."""
    if value is None:
        return UNKNOWN
    if abs(value) < 1e-12:
        return "0"
    if not 1e-5 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def local_time(iso: str) -> str:
    return f"{datetime.fromisoformat(iso).astimezone():%Y-%m-%d %H:%M:%S}"


def spoken(entry: Mapping[str, Any], key: str) -> str:
    """The entry's words in the operator's language."""
    return str((is_russian() and entry.get(f"{key}_ru")) or tr(entry[key]))
