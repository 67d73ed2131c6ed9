"""How an export says that it holds simulated samples, and how a reader finds that out."""

from collections.abc import Iterable
from pathlib import Path

MARK = "SIMULATION"


def mark_beside(path: Path) -> Path:
    """The plain CSV's columns are fixed, so its mark is a file of its own."""
    return path.with_name(f"{path.name}.{MARK}.txt")


def is_simulated(path: Path, head: Iterable[Iterable[str]]) -> bool:
    cells = (cell.strip().upper() for row in head for cell in row)
    return mark_beside(path).exists() or any(cell == MARK or cell.startswith(f"{MARK}:") for cell in cells)
