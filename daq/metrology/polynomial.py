"""Polynomials fitted by least squares."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Fit:
    """Solved on an argument scaled to ±1: raw powers of 2000 °C would cost half the digits."""

    polynomial: Polynomial
    residuals: tuple[float, ...]
    """Each observation less the polynomial."""

    def at(self, x: float) -> float:
        return float(self.polynomial(x))

    def slope_at(self, x: float) -> float:
        return float(self.polynomial.deriv()(x))

    @property
    def coefficients(self) -> list[float]:
        """Of the powers of the unscaled argument, the constant first."""
        found = [float(one.real) for one in self.polynomial.convert().coef.tolist()]
        return found + [0.0] * (len(self.polynomial.coef) - len(found))


def fit_polynomial(x: ArrayLike, y: ArrayLike, degree: int) -> Fit:
    xs, ys = np.asarray(x, dtype=np.float64), np.asarray(y, dtype=np.float64)
    if len(set(xs.tolist())) <= degree:
        raise ValueError(f"a polynomial of degree {degree} needs at least {degree + 1} different points")
    polynomial = Polynomial.fit(xs, ys, degree)
    return Fit(polynomial, tuple((ys - polynomial(xs)).tolist()))
