"""Bringing a lamp to a match: in a closed loop where the instrument can be read, else by the operator's eye."""

from collections.abc import Callable
from dataclasses import dataclass

from daq.bench.units import CELSIUS
from daq.procedures.gost_r_8_790 import tables, words
from daq.procedures.gost_r_8_790.curve import Curve, Row
from daq.procedures.gost_r_8_790.formulas import imbalance_k
from daq.procedures.gost_r_8_790.program import Which
from daq.procedures.gost_r_8_790.visit import Visit
from daq.sequencer.prompts import Prompt
from daq.sequencer.run import Stop
from daq.sequencer.text import Text

_TRIES = 15
_LARGEST_MOVE_K = 40.0
_PROBE_K = 4.0
_TOLERANCE_SHARE = 0.2
"""Of the comparator's error in table 3."""
_LARGEST_NUDGE_SHARE = 0.05
"""Of I_max."""


@dataclass(frozen=True)
class Match:
    visit: Visit
    which: Which
    """The lamp that is adjusted; `row` has its temperature and slope."""
    row: Row
    channel: str | None
    """None where only the operator can tell."""
    excess_k: Callable[[float], float]
    """From the channel's reading: by how much the adjusted lamp is too hot."""
    goal: Text
    data: dict[str, object]

    async def find(self) -> None:
        """The first match at a temperature. It also proves that the loop's instrument sees the lamp."""
        await self.make()
        if self._closed:
            before = await self._excess_k()
            await self._move(-_PROBE_K)
            if not 0.4 < (before - await self._excess_k()) / _PROBE_K < 1.8:
                raise self._blind()
            await self._move(_PROBE_K)

    async def make(self) -> None:
        if not self._closed:
            await self._by_operator()
            return
        program, worse = self.visit.program, 0
        allowed_k = _TOLERANCE_SHARE * tables.comparator_error_k(self.row.celsius, program.item.grade)
        allowed_k, excess = program.method.match_within or allowed_k, await self._excess_k()
        for _ in range(_TRIES):
            await self._move(-min(max(excess, -_LARGEST_MOVE_K), _LARGEST_MOVE_K))
            before, excess = excess, await self._excess_k()
            if abs(excess) <= allowed_k:
                return
            worse = worse + 1 if abs(excess) >= max(abs(before), _PROBE_K) else 0
            if worse == 2:
                raise self._blind()
        raise Stop(
            f"At {self.row.celsius:g} °C no match within {allowed_k:g} °C was found in {_TRIES} tries. If the supply's "
            f"steps or the noise of {self.channel} are larger than that, raise method.match_within."
        )

    @property
    def _closed(self) -> bool:
        supply = self.visit.program.circuits[self.which].supply
        return self.channel is not None and not any(map(self.visit.by_hand, (self.channel, supply)))

    async def _excess_k(self) -> float:
        assert self.channel is not None
        return self.excess_k(await self.visit.look(self.channel))

    async def _move(self, kelvin: float) -> None:
        await self.visit.set(self.which, self.visit.held[self.which] + kelvin * self.row.slope_a_per_k)

    def _blind(self) -> Stop:
        return Stop(
            f"At {self.row.celsius:g} °C {self.channel} does not answer to the current of {words.LAMPS[self.which].en} "
            "as it should. Check the alignment, the shutter, and the channel's sign and scale."
        )

    async def _by_operator(self) -> None:
        visit, circuit, data = self.visit, self.visit.program.circuits[self.which], self.data | {"lamp": self.which}
        parts = {"lamp": words.LAMPS[self.which], "goal": self.goal}
        if visit.by_hand(circuit.supply):
            await visit.confirm(words.TURN.format(**parts), "turn", **data)
            return
        # The knob would bypass the rate, so the operator says how far and the daemon ramps.
        limits, most_a = (
            visit.run.rig.bench.channels[circuit.supply].table.limits,
            _LARGEST_NUDGE_SHARE * circuit.max_current,
        )
        assert limits is not None
        while True:
            held = visit.held[self.which]
            possible = (-int(1000 * min(most_a, held)), int(1000 * min(most_a, limits[1] - held)))
            change_ma = await visit.ask(Prompt("number", words.NUDGE.format(**parts), "nudge", data, "mA", possible))
            if not change_ma:
                return
            await visit.set(self.which, held + change_ma / 1000)


def on_comparator(visit: Visit, which: Which, row: Row, wavelength_um: float, position: int) -> Match:
    """The channel reads by how many percent the lamp in the first place is the brighter."""
    sign = 1 if (which == "item") == (position == 0) else -1

    def excess_k(percent: float) -> float:
        return sign * imbalance_k(percent, row.celsius, wavelength_um)

    return Match(
        visit, which, row, visit.program.roles.comparator, excess_k, words.SAME_BRIGHTNESS, {"by": "comparator"}
    )


def on_pyrometer(visit: Visit, row: Row, channel: str | None, shown: float) -> Match:
    """Brings the lamp under test to where the pyrometer shows `shown`. Only a reading in °C can close the loop."""
    assert channel is not None
    unit = visit.run.rig.bench.channels[channel].unit
    goal = words.SHOWS.format(channel=channel, value=round(shown, 6))
    data: dict[str, object] = {"by": channel, "shown": shown}
    return Match(visit, "item", row, channel if unit == CELSIUS else None, lambda read: read - shown, goal, data)


async def read_pyrometer(visit: Visit, curve: Curve) -> None:
    """Where a meter reads the filament's current, an observer must first make the filament disappear."""
    channel = visit.program.roles.pyrometer
    if curve.certificate and channel and not visit.by_hand(channel):
        await visit.confirm(words.MATCH_FILAMENT, "filament")
    await visit.take("pyrometer", channel)


async def trim_reference(visit: Visit, row: Row) -> None:
    """Sets the reference by its shunt to the certificate's current, within table 7 (8.6.1 в)."""
    reference, circuit = visit.program.reference, visit.program.circuits["reference"]
    assert reference is not None
    allowed_a = tables.REFERENCE_CURRENT_A.at(row.amperes, reference.grade).value
    for attempt in range(_TRIES):
        off_a = await visit.look(circuit.current) - row.amperes
        if abs(off_a) <= (allowed_a / 2 if attempt < 3 else allowed_a):
            return
        if visit.by_hand(circuit.supply):
            goal = words.SHOWS.format(channel=circuit.current, value=row.amperes)
            text = words.TURN.format(lamp=words.LAMPS["reference"], goal=goal)
            await visit.confirm(text, "turn", lamp="reference", by=circuit.current, shown=row.amperes)
        elif abs(off_a) <= _LARGEST_NUDGE_SHARE * circuit.max_current:  # anything larger is a misreading
            await visit.set("reference", visit.held["reference"] - off_a)
    raise Stop(
        f"{circuit.current} could not be brought within {allowed_a:g} A of {row.amperes:g} A (table 7). "
        "Check the supply's resolution and the circuit."
    )
