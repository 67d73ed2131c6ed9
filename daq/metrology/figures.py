"""Every live figure of a channel at one moment."""

from dataclasses import dataclass
from typing import Literal

from daq.metrology.forecast import Forecast, Forecaster, time_to_steady
from daq.metrology.oscillation import amplitudes, inertia_factor, recent_cycles
from daq.metrology.series import LONGEST_GAP_CADENCES, Series
from daq.metrology.stability import block_means, instability
from daq.metrology.steady import Criterion, is_calm, steady_given

State = Literal["no_data", "settling", "steady"]

_NOW = Forecast(0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Figures:
    """None stands for unknown."""

    state: State = "no_data"
    drift: float | None = None
    instability: float | None = None
    amplitude_up: float | None = None
    amplitude_down: float | None = None
    period_s: float | None = None
    undersampled: bool = False
    """The period holds fewer than ten samples, so the amplitudes may read low."""
    eta_s: float | None = None
    eta_low_s: float | None = None
    eta_high_s: float | None = None

    @property
    def forecast(self) -> Forecast | None:
        times_s = [one for one in (self.eta_s, self.eta_low_s, self.eta_high_s) if one is not None]
        return Forecast(*times_s) if times_s else None


def figures(
    series: Series,
    end_ms: int,
    criterion: Criterion,
    time_constant_s: float | None = None,
    output: Series | None = None,
    seek_cycles: bool = True,
    foresee: Forecaster = time_to_steady,
) -> Figures:
    """Amplitudes are over the recent whole cycles or, with no oscillation, the window of the drift."""
    if not series.between(end_ms - LONGEST_GAP_CADENCES * series.cadence_ms, end_ms):
        return Figures()
    cycles = recent_cycles(series, end_ms, output) if seek_cycles or criterion.kind == "cycles" else None
    if cycles is None:
        period_s, window = None, series.window(end_ms - criterion.drift_window_ms, end_ms)
    else:
        period_s, window = cycles.period_s, series.window(int(cycles.edges_ms[0]), int(cycles.edges_ms[-1]))
    up, down = amplitudes(window.values, inertia_factor(time_constant_s, period_s)) if window else (None, None)
    means = block_means(series, end_ms, 3, criterion.block_ms)
    spread = instability(series, end_ms, criterion.instability_window_ms)
    if criterion.kind == "drift":
        steady = is_calm(criterion, means, spread)
    else:
        steady = steady_given(series, end_ms, criterion, cycles, output) is not None
    forecast = _NOW if steady else foresee(series, end_ms, criterion, cycles, output)
    return Figures(
        state="steady" if steady else "settling",
        drift=None if means is None else max(means) - min(means),
        instability=spread,
        amplitude_up=up,
        amplitude_down=down,
        period_s=period_s,
        undersampled=cycles is not None and cycles.undersampled(series.cadence_ms),
        **(forecast._asdict() if forecast else {}),
    )
