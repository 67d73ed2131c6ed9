"""A stirred bath with a reference thermometer, four Pt100 and a glass thermometer in it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sims.furnace import Furnace
from sims.scene import Room, Scene, Signal

_A, _B, _C = 3.9083e-3, -5.775e-7, -4.183e-12
_OPEN_OHMS = 1e30


@dataclass(frozen=True)
class BathParameters(Room):
    """A probe's error is its offset, and its slope for each 100 °C."""

    offsets: tuple[float, ...] = (0.05, -0.11, 0.12, 0.02)
    slopes: tuple[float, ...] = (0.06, 0.09, 1.1, -0.04)
    open_probes: tuple[int, ...] = ()
    """Numbered from 1."""
    glass_offset: float = 0.16
    reference_error: float = 0.0
    gradient: float = 0.0
    """How much warmer it is where the items are."""
    creep_k_per_min: float = 0.0
    probe_lag_s: float = 15.0
    ripple: float = 0.004
    noise: float = 0.001


class Bath(Scene):
    Parameters = BathParameters

    def __init__(self, parameters: BathParameters, seed: int) -> None:
        super().__init__(parameters, seed)
        self.parameters = p = parameters
        self.furnace = Furnace(p.ambient, 10.0, response_s=45.0, damping=0.85, lag_s=20.0, chiller_k=80.0)
        self._at_items = p.ambient
        self.signals |= {
            "reference": Signal(lambda: self.liquid() + p.reference_error + self.noise("reference", p.noise)),
            "glass": Signal(lambda: round(self._at_items + p.glass_offset + self.noise("eye", 0.03), 1)),
            "display": Signal(lambda: self.furnace.control),
            "setpoint": Signal(lambda: self.furnace.setpoint, partial(setattr, self.furnace, "setpoint")),
        }
        self.signals |= {f"probe{at}": Signal(partial(self._ohms, at)) for at in range(1, len(p.offsets) + 1)}

    def liquid(self) -> float:
        """The true temperature at the reference."""
        p = self.parameters
        return (
            self.furnace.cavity
            + p.ripple * math.sin(2 * math.pi * self.time_s / 130)
            + p.creep_k_per_min * self.time_s / 60
        )

    def error_of(self, probe: int, celsius: float) -> float:
        slopes = self.parameters.slopes
        return self.parameters.offsets[probe - 1] + (slopes[probe - 1] * celsius / 100 if probe <= len(slopes) else 0)

    def step(self) -> None:
        self.furnace.step(self.step_s)
        there = self.liquid() + self.parameters.gradient
        self._at_items += (there - self._at_items) * -math.expm1(-self.step_s / self.parameters.probe_lag_s)

    def stand_in(self, input_name: str, unit: str, writable: bool) -> Signal:
        if unit == "°C":
            return self.signals["setpoint" if writable else "display"]
        return super().stand_in(input_name, unit, writable)

    def act(self, topic: str, data: Mapping[str, Any]) -> None:
        if topic == "bring":
            self.furnace.setpoint = data["point"]

    def _ohms(self, probe: int) -> float:
        if probe in self.parameters.open_probes:
            return _OPEN_OHMS
        t = (
            self._at_items
            + self.error_of(probe, self._at_items)
            + self.noise(f"probe{probe}", 3 * self.parameters.noise)
        )
        return 100 * (1 + _A * t + _B * t**2 + (_C * (t - 100) * t**3 if t < 0 else 0))


SCENE = Bath
