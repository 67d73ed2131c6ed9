"""Finds a driver by its name in the bench file, importing only the one asked for."""

from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

from drivers.base import Driver, SettingError

ENTRY_POINT_GROUP = "thermodaq.drivers"
PROFILES = Path(__file__).parent / "modbus" / "profiles"

_MODBUS = "drivers.modbus.driver:ModbusDevice"
_BUILT_IN = {
    "agilent33220a": "drivers.agilent33220a:Agilent33220a",
    "fluke5500a": "drivers.fluke5500a:Fluke5500a",
    "genesys": "drivers.genesys:Genesys",
    "hp34401a": "drivers.hp34401a:Hp34401a",
    "hp34970a": "drivers.hp34970a:Hp34970a",
    "iksu260": "drivers.iksu260:Iksu260",
    "impac": "drivers.impac:Impac",
    "manual": "drivers.manual:Manual",
    "metis": "drivers.metis:Metis",
    "modbus": _MODBUS,
    "optris-ct": "drivers.optris:Optris",
    "raytek": "drivers.raytek:Raytek",
    **{profile.stem: _MODBUS for profile in PROFILES.glob("*.toml")},
}


def driver_names() -> list[str]:
    return sorted({*_BUILT_IN, *entry_points(group=ENTRY_POINT_GROUP).names})


def driver_class(name: str) -> type[Driver] | None:
    found: type[Driver] | None = None
    if name in _BUILT_IN:
        module, _, attribute = _BUILT_IN[name].partition(":")
        found = getattr(import_module(module), attribute)
    else:
        for entry in entry_points(group=ENTRY_POINT_GROUP, name=name):
            try:
                found = entry.load()
            except Exception as error:  # a plug-in's import can raise anything
                raise SettingError("driver", f"the plug-in {entry.value} cannot be loaded: {error!r}") from None
            if not (isinstance(found, type) and issubclass(found, Driver)):
                raise SettingError("driver", f"the plug-in {entry.value} is not a subclass of drivers.base.Driver")
    return found
