"""The same program for another item."""

from collections.abc import Sequence
from typing import Any

import tomli_w

from daq.bench.schema import fold_keys
from daq.bench.text import parse_toml
from daq.errors import InputError
from daq.sequencer.program import OF_ONE_ITEM


def with_serials(text: str, origin: object, serials: Sequence[str], is_same_item: bool = False) -> str:
    """The program as the run is to store it. A batch takes a serial number for each item, in their order.

    Another item does not take over the numbers that belong to the program's own.
    """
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
        if not is_same_item and str(item.get("serial", serial)).strip() != serial.strip():
            for own in (one for one in (item, table) if isinstance(one.get("document"), dict)):
                own["document"] = {key: one for key, one in own["document"].items() if key.lower() not in OF_ONE_ITEM}
        item["serial"] = serial.strip()
    return tomli_w.dumps(table)
