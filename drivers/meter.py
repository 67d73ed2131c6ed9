"""The channel keys that the 34401A and the scanner check alike."""

from typing import Literal

from drivers.errors import SettingError


def check_range(wanted: float | Literal["auto"], ranges: tuple[float, ...], input_name: str, unit: str) -> None:
    if wanted != "auto" and wanted not in ranges:
        listed = "".join(f", {limit:g}" for limit in ranges)
        raise SettingError("range", f'{input_name} has the ranges "auto"{listed} ({unit})')


def check_nplc(wanted: float | None, choices: tuple[float, ...], input_name: str, integrates: bool) -> None:
    if wanted is not None and not integrates:
        raise SettingError("nplc", f"has no meaning for {input_name}")
    if wanted is not None and wanted not in choices:
        raise SettingError("nplc", f"must be one of {', '.join(map(str, choices))}")
