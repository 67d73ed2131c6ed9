"""An uncertainty budget of independent inputs, by the GUM (ГОСТ Р 54500.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from daq.metrology.student import student_coefficient

PROBABILITY = 0.95
TWO_SIGMA = math.erf(math.sqrt(2))
"""The 95.45 % for which k is 2 at many degrees of freedom (GUM, table G.2)."""


@dataclass(frozen=True)
class Component:
    name: str
    standard: float
    """The input's standard uncertainty, in its own `unit`."""
    unit: str
    sensitivity: float = 1.0
    freedom: float = math.inf
    distribution: Literal["normal", "rectangular"] = "normal"

    @classmethod
    def within(cls, name: str, bound: float, unit: str, sensitivity: float = 1.0) -> "Component":
        """An input of which only the bounds ±`bound` are known (GUM 4.3.7)."""
        return cls(name, bound / math.sqrt(3), unit, sensitivity, distribution="rectangular")

    @property
    def contribution(self) -> float:
        return abs(self.sensitivity * self.standard)


@dataclass(frozen=True)
class Budget:
    components: Sequence[Component]
    probability: float = PROBABILITY

    @property
    def combined(self) -> float:
        """GUM 5.1.2."""
        return math.hypot(*(one.contribution for one in self.components))

    @property
    def freedom(self) -> float:
        """The effective degrees of freedom, by Welch and Satterthwaite (GUM G.4.1)."""
        shares = math.fsum(one.contribution**4 / one.freedom for one in self.components)
        return self.combined**4 / shares if shares else math.inf

    @property
    def coverage_factor(self) -> float:
        """Student's coefficient for `probability` (GUM G.6.4)."""
        return student_coefficient(self.freedom, self.probability)

    @property
    def expanded(self) -> float:
        return self.coverage_factor * self.combined
