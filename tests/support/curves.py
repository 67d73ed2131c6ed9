"""Made-up signals, and their live figures."""

import numpy as np

from daq.metrology.figures import figures
from daq.metrology.series import Series
from daq.metrology.steady import Criterion


def curve(shape, minutes, noise=0.0, seed=0, cadence_s=10, digit=None):
    seconds = np.arange(cadence_s, minutes * 60 + 1, cadence_s)
    values = shape(seconds) + np.random.default_rng(seed).normal(0, noise, len(seconds))
    return Series.of(seconds * 1000, np.round(values / digit) * digit if digit else values, cadence_s * 1000)


def without(series, indices):
    return Series.of(np.delete(series.times_ms, indices), np.delete(series.values, indices), series.cadence_ms)


def sawtooth(seconds, period_s):
    return np.interp(seconds % period_s, [0, 0.2 * period_s, period_s], [-1, 1, -1])


def now(series, criterion=None, **options):
    return figures(series, int(series.times_ms[-1]), criterion or Criterion(), **options)
