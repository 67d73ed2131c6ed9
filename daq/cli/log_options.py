"""The options that settle what a log or a table leaves open."""

from enum import StrEnum
from typing import Annotated

import typer

from daq.language import tr

_PANEL = tr("Only where the file is ambiguous")


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class TimeUnit(StrEnum):
    NS = "ns"
    US = "us"
    MS = "ms"
    S = "s"
    MIN = "min"
    H = "h"
    D = "d"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


DateOrderOption = Annotated[
    DateOrder | None,
    typer.Option(case_sensitive=False, help="The order of day, month and year.", rich_help_panel=_PANEL),
]
TimeColumnOption = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="The time's heading or letter.", rich_help_panel=_PANEL)
]
TimeUnitOption = Annotated[
    TimeUnit | None,
    typer.Option(case_sensitive=False, help="The unit of a time that is a number.", rich_help_panel=_PANEL),
]
DecimalOption = Annotated[
    DecimalMark | None,
    typer.Option(case_sensitive=False, help="The decimal mark; the other sets off thousands.", rich_help_panel=_PANEL),
]
EncodingOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Such as cp1251 or latin-1.", rich_help_panel=_PANEL)
]
SheetOption = Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet.", rich_help_panel=_PANEL)]
EveryOption = Annotated[
    str | None,
    typer.Option(metavar="10s", help="The step between the rows of a file with no times.", rich_help_panel=_PANEL),
]
