import pytest

from daq.cli.views.bench import channels_view
from daq.cli.views.style import console

CHANNEL = {
    **{"value": 149.71234, "unit": "°C", "quality": "good", "state": "settling", "problem": None, "by_hand": False},
    **{"drift": 0.123, "instability": 0.0456, "amplitude_up": 0.21, "amplitude_down": 0.19, "period_s": 360},
    **{"undersampled": False, "eta_s": 4920, "eta_low_s": 1830, "eta_high_s": 7000},
}


@pytest.mark.parametrize(("language", "forecast"), [("en", "82 min (30–117)"), ("ru", "82 мин (30–117)")])
@pytest.mark.parametrize("width", [80, 100, 140])
@pytest.mark.parametrize("trace", [{}, {"trace": list(range(30))}])
def test_the_forecast_and_the_newest_samples_are_never_cut_off(monkeypatch, language, forecast, width, trace):
    monkeypatch.setenv("DAQ_LANG", language)
    terminal = console()
    terminal.width = width
    with terminal.capture() as shown:
        terminal.print(channels_view({"reference": CHANNEL | trace}, width))
    assert forecast in shown.get()
    assert ("█" in shown.get()) == bool(trace)
