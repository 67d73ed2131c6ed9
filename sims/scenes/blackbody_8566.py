"""A blackbody source with a thermometer of its own, compared with a working standard or a reference pyrometer."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sims.scene import Signal
from sims.scenes.blackbody import Blackbody, BlackbodyParameters


@dataclass(frozen=True)
class ComparedParameters(BlackbodyParameters):
    """The three `per_` figures are in kelvin at 500 K above the room, and in proportion elsewhere."""

    mains_v: float = 220.0
    humidity: float = 55.0
    cycle_s: float = 100.0
    cycle_amplitude: float = 0.08
    depth_mm: float = 150.0
    chiller_k: float = 0.0
    cooling_s: float = 600.0
    per_micron: float = -0.04
    per_degree: float = -0.02
    per_mm: float = -0.03
    balance_noise: float = 0.05
    repaired_amplitude: float | None = None
    """The control cycle's amplitude once the controller has been repaired. None: the repair does not help."""


class ComparedBlackbody(Blackbody):
    Parameters = ComparedParameters
    parameters: ComparedParameters

    def __init__(self, parameters: ComparedParameters, seed: int) -> None:
        super().__init__(parameters, seed)
        self.furnace.chiller_k, self.furnace.cooling_s = parameters.chiller_k, parameters.cooling_s
        self._sighting: Mapping[str, Any] = {}
        self._standard = parameters.ambient
        self.signals |= {
            "thermometer": Signal(lambda: self.shown() + self.noise("thermometer", 0.01)),
            "reference": Signal(lambda: self.seen() + self.noise("source", parameters.noise)),
            "standard": Signal(lambda: self._standard + self.noise("standard", 0.003)),
            "cavity_depth": Signal(lambda: parameters.depth_mm),
        }

    def shown(self) -> float:
        """What the source's own thermometer shows, without noise."""
        p = self.parameters
        return self.radiating(0) - p.bias - (p.slope_error + p.surface[0]) * self._heat()

    def seen(self) -> float:
        """The radiance temperature as sighted now, without noise."""
        p, sighting = self.parameters, self._sighting
        offset = p.per_micron * sum(sighting.get("microns") or ()) / 2
        offset += p.per_degree * abs(sighting.get("angle") or 0) + p.per_mm * math.hypot(*sighting.get("place") or ())
        return self.radiating(0) + offset * self._heat()

    def reply(self, kind: str, topic: str, data: Mapping[str, Any]) -> str | None:
        if topic == "room" and not data["low"] <= self.furnace.cavity <= data["high"]:
            return None
        return super().reply(kind, topic, data)

    def act(self, topic: str, data: Mapping[str, Any]) -> None:
        if topic == "sight":
            self._sighting = data
        elif topic == "balance":
            self._standard = self.seen() + self.noise("balance", self.parameters.balance_noise)
        elif topic == "repair" and self.parameters.repaired_amplitude is not None:
            self.parameters = replace(self.parameters, cycle_amplitude=self.parameters.repaired_amplitude)

    def _heat(self) -> float:
        return (self.furnace.cavity - self.room.ambient) / 500

    def _regulating(self) -> bool:
        chilled = self.parameters.chiller_k > 0 and self.furnace.setpoint < self.room.ambient - 5
        return chilled or super()._regulating()


SCENE = ComparedBlackbody
