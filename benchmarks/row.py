"""One line of the table."""

import io
import pstats
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    found: str
    target: str = ""
    met: bool | None = None
    profile: Callable[[], str] | None = None
    """Says where the time or the error goes. It is asked only if the target is missed."""

    def __str__(self) -> str:
        return (
            f"| {self.what} | {self.found} | {self.target} | { {True: 'yes', False: '**no**', None: ''}[self.met] } |"
        )


def costliest(saved_profile: Path) -> str:
    """The functions that took longest by themselves, from a file of cProfile."""
    stats = pstats.Stats(str(saved_profile), stream=(text := io.StringIO()))
    stats.strip_dirs().sort_stats("tottime").print_stats(20)
    return text.getvalue().partition("\n\n")[2].strip("\n")
