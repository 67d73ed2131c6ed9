"""A scene is the physical world behind a simulated bench, with the operator who stands in it."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Signal:
    """A true quantity that an instrument can be wired to. Only a set point has `write`."""

    read: Callable[[], float]
    write: Callable[[float], None] | None = None


@dataclass(frozen=True)
class Room:
    """A scene's parameters extend these, and `[simulation.parameters]` sets them."""

    ambient: float = 22.0
    humidity: float = 48.0
    pressure_kpa: float = 99.8
    mains_v: float = 224.0
    mains_hz: float = 50.0
    defects: tuple[str, ...] = ()
    """The topics of the yes-or-no questions that the operator answers with no."""


class Scene:
    """The room alone. A subclass adds its item's signals, its physics in `step`, and the operator's part."""

    Parameters: ClassVar[type[Room]] = Room
    step_s: ClassVar[float] = 1.0

    def __init__(self, parameters: Room, seed: int) -> None:
        self.room = parameters
        self.seed = seed
        self.time_s = 0.0
        self.signals: dict[str, Signal] = {
            "ambient_temperature": Signal(lambda: parameters.ambient + self.noise("ambient", 0.02)),
            "humidity": Signal(lambda: parameters.humidity),
            "pressure": Signal(lambda: parameters.pressure_kpa),
            "mains_voltage": Signal(lambda: parameters.mains_v + self.noise("mains", 0.3)),
            "mains_frequency": Signal(lambda: parameters.mains_hz + self.noise("hertz", 0.005)),
        }
        self._steps = 0

    def advance(self, time_s: float) -> None:
        """Runs the physics in fixed steps, so that how often it is asked changes nothing."""
        while (self._steps + 1) * self.step_s <= time_s:
            self._steps += 1
            self.time_s = self._steps * self.step_s
            self.step()
        self.time_s = max(self.time_s, time_s)

    def step(self) -> None:
        """Moves the physics on by `step_s`."""

    def noise(self, stream: str, sigma: float) -> float:
        """Gaussian, and a function of seed, stream and time alone: the order of readings changes nothing."""
        digest = hashlib.blake2b(f"{self.seed}/{stream}/{self.time_s:.3f}".encode(), digest_size=16).digest()
        first, second = ((int.from_bytes(half) + 1) / 2**64 for half in (digest[:8], digest[8:]))
        return sigma * math.sqrt(-2 * math.log(first)) * math.cos(2 * math.pi * second)

    def stand_in(self, input_name: str, unit: str, writable: bool) -> Signal:
        """The signal for a channel that is named after none."""
        if writable:
            held = [0.0]
            return Signal(lambda: held[0], lambda value: held.__setitem__(0, value))
        names = {"ac_voltage": "mains_voltage", "frequency": "mains_frequency", "humidity": "humidity"}
        if unit == "°C" or input_name in names:
            return self.signals["ambient_temperature" if unit == "°C" else names[input_name]]
        level = {"Ω": 100.0, "A": 0.012, "mA": 12.0}.get(unit, 1.0)
        return Signal(lambda: level * (1 + self.noise(input_name, 2e-6)))

    def reply(self, kind: str, topic: str, data: Mapping[str, Any]) -> str | None:
        """What the operator would type, or None if not ready to answer yet. Changes nothing."""
        if kind == "yes_no":
            return "no" if topic in self.room.defects else "yes"
        if kind == "number" and topic in self.signals:
            return f"{self.signals[topic].read():.1f}"
        if kind == "confirm":
            return "ok"
        raise LookupError(f"the simulated operator cannot answer a question about '{topic}'")

    def act(self, topic: str, data: Mapping[str, Any]) -> None:
        """What the operator does before answering, such as aiming a pyrometer."""
