"""The temperature of the thermocouples' cold junctions (8.3.4.3)."""

from typing import Any, Self

from pydantic import Field, model_validator

from daq.bench.schema import BadKey
from daq.bench.units import CELSIUS
from daq.procedures.mp_is_c_2 import words
from daq.procedures.mp_is_c_2.kinds.group import Group
from daq.procedures.mp_is_c_2.readings import inputs_of, mean_of
from daq.procedures.mp_is_c_2.tasks import Comparison, Instruction, Question, Soak, Task
from daq.sequencer.program import Role
from daq.sequencer.record import Record
from daq.sequencer.result import Characteristic, judged

COLD_JUNCTION_LIMIT_K = 0.2
_SOAK_H = 3.0


class ColdJunction(Group):
    reference: str
    readings: int = Field(default=1, ge=1, le=1000)

    @model_validator(mode="after")
    def _has_another_reference(self) -> Self:
        if self.reference in self.channels:
            raise BadKey("reference", f"'{self.reference}' is under test, and cannot be its own reference")
        return self

    def tasks(self) -> list[Task]:
        return [
            self._soak(),
            Instruction(self._key("mode"), words.SHOW_COLD_JUNCTION, "connect"),
            Comparison(self._key("readings"), self.reference, self.channels, CELSIUS, self.readings),
        ]

    def roles(self) -> list[Role]:
        channels = (self._role("channels", channel, CELSIUS) for channel in self.channels)
        return [self._role("reference", self.reference, CELSIUS), *channels]

    def description(self) -> dict[str, Any]:
        return {"unit": CELSIUS, "range": None, "limit": {"absolute": COLD_JUNCTION_LIMIT_K}}

    def evaluate(self, record: Record, channel: str) -> list[Characteristic]:
        key, soak = self._key("readings"), self._soak()
        true, shown = (mean_of(record, key, name, self.readings) for name in (self.reference, channel))
        more: dict[str, Any] = {"inputs": inputs_of(record, key, channel, self.reference)}
        value = None
        if true is None or shown is None:
            silent = channel if shown is None else self.reference
            more["note"] = words.NO_VALUE.format(channel=silent) if record.step(key) else None
        elif (record.number(soak.question.key) or 0) < _SOAK_H and record.step(soak.wait_key) is None:
            more["note"] = words.NOT_SOAKED
        else:
            value = true - shown  # formula 2, whose sign is the opposite of every other error's
            more["details"] = {"true": true, "shown": shown}
        return [judged("cold_junction", "8.3.4.3", value, "K", COLD_JUNCTION_LIMIT_K, **more)]

    def _soak(self) -> Soak:
        text = words.SOAKED.format(reference=self.reference)
        return Soak(Question(self._key("soak"), text, "soak", "h", (0, 10_000)), _SOAK_H)
