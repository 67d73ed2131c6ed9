"""The step that moves and reads the lamps.

A visit relies on nothing that was done before it: it ramps from wherever the currents are. So one that a pause or a
restart has cut short is simply made again, after the long dwell of a lamp that may have cooled.
"""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from daq.bench.values import to_ms
from daq.procedures.gost_r_8_790 import tables, words
from daq.procedures.gost_r_8_790.program import LampProgram, Which
from daq.sequencer.prompts import Prompt
from daq.sequencer.run import Result, Run, Stop
from daq.sequencer.steps.wait import no_data
from daq.sequencer.text import Text

WATCHING_MS = 60_000
"""The cadence while nothing is being read."""
_RIBBON_LAG_MS = 3000
_FAR_SHARE = 0.2
"""Of I_max: a move this large is more than a step of 100 °C."""
_FOLLOWING_SHARE = 0.015
"""Of I_max: how far a shunt may read from its supply's setting before the wiring is doubted."""


class Visit:
    def __init__(self, run: Run, program: LampProgram, key: str, attempt: int, point: float | None) -> None:
        self.run, self.program, self.point = run, program, point
        self.held: dict[Which, float] = {}
        """What the supplies are set to, as far as this visit knows."""
        self.taken: dict[str, list[int]] = {}
        self._key, self._asked = f"{key}/{attempt}", 0
        last = next(
            (step for step in reversed(run.journal.entries) if (step.kind, step.status) == ("visit", "done")), None
        )
        self.interrupted = self._disturbed = attempt > 1 or bool(run.journal.disturbances(last))
        """The lamps may not be as the visit before left them."""
        self._acted_ms = 0
        self._who = ""

    def by_hand(self, channel: str) -> bool:
        return self.run.rig.bench.channels[channel].port.by_hand

    def now_ms(self) -> int:
        return self.run.rig.clock.now_ms()

    async def ramp(self, targets: Mapping[Which, float]) -> None:
        """Moves the lamps side by side at their channels' rates, and checks that the shunts have followed."""
        circuits, clock = self.program.circuits, self.run.rig.clock
        for which, amperes in targets.items():
            if amperes:
                await self._switch_on(which)
        self._doing(words.RAMPING, WATCHING_MS)
        moves = [clock.spawn(self._ramp(*one)) for one in targets.items() if not self.by_hand(circuits[one[0]].supply)]
        try:
            for which, amperes in targets.items():
                if self.by_hand(circuits[which].supply):
                    await self.set(which, amperes)
            for move in moves:
                await clock.wait(move)
                move.result()
        finally:
            for move in moves:
                if not move.cancel() and not move.cancelled():
                    move.exception()  # the first failure is the one that is reported
        for which, amperes in targets.items():
            circuit = circuits[which]
            if not self.by_hand(circuit.current):
                read = await self.look(circuit.current)
                if abs(read - amperes) > _FOLLOWING_SHARE * circuit.max_current:
                    raise Stop(
                        f"{circuit.supply} is set to {amperes:.3f} A, and {circuit.current} reads {read:.3f} A. "
                        "Wait until the setting is back at 0. Then check the polarity, the wiring, and the supply's "
                        "output switch and voltage limit."
                    )

    async def _ramp(self, which: Which, amperes: float) -> None:
        circuit, began_ms = self.program.circuits[which], self.now_ms()
        await self.set(which, amperes)
        rate = self.run.rig.bench.channels[circuit.supply].table.rate_per_min or 0
        self._disturbed |= amperes > 0 and (self.now_ms() - began_ms) / 60_000 * rate > _FAR_SHARE * circuit.max_current

    async def set(self, which: Which, amperes: float) -> None:
        """One supply, at its rate."""
        run, channel = self.run, self.run.rig.bench.channels[self.program.circuits[which].supply]
        amperes, who = round(amperes, 4), f"run {run.id}"
        if refusal := channel.refusal(amperes):
            raise Stop(f"The match is out of reach: {refusal}. Check the alignment and {which}.max_current.")
        if channel.port.by_hand:
            text = words.RAMP.format(lamp=words.LAMPS[which], amperes=amperes, rate=channel.table.rate_per_min)
            await self.ask(Prompt("confirm", text, "ramp", {"lamp": which, "amperes": amperes}))
        self.held[which] = await run.rig.outputs.set(channel.name, amperes, who, run.id)
        self._acted_ms = self.now_ms() + _RIBBON_LAG_MS

    async def _switch_on(self, which: Which) -> None:
        switch = self.program.circuits[which].switch
        if switch is not None and not await self.look(switch, self.now_ms() if self.interrupted else 0):
            await self.set(which, 0)
            await self.flip(switch, 1)

    async def flip(self, switch: str, state: int) -> None:
        """Only ever at no current."""
        await self.run.rig.outputs.set(switch, state, f"run {self.run.id}", self.run.id)

    async def dwell(self, seconds: float) -> None:
        """A lamp that has come a long way, or may have cooled, is given the first point's 30 minutes."""
        await self.wait(max(seconds, tables.FIRST_DWELL_S) if self._disturbed else seconds)

    async def wait(self, seconds: float, cadence_ms: int = WATCHING_MS, title: Text = words.DWELLING) -> None:
        if seconds > 0:
            until_ms = self._acted_ms = self.now_ms() + to_ms(seconds)
            self._doing(title, cadence_ms)
            self.run.lasts_until(until_ms)
            while until_ms - self.now_ms() > cadence_ms:
                await self.run.tick()  # which is where a pause takes effect
            await self.run.rig.clock.sleep_until(until_ms)

    async def ask(self, prompt: Prompt) -> Any:
        self._asked += 1
        answer = await self.run.prompt(f"{self._key}.{self._asked}", prompt)
        self._acted_ms, self._who = self.now_ms(), answer.who
        return answer.value

    async def confirm(self, text: Text, topic: str, **data: Any) -> None:
        await self.ask(Prompt("confirm", text, topic, data))

    async def look(self, channel: str, after_ms: int = 0) -> float:
        """A good sample from after the last thing that was done to the lamps."""
        self._doing(words.MATCHING, to_ms(self.program.cadence))
        run, latest = self.run, self.run.rig.sampler.latest
        until_ms = self.now_ms() + to_ms(self.program.timeouts.data)
        while self.by_hand(channel):
            if (value := await self._read_by_hand(channel)) is not None:
                return value
        while True:
            fresh = channel in latest and latest[channel][0] > max(self._acted_ms, after_ms)
            if fresh and (value := latest[channel][1].value) is not None:
                return value
            if await run.tick() > until_ms:
                raise no_data(run, channel)

    async def _read_by_hand(self, channel: str) -> float | None:
        rig = self.run.rig
        conversion, before = rig.bench.channels[channel].conversion, rig.sampler.latest.get(channel)
        text, unit = words.READ.format(channel=channel), conversion.raw_unit or conversion.unit
        reading = await self.ask(Prompt("number", text, "read", {"channel": channel}, unit))
        await rig.outputs.enter(channel, float(reading), self._who)
        while rig.sampler.latest.get(channel) is before:
            await self.run.tick()
        return rig.sampler.latest[channel][1].value

    async def take(self, name: str, channel: str | None, count: int = 1) -> float:
        """Puts readings on record under `name`, and returns the last."""
        assert channel is not None
        times_ms = self.taken.setdefault(name, [])
        for _ in range(count):
            value = await self.look(channel, max(times_ms, default=0))
            times_ms.append(self.run.rig.sampler.latest[channel][0])
        return value

    async def take_current(self, which: Which, count: int = 1, suffix: str = "") -> float:
        circuit = self.program.circuits[which]
        amperes = await self.take(which + suffix, circuit.current, count)
        if self.by_hand(circuit.supply):  # nothing else tells where the knob was left
            self.held[which] = amperes
        return amperes

    def _doing(self, title: Text, cadence_ms: int) -> None:
        self.run.title = title if self.point is None else words.AT.format(point=self.point, doing=title)
        if self.run.rig.sampler.cadence_ms != cadence_ms:
            self.run.rig.sampler.set_cadence(cadence_ms)


async def visit(
    run: Run, program: LampProgram, key: str, point: float | None, work: Callable[[Visit], Awaitable[Result | None]]
) -> Result:
    """The result has what `work` returns, the times of the readings `taken`, and the settings `held` at the end."""

    async def action(attempt: int) -> Result:
        one = Visit(run, program, key, attempt, point)
        more = await work(one) or {}
        lit = [which for which, amperes in one.held.items() if amperes and point is not None]
        return {
            "point": point,
            "lit": lit,
            "held": one.held,
            "taken": one.taken,
            "cadence_ms": to_ms(program.cadence),
        } | more

    return await run.step(key, "visit", words.RAMPING, action, moves=program.outputs())
