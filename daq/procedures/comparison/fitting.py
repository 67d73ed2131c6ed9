"""An item's own coefficients, fitted to its points by least squares, and the lines that put them in a bench file."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from daq.bench.sensor import Platinum, Sensor
from daq.metrology.polynomial import fit_polynomial
from daq.metrology.rtd import Rtd, standard_rtd
from daq.metrology.series import Floats
from daq.procedures.comparison import words
from daq.procedures.comparison.thermometer import Fit, Thermometer
from daq.sequencer.result import Characteristic, Doubt, judged

C_FROM_BELOW = -50.0
"""Above this, C moves a Pt100 by less than 0.02 K, so no point there can tell it."""
_APART_K = 1.0
_ROWS = 20


class _Curve(NamedTuple):
    coefficients: dict[str, float]
    error_at: Callable[[float], float]
    signal_at: Callable[[float], float | None]
    bench_line: str | None


def lack_of_points(fit: Fit, points: Sequence[float]) -> str | None:
    """With no point to spare, any fit is exact and its residuals would prove nothing."""
    ordered = sorted(points)
    count = 1 + int((np.diff(ordered) >= _APART_K).sum())
    unknowns = 3 + (ordered[0] <= C_FROM_BELOW) if fit.degree is None else fit.degree + 1
    if count > unknowns:
        return None
    return (
        f"has {unknowns} coefficients, so it needs at least {unknowns + 1} different points, and the item has {count}"
    )


def fitted(item: Thermometer, sensor: Sensor | None, errors: Sequence[Characteristic]) -> Characteristic:
    """Its value is the largest residual."""
    assert item.fit is not None
    about: dict[str, Any] = {"subject": item.serial}
    if any(one.verdict == "incomplete" for one in errors) or (item.fit.degree is None and sensor is None):
        return judged("fit", "", None, "K", None, note=words.FIT_LACKS, **about)
    levels, found = np.array([one.details["reference"] for one in errors]), np.array([one.value for one in errors])
    reached = [*levels.tolist(), *(one.point or 0.0 for one in errors)]
    low, high = math.floor(10 * min(reached)) / 10, math.ceil(10 * max(reached)) / 10
    places = 1 + max(one.details["places"] for one in errors)
    steps = _round_steps(min(one.point or 0.0 for one in errors), max(one.point or 0.0 for one in errors))
    if item.fit.degree is not None:
        curve = _deviation(levels, found, item.fit.degree, sensor, sorted({low, *steps, high}), places)
    else:
        assert sensor is not None
        is_cold = min(one.point or 0.0 for one in errors) <= C_FROM_BELOW
        ohms = np.array([one.details["signal"] for one in errors])
        try:
            curve = _callendar_van_dusen(levels, ohms, sensor, (low, high), is_cold)
        except ValidationError:
            return judged("fit", "", None, "K", None, note=words.NOT_PLATINUM, **about)
    residuals = (found - np.array([curve.error_at(level) for level in levels.tolist()])).tolist()
    details = {
        "kind": "cvd" if item.fit.degree is None else "polynomial",
        "coefficients": curve.coefficients,
        "range": [low, high],
        "is_c_fitted": min(one.point or 0.0 for one in errors) <= C_FROM_BELOW,
        "residuals": residuals,
        "table": [{"temperature": at, "error": curve.error_at(at), "signal": curve.signal_at(at)} for at in steps],
        "signal_unit": sensor and sensor.unit,
        "bench_file": curve.bench_line,
        "places": places,
    }
    is_poor = any(abs(rest) > one.details["expanded_uncertainty"] for rest, one in zip(residuals, errors, strict=True))
    doubts = [Doubt("poor_fit", words.OF_ITEM.format(serial=item.serial, cause=words.POOR_FIT), channel=item.channel)]
    return judged("fit", "", max(residuals, key=abs), "K", None, details=details, doubts=doubts * is_poor, **about)


def _callendar_van_dusen(
    levels: Floats, ohms: Floats, sensor: Sensor, span: tuple[float, float], is_cold: bool
) -> _Curve:
    """R = R₀(1 + At + Bt² + C(t − 100)t³), with C only below 0 °C (IEC 60751). A C that is not fitted stays."""
    nominal = sensor.curve if isinstance(sensor.curve, Rtd) else standard_rtd("Pt100")
    assert nominal is not None
    hundreds, bend = levels / 100, np.where(levels < 0, (levels - 100) * levels**3, 0.0)
    kept_c = 0.0 if is_cold or span[0] > -_APART_K else nominal.c
    columns = [1 + kept_c * bend, hundreds, hundreds**2, *[bend / 1e8] * is_cold]
    r0, *rest = np.linalg.lstsq(np.column_stack(columns), ohms, rcond=None)[0].tolist()
    values = {
        "r0": r0,
        "a": rest[0] / r0 / 1e2,
        "b": rest[1] / r0 / 1e4,
        "c": rest[2] / r0 / 1e8 if is_cold else kept_c,
    }
    typed = {name: f"{value:.8g}" if name == "r0" else f"{value:.6e}" for name, value in values.items() if value}
    own = Sensor(Platinum.model_validate(typed | {"range": span}).thermometer(), is_nominal=False)
    keys = ", ".join(f"{name} = {value}" for name, value in typed.items())
    return _Curve(
        {name: float(value) for name, value in typed.items()},
        lambda celsius: sensor.temperature(own.signal(celsius)) - celsius,
        own.signal,
        f'sensor = {{ type = "platinum", {keys}, range = [{span[0]:g}, {span[1]:g}] }}',
    )


def _deviation(
    levels: Floats, errors: Floats, degree: int, sensor: Sensor | None, rows: Sequence[float], places: int
) -> _Curve:
    """The error as a polynomial of the true temperature. A bench file takes it as rows of corrections."""
    coefficients = [float(f"{one:.7g}") for one in fit_polynomial(levels, errors, degree).coefficients]

    def error_at(celsius: float) -> float:
        return math.fsum(one * celsius**power for power, one in enumerate(coefficients))

    corrections = {f"{at + error_at(at):.{places}f}": f"{-error_at(at):.{places}f}" for at in rows}
    return _Curve(
        {f"c{power}": one for power, one in enumerate(coefficients)},
        error_at,
        lambda celsius: sensor.signal(sensor.nearest(celsius + error_at(celsius))) if sensor else None,
        "correction = [" + ", ".join(f"[{at}, {added}]" for at, added in corrections.items()) + "]",
    )


def _round_steps(low: float, high: float) -> list[float]:
    step = next(
        one * 10.0**power for power in range(-1, 4) for one in (1, 2, 5) if one * 10.0**power * _ROWS >= high - low
    )
    inner = (round(count * step, 1) for count in range(math.ceil(low / step), math.floor(high / step) + 1))
    return sorted({low, *inner, high})
