"""A blackbody source, watched by a reference pyrometer that the operator aims."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sims.furnace import Furnace, sawtooth
from sims.scene import Room, Scene, Signal

_HEATER_ON_SHARE = 0.3


@dataclass(frozen=True)
class BlackbodyParameters(Room):
    """`slope_error` and `surface` are in kelvin at 500 K above the room, and in proportion elsewhere."""

    heating_k_per_min: float = 25.0
    response_s: float = 90.0
    damping: float = 0.6
    lag_s: float = 60.0
    cycle_s: float = 240.0
    cycle_amplitude: float = 0.12
    drift_k_per_h: float = 0.05
    noise: float = 0.03
    bias: float = 0.1
    slope_error: float = 0.4
    surface: tuple[float, ...] = (0.0, -0.3, 0.25, -0.15, 0.1)
    aperture_mm: float = 30.0
    start_at: float | None = None


class Blackbody(Scene):
    Parameters = BlackbodyParameters

    def __init__(self, parameters: BlackbodyParameters, seed: int) -> None:
        super().__init__(parameters, seed)
        self.parameters = p = parameters
        self.furnace = Furnace(
            p.ambient, p.heating_k_per_min, response_s=p.response_s, damping=p.damping, lag_s=p.lag_s
        )
        if p.start_at is not None:
            self.furnace.setpoint = self.furnace.control = self.furnace.cavity = p.start_at
        self.position = 0
        self._set_at_s = self._calm_since_s = 0.0
        self.signals |= {
            "reference": Signal(lambda: self.radiating(self.position) + self.noise("source", p.noise)),
            "cavity": Signal(lambda: self.radiating(0) + self.noise("probe", 0.003)),
            "controller": Signal(lambda: self.furnace.control + self._ripple()),
            "setpoint": Signal(lambda: self.furnace.setpoint, self._set),
            "heater": Signal(self._heater_percent),
            "aperture": Signal(lambda: p.aperture_mm),
        }

    def radiating(self, position: int) -> float:
        """The true temperature at a sighting position, without noise."""
        p, heat = self.parameters, (self.furnace.cavity - self.room.ambient) / 500
        drift = p.drift_k_per_h * (self.time_s - self._set_at_s) / 3600 if self._regulating() else 0.0
        offset = (p.slope_error + p.surface[position % len(p.surface)]) * heat
        return self.furnace.cavity + p.bias + offset + drift + self._ripple()

    def step(self) -> None:
        self.furnace.step(self.step_s)
        if abs(self.furnace.cavity - self.furnace.setpoint) > 0.1:
            self._calm_since_s = self.time_s

    def stand_in(self, input_name: str, unit: str, writable: bool) -> Signal:
        if unit == "°C":
            return self.signals["setpoint" if writable else "cavity"]
        return self.signals["heater"] if input_name == "output" else super().stand_in(input_name, unit, writable)

    def reply(self, kind: str, topic: str, data: Mapping[str, Any]) -> str | None:
        if topic == "steady" and self.time_s - self._calm_since_s < 300:
            return None
        if topic == "cool" and self.furnace.cavity >= data["limit"]:
            return None
        return super().reply(kind, topic, data)

    def act(self, topic: str, data: Mapping[str, Any]) -> None:
        if topic == "aim":
            self.position = data["position"]

    def _set(self, celsius: float) -> None:
        if celsius != self.furnace.setpoint:
            self.furnace.setpoint, self._set_at_s, self._calm_since_s = celsius, self.time_s, self.time_s

    def _regulating(self) -> bool:
        return self.furnace.setpoint > self.room.ambient + 1

    def _ripple(self) -> float:
        p = self.parameters
        return p.cycle_amplitude * sawtooth(self.time_s, p.cycle_s, _HEATER_ON_SHARE) if self._regulating() else 0.0

    def _heater_percent(self) -> float:
        error = self.furnace.setpoint - self.furnace.control
        if abs(error) > 2 or not self._regulating():
            return 100.0 if error > 2 else 0.0
        return 100.0 if self.time_s / self.parameters.cycle_s % 1 < _HEATER_ON_SHARE else 0.0


SCENE = Blackbody
