"""Repeated readings by ГОСТ Р 8.736-2011: gross errors, and the joining of errors into one bound at P = 0.95."""

import math
from collections.abc import Sequence

from daq.metrology.statistics import ErrorBound, mean, stdev, stdev_of_mean, student_t

K_95 = 1.1
"""Widens the root sum of squares of bounds whose distributions are uniform or unknown."""

# Of three readings, the test condemns any one that differs from two equal ones, by however little.
_FEWEST_TESTED = 4


def grubbs_limit(readings: int, significance: float = 0.05) -> float:
    """The two-sided critical value G_T of table А.1, for any number of readings from three."""
    freedom = readings - 2
    t = student_t(freedom + 1, 1 - significance / readings)
    return (readings - 1) / math.sqrt(readings) * math.sqrt(t * t / (freedom + t * t))


def gross_errors(values: Sequence[float], significance: float = 0.05) -> list[int]:
    """The positions of the readings that Grubbs' test excludes (section 6), in the order of their exclusion."""
    kept, excluded = dict(enumerate(values)), []
    while len(kept) >= _FEWEST_TESTED:
        rest = list(kept.values())
        centre = mean(rest)
        distance, position = max((abs(value - centre), position) for position, value in kept.items())
        if distance <= grubbs_limit(len(rest), significance) * stdev(rest):
            break
        excluded.append(position)
        del kept[position]
    return excluded


def systematic_bound(parts: Sequence[float], k: float = K_95) -> float:
    """Θ (section 8): the plain sum of one or two bounds, and k·√ΣΘ² of more."""
    return math.fsum(map(abs, parts)) if len(parts) < 3 else k * math.hypot(*parts)


def error_bound(readings: Sequence[float], systematic: Sequence[float]) -> ErrorBound:
    """The bound of the readings' mean (sections 7 to 9), given the bounds of its systematic parts."""
    theta = systematic_bound(systematic)
    s_theta = theta / math.sqrt(3) / (1 if len(systematic) < 3 else K_95)
    return ErrorBound(stdev_of_mean(readings), student_t(len(readings)), theta, s_theta)
