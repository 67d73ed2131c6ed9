"""The terms of one item's budget at one point."""

from daq.bench.sensor import Sensor
from daq.bench.stored import StoredBench
from daq.bench.units import CELSIUS
from daq.evidence.figures import shown
from daq.metrology.resolution import moves_by, reading_step
from daq.procedures.budget import COARSEST_K, Budgeting, all_values
from daq.procedures.comparison import words
from daq.procedures.comparison.pairs import Pairs, Taken
from daq.procedures.comparison.program import ComparisonProgram
from daq.procedures.comparison.thermometer import Thermometer
from daq.sequencer.record import Record


class Budgets:
    def __init__(
        self, program: ComparisonProgram, record: Record, bench: StoredBench, item: Thermometer, ambient_c: float | None
    ) -> None:
        self._reference, self._record, self._bench, self._item, self._ambient_c = (
            program.roles.reference,
            record,
            bench,
            item,
            ambient_c,
        )
        self._declared, self._seen = program.uncertainty | item.uncertainty, all_values(record, item.channel)

    def at(self, taken: Taken, pairs: Pairs) -> Budgeting:
        item, bench, point = self._item, self._bench, taken.visit.point
        budgeting, sensor, gains = Budgeting(self._declared, point, taken.key), item.sensor_on(bench), {}
        budgeting.scatter("scatter", pairs.errors.values)
        budgeting.measured("stability", pairs.swing / 2)
        self._resolution(budgeting, pairs, point)
        budgeting.reference(self._record, bench, self._reference, self._ambient_c)
        if sensor and (item.read_in != CELSIUS or bench.sensor(item.channel)):
            own = bench.term(item.channel, "uncertainty")
            budgeting.meter(
                "meter", bench, item.channel, sensor.signal(sensor.nearest(point)), sensor, self._ambient_c, own
            )
            if sensor.is_thermocouple:
                gains["cold_junction"] = self._cold_junction(budgeting, sensor, pairs, point)
        budgeting.declare(bench.sensor(self._reference), sensor, gains)
        return budgeting

    def _resolution(self, budgeting: Budgeting, pairs: Pairs, point: float) -> None:
        item, per_kelvin = self._item, self._item.per_kelvin(point)
        if item.resolution:
            budgeting.resolution("resolution", item.resolution, "program")
            return
        step = reading_step(self._seen, COARSEST_K * per_kelvin)
        if not (is_shown := moves_by(self._seen, step)) and pairs.places is not None:
            step = min(step, 10.0**-pairs.places)
        budgeting.resolution("resolution", step / per_kelvin)
        if step and not is_shown and item.read_in == CELSIUS and "resolution" not in self._declared:
            budgeting.remarks.append(words.ASSUMED_RESOLUTION.format(step=shown(step)))

    def _cold_junction(self, budgeting: Budgeting, sensor: Sensor, pairs: Pairs, point: float) -> float:
        """Returns its sensitivity. One that the bench measures is near the room's temperature."""
        item, bench = self._item, self._bench
        junction = bench.cold_junction(item.channel) if item.junction is None else item.junction
        known = (one for one in (pairs.junction, junction, self._ambient_c) if isinstance(one, float))
        gain = abs(sensor.slope(sensor.nearest(next(known, 0.0))) / sensor.slope(point))
        stated = (
            (bench.term(junction, "uncertainty") or bench.plain_limit(junction)) if isinstance(junction, str) else None
        )
        budgeting.stated("cold_junction", {"register": stated}, None, gain)
        return gain
