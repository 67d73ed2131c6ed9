"""When fitted curves will first meet a criterion of steadiness."""

from dataclasses import dataclass

import numpy as np

from daq.metrology.approach_fit import Complexes, Curves
from daq.metrology.series import Floats, Series
from daq.metrology.steady import Criterion

AHEAD_S = np.concatenate((np.arange(0, 600, 20.0), np.geomspace(600, 48 * 3600, 120)))
"""The times that are looked at. What comes later than the last is taken for never."""
_PARTS = 18


@dataclass(frozen=True)
class Rest:
    """Arrays have a row for each curve. A window is judged by the means of its equal parts."""

    criterion: Criterion
    limit: float
    proofs_s: Floats

    def soon_s(self, seen: Series, curves: Curves) -> Floats:
        """Over the windows that reach into the past, where the samples stand in for what the curves do not cover."""
        widths_s = self.proofs_s[:, None] / _PARTS
        edges_s = widths_s * np.arange(-_PARTS, _PARTS + 1)
        middles_s = edges_s[:, 1:] - widths_s / 2
        covered_s = np.maximum(middles_s, -curves.span_s)
        fitted = (curves.sizes[:, :, None] * np.exp(curves.rates[:, :, None] * covered_s[:, None])).sum(axis=1).real
        seconds, values = (seen.times_ms - seen.times_ms[-1]) / 1000, seen.values - seen.values[-1]
        areas = np.concatenate(([0], np.cumsum(np.diff(seconds) * (values[1:] + values[:-1]) / 2)))
        sampled = np.diff(np.interp(edges_s, seconds, areas)) / widths_s + seen.values[-1] - curves.levels[:, None]
        means = np.where(middles_s < covered_s, sampled, fitted)
        windows = np.lib.stride_tricks.sliding_window_view(means, _PARTS + 1, axis=1)
        return first_zero(self._excess(windows), np.arange(_PARTS + 1) / _PARTS) * self.proofs_s

    def later_s(self, sizes: Complexes, rates: Complexes) -> Floats:
        """Over the windows that begin now or later."""
        middles_s = self.proofs_s[:, None] * (np.arange(_PARTS) + 0.5) / _PARTS
        parts = np.exp(rates[:, None] * middles_s[:, :, None]) * sizes[:, None]
        return self.proofs_s + first_zero(self._excess((parts @ np.exp(rates[:, :, None] * AHEAD_S)).real), AHEAD_S)

    def _excess(self, parts: Floats) -> Floats:
        """The logarithm of the worst figure over its limit. The parts run along the second axis."""
        criterion = self.criterion
        means = parts if criterion.kind == "relative" else parts.reshape(len(parts), 3, _PARTS // 3, -1).mean(axis=2)
        shares = np.ptp(means, axis=1) / self.limit
        if criterion.kind == "drift" and criterion.instability:
            latest = parts[:, -round(_PARTS * criterion.instability_window_ms / criterion.proof_ms) :]
            shares = np.maximum(shares, 2 * latest.std(axis=1) / criterion.instability)
        return np.asarray(np.log(shares + 1e-300))


def first_zero(rows: Floats, places: Floats) -> Floats:
    """For each row, the place at which it first falls to zero. Infinite if it never does."""
    index, each = (rows <= 0).argmax(axis=1), np.arange(len(rows))
    before = np.maximum(0, index - 1)
    high, low = rows[each, before], rows[each, index]
    found = places[before] + (places[index] - places[before]) * high / np.where(index > 0, high - low, 1)
    return np.asarray(np.where(low <= 0, found, np.inf))
