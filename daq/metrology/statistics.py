"""Means, deviations and confidence bounds of repeated readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from daq.metrology.student import student_coefficient


def mean(values: ArrayLike) -> float:
    data = np.asarray(values, dtype=np.float64)
    return float(data[0] + (data - data[0]).sum() / len(data))


def stdev(values: ArrayLike) -> float:
    """Sample deviation, with n − 1. Two passes: running sums lose every digit at 10⁷ ± 0.1."""
    data = np.asarray(values, dtype=np.float64)
    if len(data) < 2:
        raise ValueError("a deviation needs at least two readings")
    residuals = data - mean(data)
    return math.sqrt(float((residuals * residuals).sum()) / (len(data) - 1))


def stdev_of_mean(values: ArrayLike) -> float:
    return stdev(values) / math.sqrt(np.size(values))


def student_t(readings: int, probability: float = 0.95) -> float:
    """The two-sided Student coefficient for the mean of so many readings."""
    return student_coefficient(readings - 1, probability)


def student_as_printed(readings: int) -> float:
    """At P = 0.95: to two decimals where the blackbody methods print it so, and exact elsewhere."""
    return {5: 2.78, 10: 2.26}.get(readings) or student_t(readings)


def largest_deviation(values: Sequence[float]) -> float:
    """From their mean."""
    centre = mean(values)
    return max(abs(value - centre) for value in values)


def within(value: float, limit: float) -> bool:
    """value ≤ limit, unrounded, except that binary noise (500.3 − 500 > 0.3) decides nothing."""
    return value <= limit or math.isclose(value, limit, rel_tol=1e-10)


@dataclass(frozen=True)
class ErrorBound:
    """Random and systematic parts joined into one bound (РТ-МП-6934-442-2020, formulas 7–10)."""

    s_mean: float
    student: float
    theta: float
    s_theta: float

    @property
    def epsilon(self) -> float:
        return self.student * self.s_mean

    @property
    def k(self) -> float:
        spread = self.s_mean + self.s_theta
        return (self.epsilon + self.theta) / spread if spread else 0.0

    @property
    def s_total(self) -> float:
        return math.hypot(self.s_mean, self.s_theta)

    @property
    def terms(self) -> dict[str, float]:
        """For a protocol."""
        return {
            name: getattr(self, name) for name in ("theta", "s_theta", "s_mean", "student", "epsilon", "k", "s_total")
        }

    @property
    def delta(self) -> float:
        return self.k * self.s_total
