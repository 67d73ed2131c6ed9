"""Student's coefficient, for any number of degrees of freedom, whole or not."""

import math
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from daq.metrology.series import Floats

_AS_NORMAL = 1e12
_NEGLIGIBLE = 60
"""The density is followed until it has fallen by e to this power."""


@lru_cache(maxsize=1024)
def student_coefficient(freedom: float, probability: float) -> float:
    """The t for which |T| ≤ t has that probability (GUM G.3.2)."""
    if not (freedom > 0 and 0 < probability < 1):
        raise ValueError("Student's coefficient needs at least two readings, and a probability between 0 and 1")
    normal = NormalDist().inv_cdf((1 + probability) / 2)
    if freedom >= _AS_NORMAL:
        return normal
    # With t = √ν·sinh(u) the density is cosh(u) to the power −ν, which is smooth and has no long tail.
    root, fall = math.sqrt(freedom), _NEGLIGIBLE / freedom
    end = fall + math.log1p(math.sqrt(-math.expm1(-2 * fall)))
    wanted, u = (1 - probability) * _area(freedom, 0, end), math.asinh(normal / root)
    for _ in range(200):  # from below, Newton's steps rise to the root and never pass it
        step = (_area(freedom, u, end) - wanted) / float(_density(freedom, np.array([u]))[0])
        u += step
        if step < 1e-14 * u:
            break
    return root * math.sinh(u)


def _density(freedom: float, u: Floats) -> Floats:
    return np.asarray(np.exp(-freedom * np.log1p(2 * np.sinh(u / 2) ** 2)))


def _area(freedom: float, start: float, end: float) -> float:
    nodes, weights = _rule()
    return (end - start) * float(weights @ _density(freedom, start + (end - start) * nodes))


@cache
def _rule() -> tuple[Floats, Floats]:
    """Gauss and Legendre's, in each of 40 equal parts of the way from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    return ((np.arange(40)[:, None] + (nodes + 1) / 2) / 40).ravel(), np.tile(weights / 80, 40)
