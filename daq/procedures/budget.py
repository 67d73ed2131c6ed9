"""An uncertainty budget as a method puts it together: from the run, the register, a specification and the program."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from daq.bench.sensor import Sensor
from daq.bench.stored import StoredBench
from daq.bench.terms import Term
from daq.metrology.characteristic import OutOfRange
from daq.metrology.resolution import moves_by, reading_step
from daq.metrology.rounding import places_for
from daq.metrology.series import Floats
from daq.metrology.statistics import stdev_of_mean
from daq.metrology.uncertainty import TWO_SIGMA, Budget, Component
from daq.sequencer.record import Record
from daq.sequencer.result import Doubt
from daq.sequencer.text import Text

Source = Literal["run", "register", "specification", "program"]

REFERENCE, INCOMPLETE_BUDGET = "reference", "no_uncertainty"
COARSEST_K = 1.0
"""No reading is taken to be coarser than this, unless the program says so."""
TITLES = {
    REFERENCE: Text("The reference's calibration", "Калибровка эталона"),
    "reference_drift": Text("The reference's drift", "Дрейф эталона"),
    "reference_meter": Text("The reference's meter", "Измеритель эталона"),
    "reference_resolution": Text("The reference's resolution", "Разрешение эталона"),
    "reference_scatter": Text("Scatter of the reference's readings", "Разброс показаний эталона"),
    "scatter": Text("Scatter of the readings", "Разброс показаний"),
    "resolution": Text("Resolution", "Разрешение"),
    "meter": Text("The item's meter", "Измеритель сигнала"),
    "cold_junction": Text("The cold junction", "Температура свободных концов"),
    "stability": Text("Instability of the source", "Нестабильность термостата"),
    "uniformity": Text("Non-uniformity of the source", "Неоднородность поля термостата"),
    "hysteresis": Text("Hysteresis", "Гистерезис"),
    "immersion": Text("Heat conduction along the stem", "Теплоотвод по корпусу"),
    "self_heating": Text("Self-heating", "Самонагрев"),
    "inhomogeneity": Text("Inhomogeneity", "Неоднородность"),
    "instability": Text("Instability", "Нестабильность"),
    "radiation": Text("Radiation", "Влияние излучения"),
    "load": Text("The load", "Влияние загрузки"),
}
_OF_THE_REFERENCE = (REFERENCE, "reference_certificate", "reference_calibration", "эталон")
_NO_REFERENCE = Text(
    "The uncertainty of the reference is not known, so the true U is larger than the one that is stated. "
    "Give its entry in the register an uncertainty, or the program's [uncertainty] a term named reference.",
    "Неопределённость эталона не известна, поэтому действительная U больше указанной. "
    "Укажите uncertainty в перечне эталонов или составляющую reference в разделе [uncertainty] программы.",
)
_NOT_REACHED = Text(
    "The rows of the term '{name}' do not reach {point} °C, so the true U there is larger than the one that is stated.",
    "Таблица составляющей «{name}» не доходит до {point} °C, поэтому действительная U там больше указанной.",
)
_UNSTATED = Text("The budget has no term of its own for: {names}.", "В бюджете нет отдельной составляющей: {names}.")


def is_of_reference(name: str) -> bool:
    return name.casefold().startswith((REFERENCE, "эталон"))


def stored_bench(record: Record) -> StoredBench:
    return StoredBench(record.run.bench, record.run.standards) if record.run else StoredBench()


def all_values(record: Record, channel: str) -> Floats:
    """Up to the last step, so that a look at the record gives the same later on."""
    times_ms = [time_ms for step in record.journal for time_ms in (step.started, step.ended or step.started)]
    first_ms = min(times_ms, default=0) - 1 if record.origin == "bench" else -(2**62)
    return record.series(channel, first_ms, max(times_ms, default=0), 1).values


def least_sure(bench: StoredBench, channels: Sequence[str], point: float) -> str:
    """Of several probes that a figure stands on, the first of those that the register gives the most uncertainty."""

    def stated(channel: str) -> float:
        term = bench.term(channel, "uncertainty") or bench.plain_limit(channel)
        component = term and term.component(REFERENCE, point, bench.sensor(channel))
        return component.contribution if component else 0.0

    return max(channels, key=stated) if stated(channels[0]) else channels[0]


class Budgeting:
    """One budget, at one point. A term that the lab declares takes the place of a stated one of the same name."""

    def __init__(self, declared: Mapping[str, Term], point: float, key: str) -> None:
        self._declared, self._point, self._key = declared, point, key
        self._names = {REFERENCE if name.casefold() in _OF_THE_REFERENCE else name.casefold() for name in declared}
        self._lines: list[tuple[Component, Text, Source]] = []
        self._unstated: list[str] = []
        self.doubts: list[Doubt] = []
        self.remarks: list[Text] = []

    def scatter(self, name: str, values: Floats) -> None:
        if len(values) < 2:
            self._unstated.append(name)
        else:
            self._add(Component(name, stdev_of_mean(values), "K", freedom=len(values) - 1), "run")

    def measured(self, name: str, half_width: float) -> None:
        self._add(Component.within(name, half_width, "K"), "run")

    def resolution(self, name: str, step_k: float, source: Source = "run") -> None:
        if step_k and name not in self._names:
            self._add(Component.within(name, step_k / 2, "K"), source)

    def stated(self, name: str, ways: Mapping[Source, Term | None], sensor: Sensor | None, gain: float = 1.0) -> None:
        """By the first of these ways that has a term."""
        if name in self._names:
            return
        for source, term in ways.items():
            if term and term.suits(sensor):
                self._take(name, term, sensor, source, gain)
                return
        self._unstated.append(name)

    def meter(
        self,
        name: str,
        bench: StoredBench,
        channel: str,
        signal: float,
        sensor: Sensor,
        ambient_c: float | None,
        own: Term | None = None,
    ) -> None:
        self.stated(
            name, {"register": own, "specification": bench.meter_limit(channel, signal, sensor.unit, ambient_c)}, sensor
        )

    def reference(self, record: Record, bench: StoredBench, channel: str, ambient_c: float | None) -> None:
        sensor, values = bench.sensor(channel), all_values(record, channel)
        self.stated(REFERENCE, {"register": bench.term(channel, "uncertainty") or bench.plain_limit(channel)}, sensor)
        if REFERENCE in self._unstated:
            self.doubts.append(Doubt(INCOMPLETE_BUDGET, _NO_REFERENCE, channel=channel))
        if drift := bench.term(channel, "drift"):
            self.stated("reference_drift", {"register": drift}, sensor)
        if sensor:
            self.meter("reference_meter", bench, channel, sensor.signal(sensor.nearest(self._point)), sensor, ambient_c)
        step = reading_step(values, COARSEST_K) if len(values) else 0.0
        if step < COARSEST_K or moves_by(values, step):
            self.resolution("reference_resolution", step)
        elif "reference_resolution" not in self._names:  # whole numbers that never move may have lost their zeros
            self._unstated.append("reference_resolution")

    def declare(
        self, of_reference: Sensor | None, of_item: Sensor | None, gains: Mapping[str, float] | None = None
    ) -> None:
        for name, term in self._declared.items():
            sensor = of_reference if is_of_reference(name) else of_item
            self._take(name, term, sensor, "program", 1.0 if term.sensitivity else (gains or {}).get(name, 1.0))

    @property
    def budget(self) -> Budget:
        return Budget([component for component, _, _ in self._lines], TWO_SIGMA)

    @property
    def largest(self) -> Text:
        return max(self._lines, key=lambda line: line[0].contribution)[1]

    def note(self, *more: Text) -> Text | None:
        said = [*more, *self.remarks]
        if titles := [TITLES[name] for name in self._unstated if name != REFERENCE]:
            said.append(_UNSTATED.format(names=Text(*(", ".join(one).lower() for one in zip(*titles, strict=True)))))
        return Text(*map(" ".join, zip(*said, strict=True))) if said else None

    def details(self) -> dict[str, Any]:
        budget = self.budget
        return {
            "expanded_uncertainty": budget.expanded,
            "standard_uncertainty": budget.combined,
            "coverage_factor": budget.coverage_factor,
            "freedom": _finite(budget.freedom),
            "is_lower_bound": bool(self.doubts),
            "places": max(0, places_for(budget.expanded or 0.01)),
            "budget": [
                vars(one)
                | {"freedom": _finite(one.freedom), "contribution": one.contribution, "source": source}
                | {"title": title.en, "title_ru": title.ru}
                for one, title, source in self._lines
            ],
        }

    def _take(self, name: str, term: Term, sensor: Sensor | None, source: Source, gain: float) -> None:
        try:
            component = term.component(name, self._point, sensor)
        except OutOfRange:
            component = None
        if component is None:
            self.doubts.append(Doubt(INCOMPLETE_BUDGET, _NOT_REACHED.format(name=name, point=self._point), self._key))
        else:
            gain = 1.0 if term.needs_a_sensor else gain
            self._add(replace(component, sensitivity=gain * component.sensitivity), source, term.title)

    def _add(self, component: Component, source: Source, title: str | None = None) -> None:
        usual = TITLES.get(component.name, Text(component.name, component.name))
        self._lines.append((component, Text(title, title) if title else usual, source))


def _finite(freedom: float) -> float | None:
    return freedom if freedom < 1e9 else None
