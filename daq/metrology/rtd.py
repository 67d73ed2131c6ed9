"""Resistance thermometers: the characteristics of ГОСТ 6651-2009, and individual coefficients."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from daq.metrology.characteristic import OutOfRange, invert

# A table value at the end of a range, rounded to 0.01 Ω, lies up to 0.02 K outside it.
_MARGIN_K = 0.05


@dataclass(frozen=True)
class Rtd:
    metal: Literal["platinum", "copper", "nickel"]
    a: float
    b: float
    c: float
    low: float
    high: float
    r0: float = 100.0

    def resistance(self, celsius: float) -> float:
        if not self.low <= celsius <= self.high:
            raise OutOfRange(f"{celsius:g} °C is outside the sensor's {self.low:g} to {self.high:g} °C")
        return self._resistance(celsius)

    def temperature(self, ohms: float) -> float:
        return invert(self._resistance, ohms, self.low - _MARGIN_K, self.high + _MARGIN_K)

    def _resistance(self, t: float) -> float:
        if self.metal == "copper":
            bend = self.b * t * (t + 6.7) + self.c * t**3 if t < 0 else 0.0
        elif self.metal == "nickel":
            bend = self.b * t**2 + (self.c * (t - 100) * t**2 if t > 100 else 0.0)
        else:
            bend = self.b * t**2 + (self.c * (t - 100) * t**3 if t < 0 else 0.0)
        return self.r0 * (1 + self.a * t + bend)


_PT = Rtd("platinum", 3.9083e-3, -5.775e-7, -4.183e-12, -200, 850)
_BY_SUFFIX = {
    "П": Rtd("platinum", 3.9690e-3, -5.841e-7, -4.330e-12, -200, 850),
    "М": Rtd("copper", 4.28e-3, -6.2032e-7, 8.5154e-10, -180, 200),
    "М426": Rtd("copper", 4.26e-3, 0, 0, -50, 200),
    "Н": Rtd("nickel", 5.4963e-3, 6.7556e-6, 9.2004e-9, -60, 180),
}
# Latin M and H look the same as the Cyrillic letters. "100P" could be either platinum, so it is not known.
_LOOKALIKES = str.maketrans("MH", "МН")


def standard_rtd(name: str) -> Rtd | None:
    """The thermometer called Pt100, 100П, 50М, 50М426 (α = 0.00426) or 100Н, for any R₀."""
    text = name.upper().replace(" ", "")
    if found := re.fullmatch(r"PT([1-9]\d*)", text):
        return replace(_PT, r0=float(found[1]))
    if found := re.fullmatch(r"([1-9]\d*)(П|М|М426|Н)", text.translate(_LOOKALIKES)):
        return replace(_BY_SUFFIX[found[2]], r0=float(found[1]))
    return None
