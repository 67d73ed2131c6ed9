"""The curves that could be behind an approach: a level and one or two decays, or a swing that dies away.

Every curve of a fixed set is fitted to the recent samples and weighed by how well it explains them for its number of
parameters. A sample of them then stands for what is known, so that their spread gives a forecast its range.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daq.metrology.oscillation import HORIZON_MS
from daq.metrology.series import LONGEST_GAP_CADENCES, Floats, Series

Complexes = NDArray[np.complex128]

DRAWS = 48
_BINS, _LEAST_SAMPLES = 32, 9
_SHORTER = 1.4
"""Each window that is tried is so much shorter than the last."""
_MISFIT = 0.005
"""No curve is trusted to follow a sample more closely than this share of its distance from the present value."""
_FITS = 1.5
"""The largest mean square of the residuals, in units of their expected size, at which a window is one approach."""
_LEAST_SPREAD = 2.0
"""The set of curves has steps, so even a perfect fit leaves its neighbours a chance."""
_ODDS_OF_TWO, _ODDS_OF_RAMP = 0.15, 0.03
"""How likely a second decay or a swing, and a ramp, are beforehand, beside a single decay."""
_STRAIGHT = -1 / 500
"""A decay so slow stands for a ramp."""


@dataclass(frozen=True)
class Curves:
    """Each is level + Σ size·exp(rate·t), with t in seconds from now. The faster of the two terms comes first."""

    levels: Floats
    sizes: Complexes
    rates: Complexes
    span_s: float
    """How far back they hold."""
    scatter: float
    """The deviation of a single sample about a smooth curve."""
    unexplained: float
    """That of a mean about these curves, with any control cycle in it."""


class _Shapes(NamedTuple):
    """In units of the window's length, for a row each."""

    rates: Complexes
    terms: NDArray[np.float64]
    """Two columns u and v over the bins, and then u², uv and v²."""
    log_odds: Floats
    is_single: NDArray[np.bool_]


class _Means(NamedTuple):
    values: Floats
    whole: NDArray[np.bool_]
    """False for a bin that has a gap in it."""
    scatter: float
    noise: float
    """That of a mean."""
    independent: float


def fit_approach(series: Series, end_ms: int, slack: float, floor: float) -> Curves | None:
    """From the longest recent window that is one approach. Scatter up to `slack` is put down to a control cycle.

    What differs by less than `floor` is taken for equal.
    """
    spans_ms, found = list(_spans_ms(series, end_ms)), None
    tried, longest, shortest = 0, 0, len(spans_ms)
    while longest < shortest:  # the longest first, and then by halves: what is shorter than a window that fits, fits
        part = series.between(end_ms - spans_ms[tried] - series.cadence_ms, end_ms)
        if (curves := _fit(_means(part, spans_ms[tried]), spans_ms[tried] / 1000, slack, floor)) is None:
            longest = tried + 1
        else:
            found, shortest = curves, tried
        tried = (longest + shortest) // 2
    return found


def _spans_ms(series: Series, end_ms: int) -> Iterator[int]:
    times = series.between(end_ms - HORIZON_MS, end_ms).times_ms
    span_ms = float(times[-1] - times[0]) if len(times) else 0
    while span_ms and len(times) - times.searchsorted(times[-1] - span_ms) >= _LEAST_SAMPLES:
        yield int(span_ms)
        span_ms /= _SHORTER


