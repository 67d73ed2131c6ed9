"""Thermocouples: the ITS-90 letter types, and type L of ГОСТ Р 8.585-2001."""

from collections.abc import Callable
from dataclasses import dataclass

import thermocouple_its90 as its90

from daq.metrology.characteristic import OutOfRange, invert

# fmt: off
_L_BELOW_ZERO = (
    -5.8952244e-5, 6.3391502e-2, 6.7592964e-5, 2.0672566e-7, 5.5720884e-9,
    5.7133860e-11, 3.2995593e-13, 9.9232420e-16, 1.2079584e-18,
)
_L_ABOVE_ZERO = (
    -1.8656953e-5, 6.3310975e-2, 6.0153091e-5, -8.0073134e-8, 9.6946071e-11,
    -3.6047289e-14, -2.4694775e-16, 4.2880341e-19, -2.0725297e-22,
)
# fmt: on
_RUSSIAN_NAMES = {"ТХА": "K", "ТХК": "L", "К": "K", "Е": "E", "Т": "T", "В": "B"}


@dataclass(frozen=True)
class Thermocouple:
    letter: str
    low: float
    high: float
    _forward: Callable[[float], float]
    _inverse: Callable[[float], float]

    def emf_mv(self, celsius: float, cold_junction: float = 0.0) -> float:
        return self._emf_mv(celsius) - (self._emf_mv(cold_junction) if cold_junction else 0.0)

    def temperature(self, emf_mv: float, cold_junction: float = 0.0) -> float:
        """The cold junction is added as a voltage: adding it in degrees is wrong by the curve's bend."""
        try:
            return self._inverse(emf_mv + self.emf_mv(cold_junction))
        except its90.RangeError as error:
            raise OutOfRange(str(error)) from None

    def _emf_mv(self, celsius: float) -> float:
        if not self.low <= celsius <= self.high:
            raise OutOfRange(f"{celsius:g} °C is outside type {self.letter}'s {self.low:g} to {self.high:g} °C")
        return self._forward(celsius)


def _type_l_mv(celsius: float) -> float:
    total = 0.0
    for coefficient in reversed(_L_BELOW_ZERO if celsius < 0 else _L_ABOVE_ZERO):
        total = total * celsius + coefficient
    return total


def standard_thermocouple(name: str) -> Thermocouple | None:
    """Type B, E, J, K (ТХА), L (ТХК), N, R, S or T."""
    letter = name.strip().upper()
    letter = _RUSSIAN_NAMES.get(letter, letter)
    if letter == "L":
        # The margin lets in the table's rounded end values.
        return Thermocouple("L", -200, 800, _type_l_mv, lambda mv: invert(_type_l_mv, mv, -200.05, 800.05))
    if letter not in its90.TYPES:
        return None
    table = its90.TYPES[letter]
    return Thermocouple(letter, *table.range, table.emf, table.temperature)
