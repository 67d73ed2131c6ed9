"""How well a platinum thermometer can measure the air (annex 2)."""

import math
from dataclasses import dataclass

# The standard gives the air's properties only in its example.
_VISCOSITY_M2_S = 23.9e-6
_CONDUCTIVITY_W_M_K = 2.5e-2
_PRANDTL = 0.72
_FLOW_REGIMES = ((80, 0.81, 0.40), (5e3, 0.695, 0.46), (5e4, 0.197, 0.6), (math.inf, 0.023, 0.8))
"""The Reynolds number up to which c and m of formula 14 hold."""
_LEAST_REYNOLDS = 5


@dataclass(frozen=True)
class Probe:
    calibration_error_k: float
    instrument_error_k: float
    lead_error_k: float
    diameter_m: float
    length_m: float
    emissivity: float
    current_a: float
    shielded: bool


@dataclass(frozen=True)
class MeasuringError:
    """Coefficients of heat transfer are in W/(m²·K), and errors in kelvin."""

    radiation: float
    reynolds: float
    nusselt: float
    convection: float
    self_heating: float
    wall_effect: float
    systematic: float
    total: float


def measuring_error(
    probe: Probe, ohms: float, air_k: float, wall_k: float, speed_m_s: float, allowed_k: float
) -> MeasuringError | None:
    """Formulas 1 to 3 and 10 to 15. None in air too still for the table of formula 14."""
    reynolds = speed_m_s * probe.diameter_m / _VISCOSITY_M2_S
    if reynolds < _LEAST_REYNOLDS:
        return None
    c, m = next((c, m) for most, c, m in _FLOW_REGIMES if reynolds <= most)
    nusselt = 1.14 * c * _PRANDTL**0.4 * reynolds**m
    convection = nusselt * _CONDUCTIVITY_W_M_K / probe.diameter_m
    # Formula 11 with its division done, so that it holds for a wall as warm as the air.
    radiation = 5.67e-8 * probe.emissivity * (air_k + wall_k) * (air_k**2 + wall_k**2)
    area_m2 = math.pi * probe.diameter_m * probe.length_m
    self_heating = 0.24 * probe.current_a**2 * ohms / ((radiation + convection) * area_m2)
    wall_effect = 0.0 if probe.shielded else -radiation / convection * (air_k - wall_k)

    def counted(error_k: float) -> float:
        return error_k if abs(error_k) > allowed_k / 20 else 0.0

    thermal = counted(self_heating) + counted(wall_effect)
    # The leads' error is a bound of either sign, so it may not cancel the others.
    systematic = thermal + math.copysign(counted(probe.lead_error_k), thermal)
    total = math.hypot(probe.calibration_error_k, probe.instrument_error_k, systematic / math.sqrt(3))
    return MeasuringError(radiation, reynolds, nusselt, convection, self_heating, wall_effect, systematic, total)
