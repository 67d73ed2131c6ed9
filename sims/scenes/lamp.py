"""Two ribbon lamps with their supplies and shunts, a spectral comparator, and three pyrometers."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sims.ribbon_lamp import RibbonLamp
from sims.scene import Room, Scene, Signal

_PLACES = ("centre", "up", "down", "left", "right")
_PREFIXES = {"item": "", "reference": "reference_"}
_FULL_SCALE_PERCENT = 900.0


@dataclass(frozen=True)
class LampParameters(Room):
    """`scale` is a lamp's current against that of annex Д. `field` is in kelvin, by place."""

    scale: float = 1.0
    reference_scale: float = 0.98
    base_lag_s: float = 300.0
    cold_base_k: float = 6.0
    ageing_k_per_h: float = 0.015
    bluer_k: float = 6.0
    field: tuple[float, ...] = (0.0, -0.3, 0.25, -0.15, 0.1)
    asymmetry_percent: float = 0.0
    """How much the comparator favours its first place."""
    comparator_gain: float = 1.0
    noise_percent: float = 0.015
    supply_error: float = 0.0005
    """As a share of the setting."""
    loose_contact_a: float = 0.0
    """The scatter of the current while the bulb is tapped."""
    temperature_coefficient: float = 0.06
    range_offset: float = 0.03
    """The colour pyrometer's further error on a range that the operator selects, as a share of its lower end."""


class Lamps(Scene):
    Parameters = LampParameters
    step_s = 3600.0

    def __init__(self, parameters: LampParameters, seed: int) -> None:
        super().__init__(parameters, seed)
        self.parameters = p = parameters
        self.lamps = {
            "item": RibbonLamp(p.scale, p.base_lag_s, p.cold_base_k, p.ageing_k_per_h, p.bluer_k),
            "reference": RibbonLamp(p.reference_scale),
        }
        self.settings = dict.fromkeys(self.lamps, 0.0)
        self.switches = dict.fromkeys(self.lamps, 1.0)
        self.stand, self.position, self.place = "comparator", 0, "centre"
        self.wavelength_um, self.tapping = 0.655, False
        self.range_from_c = 0.0
        item = self.lamps["item"]
        for name, prefix in _PREFIXES.items():
            self.signals |= {
                f"{prefix}supply": Signal(partial(self.settings.__getitem__, name), partial(self._set, name)),
                f"{prefix}switch": Signal(partial(self.switches.__getitem__, name), partial(self._switch, name)),
                f"{prefix}current": Signal(partial(self._shunt, name)),
            }
        self.signals |= {
            "comparator": Signal(self._comparator),
            "pyrometer": Signal(lambda: self.brightness_c("item") + self.noise("pyrometer", 0.03)),
            "filament": Signal(lambda: 0.2 + (self.brightness_c("item") + self.noise("eye", 0.3) - 800) * 2e-4),
            "colour_pyrometer": Signal(self._colour_pyrometer),
            "base_voltage": Signal(lambda: 0.0125 * item.amperes**2),
            "base_temperature": Signal(lambda: p.ambient + 45 * item.warmth(self.time_s)),
            "damage": Signal(lambda: len(self.damage)),
        }

    @property
    def damage(self) -> list[str]:
        return [f"{name}: {harm}" for name, lamp in self.lamps.items() for harm in lamp.damage]

    def brightness_c(self, name: str) -> float:
        """The truth at the place that is sighted."""
        off_k = self.parameters.field[_PLACES.index(self.place)] if name == "item" else 0.0
        return self.lamps[name].brightness_c(self.time_s) + off_k

    def reply(self, kind: str, topic: str, data: Mapping[str, Any]) -> str | None:
        if topic == "nudge":
            change_ma = 1000 * (self._matching_setting(data) - self.settings[data["lamp"]])
            unseen_ma = 12 if data["by"] == "filament" else 1
            return "0" if abs(change_ma) < unseen_ma else f"{min(max(change_ma, -500), 500):.1f}"
        if topic == "burnt":
            return f"{self.lamps[data['lamp']].lit_s(self.time_s) / 3600:.1f}"
        asymmetry_k = 0.655 * 1373.15**2 / 14388 * math.log1p(self.parameters.asymmetry_percent / 100)
        known = {
            "asymmetry": 2 * asymmetry_k,
            "temperature_coefficient": self.parameters.temperature_coefficient,
            "aged": 25,
        }
        return f"{known[topic]:.2f}" if topic in known else super().reply(kind, topic, data)

    def act(self, topic: str, data: Mapping[str, Any]) -> None:
        if topic == "mount":
            self.stand, self.position = data["stand"], data["position"]
            for lamp in self.lamps.values():
                lamp.damage += [f"moved while it carried {lamp.amperes:g} A"] if lamp.amperes else []
        elif topic == "wavelength":
            self.wavelength_um = data["um"]
        elif topic == "pyrometer_range":
            self.range_from_c = data["low"]
        elif topic == "shift":
            self.place = data["place"]
        elif topic == "tap":
            self.tapping = data["tapping"]
        elif topic in ("ramp", "turn"):
            self._set(data["lamp"], data["amperes"] if topic == "ramp" else self._matching_setting(data), gently=True)

    def _set(self, name: str, amperes: float, gently: bool = False) -> None:
        self.settings[name] = amperes
        flowing = amperes * self.switches[name] * (1 + self.parameters.supply_error)
        self.lamps[name].drive(flowing, self.time_s, gently)

    def _switch(self, name: str, state: float) -> None:
        self.switches[name] = state
        self._set(name, self.settings[name])

    def _shunt(self, name: str) -> float:
        scatter_a = 1e-4 + (self.parameters.loose_contact_a if self.tapping and name == "item" else 0)
        return self.lamps[name].amperes + self.noise(name, scatter_a)

    def _comparator(self) -> float:
        """By how many percent the lamp in the first place looks the brighter."""
        item, reference = (
            lamp.log_radiance(self.brightness_c(name), self.wavelength_um) for name, lamp in self.lamps.items()
        )
        excess, p = (reference - item if self.position else item - reference), self.parameters
        percent = 100 * (math.exp(min(excess, 10)) * (1 + p.asymmetry_percent / 100) - 1)
        return p.comparator_gain * min(percent, _FULL_SCALE_PERCENT) + self.noise("comparator", p.noise_percent)

    def _colour_pyrometer(self) -> float:
        """It only compares: its own scale is 1 % off."""
        name = "item" if self.position else "reference"
        offset_k = self.parameters.range_offset * self.range_from_c
        return 1.01 * self.lamps[name].colour_c(self.brightness_c(name)) + offset_k + self.noise("colour", 0.03)

    def _matching_setting(self, data: Mapping[str, Any]) -> float:
        """Where the operator, watching the instrument, would leave the knob."""
        name, gauge = data["lamp"], self.signals[data["by"]].read
        sign = -1 if data["by"] == "comparator" and (name == "item") == bool(self.position) else 1
        lamp, low, high = self.lamps[name], 0.0, 1.1 * self.lamps[name].max_a
        try:
            for _ in range(22):
                middle = (low + high) / 2
                self.lamps[name] = tried = copy.copy(lamp)
                tried.drive(middle, self.time_s, gently=True)
                low, high = (low, middle) if sign * (gauge() - data.get("shown", 0)) > 0 else (middle, high)
        finally:
            self.lamps[name] = lamp
        return low / (1 + self.parameters.supply_error)


SCENE = Lamps
