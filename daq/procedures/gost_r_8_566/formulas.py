"""The arithmetic of ГОСТ Р 8.566-96, sections 8, 11 and 12. Drift and instability are in `daq.metrology.stability`."""

import math
from collections.abc import Iterable, Sequence

from daq.metrology.statistics import ErrorBound, mean, stdev_of_mean

_STUDENT = {5: 2.78, 10: 2.26}
_K = 1.1


def size_deviation_percent(measured_mm: float, documented_mm: float) -> float:
    """8.1."""
    return (measured_mm - documented_mm) / documented_mm * 100


def largest_deviation(values: Sequence[float]) -> float:
    """From the mean: over bands (11.2.2), angles (11.5), positions (11.6) or readings (form Б.3)."""
    centre = mean(values)
    return max(abs(value - centre) for value in values)


def confidence_bound(series: Sequence[Sequence[float]], components: Iterable[float]) -> ErrorBound:
    """Formulas 2 to 7. Of several series of differences, the one that scatters most gives S."""
    squares = math.fsum(component**2 for component in components)
    s_mean = max(stdev_of_mean(differences) for differences in series)
    return ErrorBound(s_mean, _STUDENT[len(series[0])], _K * math.sqrt(squares), math.sqrt(squares / 3))
