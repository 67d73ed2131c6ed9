"""Published values, and what this installation makes of them."""

from collections.abc import Iterator
from typing import NamedTuple

from daq.bench.sensor import Sensor, sensor_of
from daq.metrology.its90 import reference_ratio
from daq.metrology.statistics import mean, stdev, student_t
from daq.metrology.uncertainty import TWO_SIGMA, Budget, Component

_RATIOS = {-189.3442: 0.21585975, -38.8344: 0.84414211, 231.928: 1.89279768, 660.323: 3.37600860, 961.78: 4.28642053}
_OF_IPQ = {"type": "its90", "r_tpw": 25.319871, "subranges": [{"range": [0, 419.527], "a": -1.2134e-4, "b": -9.919e-6}]}
_TABLES = (
    ("ГОСТ 6651-2009", "Pt100", 0.005, {-100: 60.26, 100: 138.51, 850: 390.48}),
    ("ГОСТ 6651-2009", "100П", 0.005, {-100: 59.64, 100: 139.11, 850: 395.16}),
    ("ГОСТ 6651-2009", "100М", 0.005, {-100: 56.54, 200: 185.60}),
    ("ГОСТ 6651-2009", "100М426", 0.005, {-50: 78.70, 200: 185.20}),
    ("ГОСТ 6651-2009", "100Н", 0.005, {-60: 69.45, 100: 161.72, 180: 223.21}),
    ("NIST ITS-90", "K", 0.0005, {-100: -3.554, 500: 20.644, 1000: 41.276}),
    ("NIST ITS-90", "S", 0.0005, {100: 0.646, 1000: 9.587}),
    ("ГОСТ Р 8.585-2001", "L", 0.0005, {-100: -5.641, 800: 66.466}),
)
"""Each with half of its last digit."""


class Check(NamedTuple):
    source: str
    what: str
    published: float
    found: float
    allowed: float

    @property
    def agrees(self) -> bool:
        return abs(self.found - self.published) <= self.allowed


def checks() -> list[Check]:
    return [*_sensors(), *_statistics(), *_budgets()]


def _sensor(named: object) -> Sensor:
    sensor = sensor_of(named)
    assert sensor is not None
    return sensor


def _sensors() -> Iterator[Check]:
    for celsius, ratio in _RATIOS.items():
        yield Check("ITS-90", f"Wr({celsius} °C)", ratio, reference_ratio(celsius), 5e-9)
    for ohms, celsius in ((47.922451, 231.928), (65.039218, 419.527)):
        yield Check("IPQ 501.20/1241312", f"t({ohms} Ω), °C", celsius, _sensor(_OF_IPQ).temperature(ohms), 2e-5)
    for source, name, digit, table in _TABLES:
        sensor = _sensor(name)
        for celsius, signal in table.items():
            yield Check(source, f"{name}({celsius} °C), {sensor.unit}", signal, sensor.signal(celsius), digit)
        celsius, signal = sorted(table.items())[(len(table) - 1) // 2]
        what, allowed = f"{name}({signal} {sensor.unit}), °C", digit / sensor.slope(celsius)
        yield Check(source, what, celsius, sensor.temperature(signal), allowed)


def _statistics() -> Iterator[Check]:
    values = [10000000.2, *[10000000.1, 10000000.3] * 500]
    yield Check("NIST StRD NumAcc4", "x̄", 10000000.2, mean(values), 1e-7)
    yield Check("NIST StRD NumAcc4", "s", 0.1, stdev(values), 1e-8)
    for readings, printed in ((5, 2.78), (10, 2.26)):
        yield Check("РТ-МП-6934-442-2020", f"t(n = {readings}; P = 0.95)", printed, student_t(readings), 0.005)


def _budgets() -> Iterator[Check]:
    """The furnace of EA-4/02, example S5, and the chamber's indicator of DKD-R 5-7 (2004), page 23."""
    normal = [Component("", *one) for one in ((0.1, "K"), (0.15, "K"), (1, "µV", 0.077))]
    even = (0.5, "µV", 0.077), (2, "µV", 0.077), (0.1, "K", 0.077 / 0.189), (0.3, "K"), (1, "K")
    furnace = Budget([*normal, *(Component.within("", *one) for one in even)])
    yield Check("EA-4/02, S5*", "u, K", 0.641, furnace.combined, 0.0005)
    normal = [Component("", one, "K") for one in (0.024, 0.025, 0.130)]
    bounds = 0.05, 0.005, 0.05, 0.05, 0.8, 0.6, 1.0, 0.16
    chamber = Budget([*normal, *(Component.within("", one, "K") for one in bounds)], TWO_SIGMA)
    yield Check("DKD-R 5-7", "u, K", 0.834, chamber.combined, 0.0005)
    yield Check("DKD-R 5-7", "U, K", 1.7, chamber.expanded, 0.05)
