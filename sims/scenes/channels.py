"""The measuring system of an engine test stand, with a source on each of its inputs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sims.scene import Room, Scene, Signal

# The inverse polynomial of type L from 0 °C up, ГОСТ Р 8.585-2001
# fmt: off
_TYPE_L = (
    7.2069422e-3, 1.5775525e1, -0.2261183, 9.4286756e-3, -3.5394655e-4,
    1.0050886e-5, -1.9323678e-7, 2.3816891e-9, -1.7130654e-11, 5.4857331e-14,
)
# fmt: on
_TURBINE = (2.0, 7.2, 1e-4)
"""Litres an hour by hertz, from the constant term up."""
_SWITCHES = {"emf": "calibrator_on", "ohms": "calibrator_on", "milliamps": "calibrator_on", "hertz": "generator_on"}
_SOURCES = ("loop", "press", "moist_air", "stand_rig", "check_rig", *_SWITCHES, *_SWITCHES.values())
_FLUX_RADIUS_M, _MIRROR_HZ = 0.372, 21.35


@dataclass(frozen=True)
class ChannelsParameters(Room):
    """`gain`, `noise` and `hysteresis` are shares of a channel's reading, span and span."""

    humidity: float = 58.0
    gain: float = 1e-4
    noise: float = 5e-6
    hysteresis: float = 4e-5
    offsets: dict[str, float] = field(default_factory=dict)
    """By channel, in its own unit."""
    open_circuits: tuple[str, ...] = ()
    outputs_on: bool = False
    """True for sources with no switch on the bench."""
    block: float = 24.0
    soaked_h: float = 3.5
    turbine_error: float = 3e-4
    particle_error: float = 0.003
    threshold_kgf: float = 0.05
    stiffness_kgf_per_mm: float = 12.0


class Channels(Scene):
    Parameters = ChannelsParameters

    def __init__(self, parameters: ChannelsParameters, seed: int) -> None:
        super().__init__(parameters, seed)
        self.parameters = p = parameters
        self.held = dict.fromkeys(_SOURCES, 0.0) | dict.fromkeys(_SWITCHES.values(), float(p.outputs_on))
        self._rising = True
        self.signals |= {name: self._source(name) for name in _SOURCES}
        self.signals |= {"barometer": Signal(lambda: p.pressure_kpa), "block": Signal(lambda: p.block)}
        applied = self._applied
        for name in ("p_oil", "p_fuel"):
            self._channel(name, 600, lambda: (applied("loop") - 4) / 16 * 600)
        self._channel("p_inlet", 250, lambda: applied("press") + p.pressure_kpa)
        self._channel("t_junction", 0, lambda: p.block + 0.04)
        self._channel("t_gas", 600, lambda: _type_l(applied("emf") + _type_l_mv(self.signals["t_junction"].read())))
        self._channel("u_gas", 50, lambda: applied("emf"))
        self._channel("t_air", 200, lambda: _platinum(applied("ohms") / 100))
        self._channel("t_fuel", 100, lambda: _platinum(applied("ohms") / 1000))
        self._channel("r_air", 120, lambda: applied("ohms"))
        self._channel("n_rotor", 1500, lambda: applied("hertz"))
        self._channel("f_turbine", 50, lambda: applied("hertz"))
        self._channel("q_fuel", 3000, lambda: _polynomial(_TURBINE, applied("hertz")))
        self._channel("rh_inlet", 100, lambda: (applied("milliamps") - 4) / 16 * 100)
        self._channel("rh_sensor", 16, lambda: 4 + (applied("moist_air") * 1.01 + 0.2) / 100 * 16)
        self._channel("thrust", 10_000, lambda: applied("stand_rig") + applied("check_rig") * 1.0004)

    def reply(self, kind: str, topic: str, data: Mapping[str, Any]) -> str | None:
        p = self.parameters
        if topic == "soak":
            return f"{p.soaked_h:g}"
        if topic == "threshold":
            return f"{p.threshold_kgf * (1 + self._scatter(topic, data, 0.1)):.3f}"
        if topic == "stiffness":
            return f"{p.stiffness_kgf_per_mm * data['shift_mm'] + self._scatter(topic, data, 0.1):.1f}"
        if topic.startswith("prover_"):
            return self._prover(topic.removeprefix("prover_"), data)
        if topic.startswith("particle_"):
            return f"{self._anemometer(topic.removeprefix('particle_'), data):.2f}"
        return super().reply(kind, topic, data)

    def _source(self, name: str) -> Signal:
        def write(value: float) -> None:
            if value != self.held[name] and name not in _SWITCHES.values():
                self._rising = value > self.held[name]
            self.held[name] = value

        return Signal(lambda: self.held[name], write)

    def _applied(self, source: str) -> float:
        return self.held[source] if source not in _SWITCHES or self.held[_SWITCHES[source]] else 0.0

    def _channel(self, name: str, span: float, true: Callable[[], float]) -> None:
        p = self.parameters

        def read() -> float:
            if name in p.open_circuits:
                return 1e30
            lag = p.hysteresis * span / 2 * (-1 if self._rising else 1)
            return true() * (1 + p.gain) + p.offsets.get(name, 0) + lag + self.noise(name, p.noise * span)

        self.signals[name] = Signal(read)

    def _scatter(self, stream: str, data: Mapping[str, Any], sigma: float) -> float:
        """The same for one measurement, whenever the operator is asked about it."""
        return Scene(self.room, self.seed).noise(f"{stream}/{sorted(data.items())}", sigma)

    def _prover(self, what: str, data: Mapping[str, Any]) -> str:
        flow_l_s = data["flow_l_s"] * (1 + self._scatter("flow", data, 4e-4))
        time_s = data["litres"] / flow_l_s
        sensed_l_h = 3600 * flow_l_s * (1 + self.parameters.turbine_error)
        constant, linear, square = _TURBINE
        hertz = (math.sqrt(linear**2 + 4 * square * (sensed_l_h - constant)) - linear) / (2 * square)
        return {"pulses": f"{hertz * time_s:.0f}", "time": f"{time_s:.4f}", "fuel": f"{self.room.ambient:.1f}"}[what]

    def _anemometer(self, what: str, data: Mapping[str, Any]) -> float:
        true = float(data["point"]) * 1.004
        if what == "mean":
            return true * (1 + self.parameters.particle_error + self._scatter(what, data, 5e-4))
        if what == "speed":
            return 2 * math.pi * _FLUX_RADIUS_M * _MIRROR_HZ * (1 + self._scatter(what, data, 1e-3))
        return {"true": true, "mirror": _MIRROR_HZ, "stdev": true * 0.002}[what]


def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


def _type_l(millivolts: float) -> float:
    return _polynomial(_TYPE_L, millivolts)


def _type_l_mv(celsius: float) -> float:
    millivolts = celsius * 0.065
    for _ in range(6):
        millivolts += (celsius - _type_l(millivolts)) * 0.065
    return millivolts


def _platinum(ratio: float) -> float:
    """α = 0.00391 °C⁻¹, by ГОСТ 6651-2009."""
    if ratio < 1:
        return _polynomial((0, 251.903, 8.80035, -2.91506, 1.67611), ratio - 1)
    a, b = 3.9690e-3, -5.841e-7
    return (math.sqrt(max(0, a * a - 4 * b * (1 - ratio))) - a) / (2 * b)


SCENE = Channels
