"""The keys of the steps, and the usable volumes that a run has tried."""

from dataclasses import dataclass

from daq.procedures.common import point_key
from daq.procedures.gost_25051_2.program import ChamberProgram
from daq.procedures.volume import Box
from daq.sequencer.record import Record


@dataclass(frozen=True)
class Round:
    """All the measurements with one usable volume. A failure may be followed by another round (annex 4, 2.9)."""

    volume: Box
    number: int = 1

    def key(self, name: str) -> str:
        return name if self.number == 1 else f"round/{self.number}/{name}"

    def point(self, celsius: float) -> str:
        """Under it are `set`, `arrival`, `window`, `by_hand` and `period`."""
        return self.key(point_key(celsius))

    def air_speed(self, fan_stage: int, probe: str) -> str:
        return self.key(f"air_speed/{fan_stage}/{probe}")

    def following(self, by_mm: float) -> "Round":
        return Round(self.volume.shrunk(by_mm), self.number + 1)


def rounds(program: ChamberProgram, record: Record) -> list[Round]:
    found = [Round(program.volume)]
    while (by_mm := record.number(found[-1].key("shrink/by"))) is not None:
        found.append(found[-1].following(by_mm))
    return found


def last_approach(record: Record, key: str) -> str:
    """A released run has an approach that was taken again under `approach.2` or `approach.3`."""
    keys = (f"{key}/approach.{take}" for take in (3, 2))
    return next((one for one in keys if record.step(f"{one}/set")), key)


def other_key(of_product: bool, index: int) -> str:
    return f"{'product' if of_product else 'limits'}/other/{index + 1}"
