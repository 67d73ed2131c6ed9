"""What the user may say about a file that does not say it itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hints:
    """Each is the option of the same name."""

    date_order: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    every: str | None = None
    """As typed, such as "10s"."""
