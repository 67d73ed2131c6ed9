"""A tungsten ribbon lamp: its brightness against its current, its warming base, its ageing, and what ruins it."""

import math
from dataclasses import dataclass, field

import numpy as np

TOP_A = 26.65
_CELSIUS = np.arange(700.0, 2600.0, 0.5)
_AMPERES = np.polynomial.polynomial.polyval((_CELSIUS - 1400) / 1000, (15.359, 15.203, 7.552, -3.132, -0.866, 3.083))
"""A smooth curve through the example of ГОСТ Р 8.790-2012, annex Д."""
_COLOUR_GAP_PER_K = 4.7e-5
"""1/S − 1/T_c, which for tungsten hardly changes with temperature."""
_ZERO_C_K = 273.15
_C2_UM_K = 14388.0
_RED_UM = 0.655
_FASTEST_SHARE_PER_S = 0.04 / 60
_SAVED_UP_S = 2.0
"""Resting earns no right to a large step: only this many seconds' worth of ramp may come at once."""
_HARM_K = 3.0


def colour_of(brightness_c: float, gap_per_k: float = _COLOUR_GAP_PER_K) -> float:
    return 1 / (1 / (brightness_c + _ZERO_C_K) - gap_per_k) - _ZERO_C_K


@dataclass
class RibbonLamp:
    """The current is constant between calls of `drive`, so the state is worked out only when it is asked for."""

    scale: float = 1.0
    """Its current against that of the lamp of annex Д."""
    base_lag_s: float = 300.0
    cold_base_k: float = 6.0
    """How much dimmer it is at I_max until its base has warmed."""
    ageing_k_per_h: float = 0.0
    """At I_max."""
    bluer_k: float = 0.0
    """How far its colour temperature is above the usual at 2000 K."""
    amperes: float = 0.0
    damage: list[str] = field(default_factory=list)
    _since_s: float = 0.0
    _warmth: float = 0.0
    _aged_k: float = 0.0
    _lit_s: float = 0.0
    _allowance_a: float = 0.0

    @property
    def max_a(self) -> float:
        return TOP_A * self.scale

    def drive(self, amperes: float, time_s: float, gently: bool = False) -> None:
        """Records whatever clause 6.8 forbids. `gently` stands for a careful hand on the knob."""
        fastest = _FASTEST_SHARE_PER_S * self.max_a
        self._allowance_a = min(self._allowance_a + fastest * (time_s - self._since_s), fastest * _SAVED_UP_S)
        self._warmth, self._aged_k, self._lit_s = self.warmth(time_s), self._aged(time_s), self.lit_s(time_s)
        step = 0.0 if gently else abs(amperes - self.amperes)
        if step > self._allowance_a + 1e-6 or not 0 <= amperes <= 1.1 * self.max_a:
            self.damage.append(f"from {self.amperes:g} to {amperes:g} A at {time_s:g} s")
        self._allowance_a = max(self._allowance_a - step, 0)
        self.amperes, self._since_s = amperes, time_s

    def settled_c(self, amperes: float) -> float:
        """The brightness temperature at 0.655 µm of the new lamp in equilibrium."""
        own = abs(amperes) / self.scale
        return float(np.interp(own, _AMPERES, _CELSIUS)) if own > _AMPERES[0] else _CELSIUS[0] * own / _AMPERES[0]

    def brightness_c(self, time_s: float) -> float:
        share = self.amperes / self.max_a
        lagging_k = self.cold_base_k * (share**2 - self.warmth(time_s))
        return self.settled_c(self.amperes) - lagging_k + share * (self._aged(time_s) + _HARM_K * bool(self.damage))

    def colour_c(self, brightness_c: float) -> float:
        return colour_of(brightness_c, _COLOUR_GAP_PER_K + self.bluer_k / 2000**2)

    def log_radiance(self, brightness_c: float, wavelength_um: float) -> float:
        """By Wien's law, but for a term that is the same for every lamp."""
        red = 1 / (_RED_UM * (brightness_c + _ZERO_C_K))
        return -_C2_UM_K * (red + (1 / wavelength_um - 1 / _RED_UM) / (self.colour_c(brightness_c) + _ZERO_C_K))

    def warmth(self, time_s: float) -> float:
        """Of the base: 0 in the cold, 1 in equilibrium at I_max."""
        final = (self.amperes / self.max_a) ** 2
        return final + (self._warmth - final) * math.exp((self._since_s - time_s) / self.base_lag_s)

    def lit_s(self, time_s: float) -> float:
        return self._lit_s + (time_s - self._since_s) * (self.amperes > 0.1 * self.max_a)

    def _aged(self, time_s: float) -> float:
        return self._aged_k + self.ageing_k_per_h * (time_s - self._since_s) / 3600 * (self.amperes / self.max_a) ** 12
