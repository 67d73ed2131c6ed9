"""The same program for another item."""

from collections.abc import Sequence
from typing import Any

import tomli_w

from daq.bench.schema import fold_keys
from daq.bench.text import parse_toml
from daq.errors import InputError


def with_serials(text: str, origin: object, serials: Sequence[str]) -> str:
    """The program as the run is to store it. A batch takes a serial number for each item, in their order."""
    if not serials:
        return text
    if not all(serial.strip() and serial.isprintable() for serial in serials):
        raise InputError("--serial: is empty, or has a character that cannot be printed.")
    try:
        table = fold_keys(parse_toml(text, origin))
        if isinstance(table.get("items"), list):
            items = table["items"] = [fold_keys(item) for item in table["items"]]
        else:
            unnamed: dict[str, Any] = {"name": table.get("title", "—")}
            table["item"] = fold_keys(table.get("item", unnamed))
            items = [table["item"]]
    except (ValueError, AttributeError):  # whoever reads the program says what is wrong with it
        return text
    if len(serials) != len(items):
        raise InputError(
            f"--serial: give it once for each item. {origin} has {len(items)}, and {len(serials)} are given."
        )
    for item, serial in zip(items, serials, strict=True):
        item["serial"] = serial.strip()
    return tomli_w.dumps(table)
