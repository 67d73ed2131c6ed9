"""Tolerance classes of temperature sensors."""

from dataclasses import dataclass, replace

from daq.metrology.characteristic import OutOfRange

Band = tuple[float, float, float]
"""Up to which temperature, the constant part in K, and the share of |t|."""

FILM = "film platinum"


@dataclass(frozen=True)
class Tolerance:
    low: float
    bands: tuple[Band, ...]
    is_confirmed: bool = True
    """False where the limit or its range was not seen in any source."""

    @property
    def high(self) -> float:
        return self.bands[-1][0]

    def over(self, low: float, high: float) -> "Tolerance":
        """With the range that the sensor's own documents give."""
        last = next((at for at, band in enumerate(self.bands) if band[0] >= high), len(self.bands) - 1)
        return replace(self, low=low, bands=(*self.bands[:last], (high, *self.bands[last][1:])))

    def at(self, celsius: float) -> float:
        """How far a sensor of this class may be from its nominal characteristic, in K."""
        for top, base, share in self.bands:
            if self.low <= celsius <= top:
                return base + share * abs(celsius)
        raise OutOfRange(f"{celsius:g} °C is outside the class's {self.low:g} to {self.high:g} °C")


def _larger_of(least: float, share: float, low: float, high: float) -> Tolerance:
    """A class of IEC 60584-1, which is the larger of a constant and a share of |t|."""
    turn = least / share
    bands = (
        [(-turn, 0.0, share)] * (low < -turn) + [(min(turn, high), least, 0.0)] + [(high, 0.0, share)] * (high > turn)
    )
    return Tolerance(low, tuple(bands))


def _resistance(base: float, share: float, low: float, high: float, is_confirmed: bool = True) -> Tolerance:
    return Tolerance(low, ((high, base, share),), is_confirmed)


_NOBLE = {
    "1": Tolerance(0, ((1100, 1, 0), (1600, 1 - 0.003 * 1100, 0.003)), is_confirmed=False),
    "2": _larger_of(1.5, 0.0025, 0, 1600),
}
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
    # IEC 60584-1
    "N": {
        "1": _larger_of(1.5, 0.004, -40, 1000),
        "2": _larger_of(2.5, 0.0075, -40, 1200),
        "3": _larger_of(2.5, 0.015, -200, 40),
    },
    "E": {
        "1": _larger_of(1.5, 0.004, -40, 800),
        "2": _larger_of(2.5, 0.0075, -40, 900),
        "3": _larger_of(2.5, 0.015, -200, 40),
    },
    "J": {"1": _larger_of(1.5, 0.004, -40, 750), "2": _larger_of(2.5, 0.0075, -40, 750)},
    "T": {
        "1": _larger_of(0.5, 0.004, -40, 350),
        "2": _larger_of(1, 0.0075, -40, 350),
        "3": _larger_of(1, 0.015, -200, 40),
    },
    "R": _NOBLE,
    "S": _NOBLE,
    "B": {"2": Tolerance(600, ((1700, 0, 0.0025),)), "3": _larger_of(4, 0.005, 600, 1700)},
    # IEC 60751
    "platinum": {
        "AA": _resistance(0.1, 0.0017, -50, 250),
        "A": _resistance(0.15, 0.002, -100, 450),
        "B": _resistance(0.3, 0.005, -196, 600),
        "C": _resistance(0.6, 0.01, -196, 600),
    },
    FILM: {
        "AA": _resistance(0.1, 0.0017, 0, 150),
        "A": _resistance(0.15, 0.002, -30, 300),
        "B": _resistance(0.3, 0.005, -50, 500),
        "C": _resistance(0.6, 0.01, -50, 600, is_confirmed=False),
    },
}
"""By a thermocouple's letter or a resistance thermometer's metal, then by class. Plain platinum is wire-wound."""

_LOOKALIKES = str.maketrans("АВС", "ABC")


def tolerance_class(sensor: str, name: str) -> Tolerance | None:
    """A class may be typed in Cyrillic letters, as Russian data sheets print it."""
    return CLASSES.get(sensor, {}).get(name.strip().upper().translate(_LOOKALIKES))
