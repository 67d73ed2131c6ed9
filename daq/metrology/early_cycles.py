"""The period of a control cycle that an approach still hides, or that has not yet come round three times."""

import math

import numpy as np

from daq.metrology.approach_fit import Curves
from daq.metrology.oscillation import is_on_off, switch_ons
from daq.metrology.series import Floats, Series

_LONGEST_S = 1800


def likely_periods_s(series: Series, end_ms: int, curves: Curves, output: Series | None) -> tuple[float, float] | None:
    """The shortest and the longest that it may be. None if nothing but noise lies on the approach."""
    start_ms = end_ms - round(curves.span_s * 1000)
    part = series.between(start_ms, end_ms)
    wave = _without_approach(part, curves)
    noise = float(np.square(np.diff(wave, 2)).mean()) / 6
    if (lag := _repeat_lag(wave)) is not None:
        period_s = lag * float(part.times_ms[-1] - part.times_ms[0]) / (len(wave) - 1) / 1000
        return period_s, period_s
    heater = None if output is None else output.between(start_ms, end_ms)
    if heater is not None and is_on_off(heater.values, is_output=True) and len(edges := switch_ons(heater)) > 1:
        period_s = float(np.diff(edges).min()) / 1000
        return period_s, period_s
    # What a great rise leaves over is the fit's own fault. A slow cycle turns the signal round, or nearly.
    is_swinging = wave.var() > 4 * noise and wave.std() > 0.02 * np.ptp(part.values[len(part) // 2 :])
    return None if not is_swinging else (min(_LONGEST_S / 2, curves.span_s / 3), min(_LONGEST_S, curves.span_s))


def _without_approach(part: Series, curves: Curves) -> Floats:
    """Each decay is let change its rate a little, which takes up what the set of curves is too coarse for."""
    seconds = np.linspace(0, (part.times_ms[-1] - part.times_ms[0]) / 1000, min(len(part), 720))
    values = np.interp(seconds, (part.times_ms - part.times_ms[0]) / 1000, part.values)
    strongest = (np.abs(curves.sizes * np.exp(-curves.rates * curves.span_s))).argmax(axis=1)
    rate = float(np.median(curves.rates[np.arange(len(strongest)), strongest].real))
    share, decay = seconds / seconds[-1], np.exp(rate * seconds)
    terms = np.array([np.ones(len(share)), share, decay, decay * share, decay * share**2]).T
    return np.asarray(values - terms @ np.linalg.lstsq(terms, values)[0])


def _repeat_lag(wave: Floats) -> int | None:
    count = len(wave)
    lags = np.arange(2 * count // 3)
    covariance = np.correlate(wave, wave, "full")[count - 1 :][lags]
    energy = np.cumsum(wave * wave)
    correlation = covariance / np.sqrt(
        energy[count - 1 - lags] * (energy[-1] - energy[lags] + wave[lags] ** 2) + 1e-300
    )
    opposite = np.flatnonzero(correlation < -0.15)
    if not len(opposite):
        return None
    later = correlation[opposite[0] :]
    if later.max() < max(0.4, 4.5 / math.sqrt(count)):
        return None
    first = int(np.argmax(later >= 0.7 * later.max()))
    peak = first + int(np.argmax(np.diff(later[first:], append=-1) < 0))
    return int(opposite[0]) + peak
