"""What the sensor characteristics share: a range, and inversion of the forward equation."""

from collections.abc import Callable


class OutOfRange(ValueError):
    """The value lies where the characteristic is not defined. Nothing is extrapolated."""


def invert(forward: Callable[[float], float], signal: float, low: float, high: float) -> float:
    """Solves a rising, nearly straight `forward` for its argument, to far below any sensor's error.

    The standards' inverse polynomials are approximations that miss by up to 0.014 K.
    """
    bottom, top = forward(low), forward(high)
    if not bottom <= signal <= top:
        raise OutOfRange(f"{signal:g} is outside the sensor's {bottom:.5g} to {top:.5g}")
    guess = low + (high - low) * (signal - bottom) / (top - bottom)
    for _ in range(50):
        here = forward(guess)
        step = (signal - here) * 1e-3 / (forward(guess + 1e-3) - here)
        guess += step
        if abs(step) < 1e-9:
            break
    return guess