def _means(part: Series, span_ms: int) -> _Means:
    each = max(2, 2 * len(part) // _BINS)
    grid = part.times_ms[-1] + span_ms * ((np.arange(_BINS * each) + 0.5) / (_BINS * each) - 1)
    values = np.interp(grid, part.times_ms, part.values).reshape(_BINS, each).mean(axis=1)
    waits = np.diff(part.times_ms)[np.maximum(0, part.times_ms.searchsorted(grid) - 1)]
    whole = (waits <= LONGEST_GAP_CADENCES * part.cadence_ms).reshape(_BINS, each).all(axis=1)
    # Third and fourth differences leave little of a smooth curve. Those of the means also show a fast cycle.
    late = part.values[-max(_LEAST_SAMPLES, len(part) // 3) :]
    scatter = math.sqrt(float(np.square(np.diff(late, 3)).mean()) / 20)
    of_samples = scatter / math.sqrt(max(1, len(part) / _BINS))
    of_means = float(np.median(np.abs(np.diff(values[_BINS // 3 :], 4)))) / 0.6745 / math.sqrt(70)
    return _Means(values, whole, scatter, max(of_samples, of_means), min(1, len(part) / _BINS))


def _fit(means: _Means, span_s: float, slack: float, floor: float) -> Curves | None:
    if means.whole.sum() < _BINS // 2:
        return None
    values = means.values - means.values[-1]
    misfits = _MISFIT * np.maximum.accumulate(np.abs(values)[::-1])[::-1]
    noise = math.hypot(means.noise, floor)
    while True:
        weights = means.whole / (noise * noise + misfits * misfits)
        fits = _Fits(values, weights)
        best = int(fits.squares.argmin())
        excess = fits.squares[best] / (means.whole.sum() - 5)
        if excess <= _FITS:
            break
        if noise >= slack:
            return None
        noise = min(slack, noise * max(1.3, math.sqrt(excess)))
    # Residuals that run in waves say less than so many independent ones would.
    rest = fits.residuals(best) * np.sqrt(weights)
    alike = min(0.9, max(0.0, float(rest[1:] @ rest[:-1] / (rest @ rest + 1e-9))))
    spread = max(excess * (1 + alike) / (1 - alike), _LEAST_SPREAD / means.independent)
    levels, sizes, rates = fits.draw(spread)
    return Curves(
        levels + means.values[-1], sizes, rates / span_s, span_s, means.scatter, noise * math.sqrt(max(1, excess))
    )


class _Fits:
    """Weighted least squares for all the shapes at once."""

    def __init__(self, values: Floats, weights: Floats) -> None:
        shapes = self._shapes = _shapes()
        total, self._mean = weights.sum(), float(weights @ values / weights.sum())
        self._values = centred = values - self._mean
        u, v, uu, uv, vv = shapes.terms @ weights
        yu, yv = shapes.terms[:2] @ (weights * centred)
        self._means = np.array([u, v]) / total
        self._uu, self._uv, vv = uu - u * u / total, uv - u * v / total, vv - v * v / total
        self._uu += 1e-12 * uu
        self._rest = np.maximum(vv - self._uv**2 / self._uu, 1e-12 * total)
        """What is left of v² once u has taken its part."""
        self._b = (yv - yu * self._uv / self._uu) / self._rest
        self._a = (yu - self._b * self._uv) / self._uu
        self.squares: Floats = np.maximum(0, weights @ centred**2 - self._a * yu - self._b * yv)

    def residuals(self, index: int) -> Floats:
        u, v = self._shapes.terms[:2, index] - self._means[:, index, None]
        return np.asarray(self._values - self._a[index] * u - self._b[index] * v)

    def draw(self, spread: float) -> tuple[Floats, Complexes, Complexes]:
        """Levels, sizes and rates. `spread` multiplies the variances."""
        shapes = self._shapes
        own_a, own_b = np.sqrt(spread / self._uu), np.sqrt(spread / self._rest) * ~shapes.is_single
        # A size that the samples fix more closely was less likely to come out just so.
        occam = (
            own_a
            / (np.abs(self._a) + own_a)
            * np.where(shapes.is_single, 1, own_b / (np.abs(self._b) + own_b + 1e-300))
        )
        log_odds = shapes.log_odds + np.log(occam + 1e-300) - self.squares / (2 * spread)
        summed = np.cumsum(np.exp(log_odds - log_odds.max()))
        drawn = summed.searchsorted((np.arange(DRAWS) + 0.5) / DRAWS * summed[-1])
        off_a, off_b = _deviates() * (own_a[drawn], own_b[drawn])
        a, b = self._a[drawn] + off_a - off_b * self._uv[drawn] / self._uu[drawn], self._b[drawn] + off_b
        rates = shapes.rates[drawn]
        swings = rates[:, :1].imag != 0
        sizes = np.where(swings, np.array([a - 1j * b, a + 1j * b]).T / 2, np.array([a, b]).T) * np.exp(rates)
        return self._mean - a * self._means[0, drawn] - b * self._means[1, drawn], sizes, rates


@cache
def _deviates() -> Floats:
    """Fixed, so that the same samples always give the same forecast."""
    return np.random.default_rng(0).standard_normal((2, DRAWS))


@cache
def _shapes() -> _Shapes:
    decays = -1 / np.geomspace(1 / _BINS, 12, 300)
    singles = [(rate, rate) for rate in decays]
    pairs = [(fast, fast / ratio) for fast in decays[:230] for ratio in np.geomspace(1.5, 30, 10)]
    ramps = [(fast, _STRAIGHT) for fast in decays[:200:2]]
    turns = (complex(rate, -rate * ratio) for rate in decays[:220:6] for ratio in np.geomspace(0.3, 8, 40))
    swings = [(rate, rate.conjugate()) for rate in turns if 0.5 < rate.imag < _BINS]
    rates = np.array([*singles, *pairs, *ramps, *swings], dtype=np.complex128)
    is_single = np.arange(len(rates)) < len(singles)
    waves = np.exp(rates.T[:, :, None] * (np.arange(_BINS) + 0.5) / _BINS)
    u, v = waves[0].real, np.where(rates[:, :1].imag != 0, waves[0].imag, waves[1].real) * ~is_single[:, None]
    kinds = ((singles, 1), (pairs, _ODDS_OF_TWO), (ramps, _ODDS_OF_RAMP), (swings, _ODDS_OF_TWO))
    odds = np.concatenate([np.full(len(kind), share / len(kind)) for kind, share in kinds])
    return _Shapes(rates, np.array([u, v, u * u, u * v, v * v]), np.log(odds), is_single)
