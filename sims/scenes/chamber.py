"""A heat and cold chamber under an on/off controller, with probes that the operator hangs in it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

from sims.scene import Room, Scene, Signal

_CORNERS = [corner[::-1] for corner in product((0.0457, 0.9543), repeat=3)]
_WALLS = {"left": 0.8, "right": 0.75, "back": 0.6, "door": 1.0, "floor": 0.7, "ceiling": 0.65}
"""How much of `wall_loss` each wall has."""
_PULSE_S, _PULSE_ON_S = 7, 5


@dataclass(frozen=True)
class ChamberParameters(Room):
    """`gradient` and `wall_loss` are in kelvin at 100 K above the room, and in proportion elsewhere."""

    lowest: float = -75.0
    highest: float = 185.0
    heating_k_per_min: float = 5.0
    cooling_k_per_min: float = 4.0
    cycle_s: float = 360.0
    cycle_amplitude: float = 0.7
    """Half the controller's hysteresis. The air's mixing rounds the sawtooth off to a little less."""
    heating_share: float = 0.35
    mixing_s: float = 15.0
    gradient: tuple[float, float, float] = (0.3, 0.5, 1.0)
    """From wall to wall: to the right, to the back, and up."""
    control_offset: float = 0.1
    """How far the air at the control point is above the set value."""
    indicator_offset: float = 0.3
    wall_loss: float = 3.0
    wall_lag_s: float = 300.0
    probe_lag_s: float = 10.0
    noise: float = 0.005
    air_speed: float = 1.6
    shrink_by_mm: float = 0.0
    """What the operator answers when offered a smaller volume. With zero the offer is declined."""


class Chamber(Scene):
    Parameters = ChamberParameters

    def __init__(self, parameters: ChamberParameters, seed: int) -> None:
        super().__init__(parameters, seed)
        self.parameters = p = parameters
        self.setpoint = self.duct = self.air = self.sensed = self.walls = p.ambient
        """`duct` is what the controller holds, `air` the control point, and `sensed` what a probe makes of that."""
        self.regulating, self.heating, self.fan_stage = True, False, 1
        self.switch_ons_s: list[float] = []
        self.places: dict[str, Sequence[float]] = {f"corner_{at}": one for at, one in enumerate(_CORNERS, 1)}
        self.places |= dict.fromkeys(("centre", "control", "probe_1", "probe_2", "anemometer"), (0.5, 0.5, 0.5))
        self.signals |= {name: Signal(partial(self._probe, name)) for name in self.places}
        self.signals |= {f"wall_{name}": Signal(partial(self._wall_probe, name)) for name in _WALLS}
        self.signals |= {
            "setpoint": Signal(lambda: self.setpoint, partial(setattr, self, "setpoint")),
            "indicator": Signal(lambda: self.sensed + p.indicator_offset),
            "heater": Signal(self._heater_percent),
            "anemometer": Signal(lambda: self.speed_at(self.places["anemometer"]) * (1 + self.noise("air", 0.01))),
        }

    def air_at(self, probe: str) -> float:
        """The true temperature where a probe hangs."""
        slope = sum(step * (at - 0.5) for step, at in zip(self.parameters.gradient, self.places[probe], strict=True))
        return self.air + slope * self._load

    def wall(self, name: str) -> float:
        return self.walls - self.parameters.wall_loss * _WALLS[name] * self._load

    def speed_at(self, shares: Sequence[float]) -> float:
        """The fan is in the back wall, and each stage adds half the first."""
        return self.parameters.air_speed * (0.75 + 0.5 * shares[1]) * (1 + self.fan_stage) / 2

    def step(self) -> None:
        p = self.parameters
        self.duct += self._slope() * self.step_s
        self.air += (self.duct - self.air) * -math.expm1(-self.step_s / p.mixing_s)
        self.sensed += (self.air - self.sensed) * -math.expm1(-self.step_s / p.probe_lag_s)
        self.walls += (self.air - self.walls) * -math.expm1(-self.step_s / p.wall_lag_s)

    def stand_in(self, input_name: str, unit: str, writable: bool) -> Signal:
        if unit == "°C":
            return self.signals["setpoint" if writable else "control"]
        return self.signals["heater"] if input_name == "output" else super().stand_in(input_name, unit, writable)

    def reply(self, kind: str, topic: str, data: Mapping[str, Any]) -> str | None:
        if topic == "arrived" and abs(self.sensed - data["target"]) > data["band"]:
            return "no" if abs(self.duct - self._aim) < 0.1 and self.setpoint != self._within_range else None
        if topic == "shrink":
            return "yes" if self.parameters.shrink_by_mm else "no"
        if topic == "shrink_by":
            return f"{self.parameters.shrink_by_mm:g}"
        return "1" if topic == "other" else super().reply(kind, topic, data)

    def act(self, topic: str, data: Mapping[str, Any]) -> None:
        if topic == "place":
            self.places |= data["shares"]
        elif topic == "anemometer":
            self.places["anemometer"] = data["shares"]
        elif topic in ("fan", "switch_on"):
            self.regulating, self.fan_stage = topic == "switch_on", data.get("stage", 1)

    @property
    def _load(self) -> float:
        """It follows the walls, which hardly feel the cycle."""
        return (self.walls - self.room.ambient) / 100

    @property
    def _within_range(self) -> float:
        return min(max(self.setpoint, self.parameters.lowest), self.parameters.highest)

    @property
    def _aim(self) -> float:
        return self._within_range + self.parameters.control_offset

    def _slope(self) -> float:
        """Full power far from the set value. Near it the heater works against a steady loss, between two thresholds."""
        p, error = self.parameters, self.duct - self._aim
        if not self.regulating:
            self.heating = False
            return (p.ambient - self.duct) / 3600
        if not self.heating and error <= -p.cycle_amplitude + 1e-9:
            self.heating = True
            self.switch_ons_s.append(self.time_s)
        elif error >= p.cycle_amplitude - 1e-9:
            self.heating = False
        share = p.heating_share if self.heating else 1 - p.heating_share
        gentle = 2 * p.cycle_amplitude / (share * p.cycle_s)
        full = (p.heating_k_per_min if self.heating else p.cooling_k_per_min) / 60
        beyond = (-error if self.heating else error) - p.cycle_amplitude
        return max(gentle, min(full, beyond / self.step_s)) * (1 if self.heating else -1)

    def _heater_percent(self) -> float:
        """While it holds a temperature, a switch-on is a burst of short pulses."""
        if not self.heating:
            return 0.0
        far = self.duct < self._aim - self.parameters.cycle_amplitude - 0.1
        return 100.0 if far or (self.time_s - self.switch_ons_s[-1]) % _PULSE_S < _PULSE_ON_S else 0.0

    def _probe(self, name: str) -> float:
        return self.air_at(name) - self.air + self.sensed + self.noise(name, self.parameters.noise)

    def _wall_probe(self, name: str) -> float:
        return self.wall(name) + self.noise(name, self.parameters.noise)


SCENE = Chamber
