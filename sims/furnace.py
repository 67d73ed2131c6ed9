"""A heated cavity under its own controller."""

import math
from dataclasses import dataclass


@dataclass
class Furnace:
    """A second-order loop that overshoots, limited by the heater's power and by passive cooling."""

    ambient: float
    heating_k_per_min: float = 25.0
    cooling_s: float = 600.0
    response_s: float = 90.0
    damping: float = 0.6
    lag_s: float = 60.0
    chiller_k: float = 0.0
    """How far below the room the heat sink is."""

    def __post_init__(self) -> None:
        self.setpoint = self.control = self.cavity = self.ambient
        self.slope = 0.0

    def step(self, step_s: float) -> None:
        pull = (self.setpoint - self.control) / self.response_s**2 - 2 * self.damping * self.slope / self.response_s
        fastest_cooling = (self.ambient - self.chiller_k - self.control) / self.cooling_s
        self.slope = min(max(self.slope + pull * step_s, fastest_cooling), self.heating_k_per_min / 60)
        self.control += self.slope * step_s
        self.cavity += (self.control - self.cavity) * -math.expm1(-step_s / self.lag_s)


def sawtooth(time_s: float, period_s: float, rising_share: float = 0.3) -> float:
    """From −1 up to 1 while the heater is on, then slowly down again."""
    phase = time_s / period_s % 1
    return 2 * (phase / rising_share if phase < rising_share else (1 - phase) / (1 - rising_share)) - 1
