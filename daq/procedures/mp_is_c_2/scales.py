"""From a measured quantity to the signal that a source must apply for it, and back."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.polynomial import Polynomial

from daq.metrology.characteristic import invert
from daq.metrology.rtd import Rtd
from daq.metrology.thermocouple import Thermocouple

_DEEPEST_VACUUM = 0.95
"""Of the atmosphere (8.3.2.1)."""
_SLOPE_STEP_K = 0.5


@dataclass(frozen=True)
class Scale:
    """The second argument of `signal` and `value` is an offset: the atmosphere, or the cold junction."""

    signal_unit: str
    signal: Callable[[float, float], float]
    """Rounded to what can be dialled. No error comes of that: the true value is worked back from what was set."""
    value: Callable[[float, float], float]
    slope: Callable[[float], float] = lambda _: 1.0
    """Signal per unit of the quantity, which turns an error of one into an error of the other (formula 17)."""


def direct(unit: str) -> Scale:
    return Scale(unit, lambda value, _: value, lambda signal, _: signal)


def over_atmosphere(unit: str) -> Scale:
    """Formula 1: absolute pressure from a source of gauge pressure."""
    return Scale(
        unit,
        lambda value, air: _dialled(max(value - air, -_DEEPEST_VACUUM * air)),
        lambda gauge, air: gauge + air,
    )


def linear(values: tuple[float, float], signals: tuple[float, float], signal_unit: str) -> Scale:
    """A transmitter. The way back is formulas 41 and 42, with the lower end of the range added."""
    slope = (signals[1] - signals[0]) / (values[1] - values[0])
    return Scale(
        signal_unit,
        lambda value, _: _dialled(signals[0] + (value - values[0]) * slope),
        lambda signal, _: values[0] + (signal - signals[0]) / slope,
        lambda _: slope,
    )


def of_thermocouple(couple: Thermocouple) -> Scale:
    return Scale(
        "mV",
        lambda celsius, cold: round(couple.emf_mv(celsius, cold), 3) + 0.0,  # never −0
        couple.temperature,
        _local_slope(couple.emf_mv, couple.low, couple.high),
    )


def of_rtd(rtd: Rtd) -> Scale:
    return Scale(
        "Ω",
        lambda celsius, _: round(rtd.resistance(celsius), 3),
        lambda ohms, _: rtd.temperature(ohms),
        _local_slope(rtd.resistance, rtd.low, rtd.high),
    )


def of_turbine(flow: Polynomial, top_hz: float) -> Scale:
    """`flow` must rise from 0 Hz to `top_hz`."""

    def hertz(value: float) -> float:
        return invert(lambda frequency: float(flow(frequency)), value, 0, top_hz)

    return Scale(
        "Hz",
        lambda value, _: _dialled(hertz(value)),
        lambda frequency, _: float(flow(frequency)),
        lambda value: 1 / float(flow.deriv()(hertz(value))),
    )


def _local_slope(curve: Callable[[float], float], low: float, high: float) -> Callable[[float], float]:
    def slope(celsius: float) -> float:
        below, above = max(low, celsius - _SLOPE_STEP_K), min(high, celsius + _SLOPE_STEP_K)
        return (curve(above) - curve(below)) / (above - below)

    return slope


def _dialled(value: float) -> float:
    return float(f"{value:.6g}")
