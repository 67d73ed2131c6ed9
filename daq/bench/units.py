"""Spellings of units, and the few conversions between them that are only a power of ten."""

CELSIUS = "°C"

_SPELLINGS = {
    CELSIUS: ("C", "°c", "°С", "С", "degC", "ºC"),
    "Ω": ("ohm", "Ohm", "Ом", "\u2126"),
    "kΩ": ("kohm", "kOhm", "кОм", "k\u2126"),
    "V": ("В", "v"),
    "mV": ("мВ", "mv"),
    "µV": ("uV", "мкВ", "\u03bcV"),
    "A": ("А",),
    "mA": ("мА", "ma"),
    "µA": ("uA", "мкА", "\u03bcA"),
    "Hz": ("Гц", "hz"),
    "kHz": ("кГц", "khz"),
    "hPa": ("гПа",),
    "kPa": ("кПа",),
}
_CANONICAL = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}
_POWERS = {
    prefix + base: (base, power)
    for base in ("V", "A", "Ω", "Hz", "Pa")
    for prefix, power in (("µ", -6), ("m", -3), ("", 0), ("h", 2), ("k", 3), ("M", 6))
}


def canonical(unit: str) -> str:
    return _CANONICAL.get(unit.strip(), unit.strip())


def factor(source: str, target: str) -> float | None:
    """What a value in `source` is multiplied by to be in `target`; None if they measure different things."""
    (base, power), (other, other_power) = (_POWERS.get(unit, (unit, 0)) for unit in (source, target))
    return 10.0 ** (power - other_power) if base == other else None


def difference_unit(unit: str) -> str:
    return "K" if unit == CELSIUS else unit
