"""One line of the table."""

from typing import NamedTuple


class Row(NamedTuple):
    what: str
    found: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        return (
            f"| {self.what} | {self.found} | {self.target} | { {True: 'yes', False: '**no**', None: ''}[self.met] } |"
        )
