"""The step in which an instrument reads, as far as its readings show it."""

import numpy as np

from daq.metrology.series import Floats

_MOST_DECIMALS = 4
_FOR_A_MULTIPLE, _FOR_A_LADDER = 4, 8
"""So many different readings show a step of several digits, and one that is no round number."""


def last_decimal(values: Floats) -> float:
    """The last place of numbers as they were written down. Zero for computed ones, which have no end."""
    for places in range(_MOST_DECIMALS + 1):
        if np.abs(values - np.round(values, places)).max() < 1e-9:
            return 10.0**-places
    return 0.0


def reading_step(values: Floats, coarsest: float) -> float:
    """A scale read to 0.05 and a sensor that counts sixteenths are coarser than their last decimal."""
    distinct, step = np.unique(values), last_decimal(values)
    if step and len(distinct) >= _FOR_A_MULTIPLE:
        multiple = step * float(np.gcd.reduce(np.round(distinct / step).astype(np.int64)))
        step = multiple if multiple <= coarsest else step
    if _FOR_A_LADDER <= len(distinct) <= len(values) / 2 and (rung := float(np.diff(distinct).min())) <= coarsest:
        step = max(step, rung)
    return float(f"{min(step, coarsest):.6g}")


def moves_by(values: Floats, step: float) -> bool:
    """Whether two readings are one step apart. Round readings that stand still prove no step."""
    return bool((np.diff(np.unique(values)) < 1.5 * step).any())
