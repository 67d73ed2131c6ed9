"""The elements that every part of a DCC is made of."""

from decimal import Decimal
from typing import Any

from daq.documents.figures import say
from daq.documents.upload import Elements
from daq.sequencer.text import Text

PREFIXES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
tag, si = Elements(PREFIXES["dcc"], PREFIXES), Elements(PREFIXES["si"], PREFIXES)
UNITS = {"°C": r"\degreecelsius", "%": r"\percent", "kPa": r"\kilo\pascal", "V": r"\volt", "Hz": r"\hertz"}
ZERO_CELSIUS = Decimal("273.15")


def words(element: str, said: Text | str) -> Any:
    if isinstance(said, str):
        return tag(element, tag("content", said))
    return tag(element, *(tag("content", say(said, lang), lang=lang) for lang in ("ru", "en")))


def name(said: Text | str) -> Any:
    return words("name", said)


def real(value: Decimal, unit: str) -> Any:
    return si("real", si("value", f"{value:f}"), si("unit", unit))
