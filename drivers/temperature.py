"""Instruments may be set to °F or K; channels are always in °C."""


def to_celsius(value: float, unit: str) -> float:
    if unit == "°F":
        return (value - 32) / 1.8
    return value - 273.15 if unit == "K" else value


def from_celsius(celsius: float, unit: str) -> float:
    if unit == "°F":
        return celsius * 1.8 + 32
    return celsius + 273.15 if unit == "K" else celsius


def spelled(unit: str) -> str:
    """A unit that is converted, however it was typed; any other as it is."""
    bare = unit.strip().upper().removeprefix("DEG").lstrip("°º ")
    if bare in ("C", "С"):
        return "°C"
    return {"F": "°F", "K": "K", "К": "K"}.get(bare, unit.strip())
