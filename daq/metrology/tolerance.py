"""Tolerance classes of temperature sensors."""

from dataclasses import dataclass

from daq.metrology.characteristic import OutOfRange

Band = tuple[float, float, float]
"""Up to which temperature, the constant part in K, and the share of |t|."""


@dataclass(frozen=True)
class Tolerance:
    low: float
    bands: tuple[Band, ...]

    def at(self, celsius: float) -> float:
        """How far a sensor of this class may be from its nominal characteristic, in K."""
        for top, base, share in self.bands:
            if self.low <= celsius <= top:
                return base + share * abs(celsius)
        raise OutOfRange(f"{celsius:g} °C is outside the class's {self.low:g} to {self.bands[-1][0]:g} °C")


CLASSES: dict[str, dict[str, Tolerance]] = {
    # ГОСТ Р 8.585-2001
    "K": {
        "1": Tolerance(-40, ((375, 1.5, 0), (1300, 0, 0.004))),
        "2": Tolerance(-40, ((333, 2.5, 0), (1300, 0, 0.0075))),
        "3": Tolerance(-250, ((-167, 0, 0.015), (40, 2.5, 0))),
    },
    "L": {
        "2": Tolerance(-40, ((360, 2.5, 0), (800, 0.7, 0.005))),
        "3": Tolerance(-200, ((-100, 1.5, 0.01), (100, 2.5, 0))),
    },
    # IEC 60751, with the ranges of wire-wound thermometers
    "platinum": {
        "AA": Tolerance(-50, ((250, 0.1, 0.0017),)),
        "A": Tolerance(-100, ((450, 0.15, 0.002),)),
        "B": Tolerance(-196, ((600, 0.3, 0.005),)),
        "C": Tolerance(-196, ((600, 0.6, 0.01),)),
    },
}
"""By a thermocouple's letter or a resistance thermometer's metal, then by class."""

_LOOKALIKES = str.maketrans("АВС", "ABC")


def tolerance_class(sensor: str, name: str) -> Tolerance | None:
    """A class may be typed in Cyrillic letters, as Russian data sheets print it."""
    return CLASSES.get(sensor, {}).get(name.strip().upper().translate(_LOOKALIKES))
