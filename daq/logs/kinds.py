"""What a cell looks like."""

from functools import lru_cache

from daq.logs.numbers import is_fault, is_number, is_state
from daq.logs.stamps import kind_of

TIMES = ("stamp", "date", "clock")


@lru_cache(8192)
def kind(cell: str) -> str:
    """One of `TIMES`, number or text; empty for an empty cell. What stands in place of a number counts as one."""
    if not (text := cell.strip()):
        return ""
    return kind_of(text) or ("number" if is_number(text) or is_state(text) or is_fault(text) else "text")
