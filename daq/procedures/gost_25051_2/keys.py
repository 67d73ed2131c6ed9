"""The keys of the steps, and the usable volumes that a run has tried."""

from dataclasses import dataclass
from itertools import count

from daq.procedures.gost_25051_2.program import ChamberProgram
from daq.procedures.gost_25051_2.volume import Box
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
        return self.key(f"point/{celsius:.10g}")

    def air_speed(self, fan_stage: int, probe: str) -> str:
        return self.key(f"air_speed/{fan_stage}/{probe}")

    def following(self, by_mm: float) -> "Round":
        return Round(self.volume.shrunk(by_mm), self.number + 1)


def rounds(program: ChamberProgram, record: Record) -> list[Round]:
    found = [Round(program.volume)]
    while (by_mm := record.number(found[-1].key("shrink/by"))) is not None:
        found.append(found[-1].following(by_mm))
    return found


def window_key(point_key: str, take: int = 1) -> str:
    return f"{point_key}/window" if take == 1 else f"{point_key}/window.{take}"


def approach_key(point_key: str, take: int) -> str:
    """Under it are `base`, `set` and `arrival`."""
    return point_key if take == 1 else f"{point_key}/approach.{take}"


def last_window(record: Record, point_key: str) -> str:
    """A window that proved too short or too coarse for the control cycle is followed by another."""
    return window_key(point_key, next(take for take in count(1) if not record.step(window_key(point_key, take + 1))))


def last_approach(record: Record, point_key: str) -> str:
    """So is an approach whose time was lost in a gap."""
    take = next(take for take in count(1) if not record.step(f"{approach_key(point_key, take + 1)}/set"))
    return approach_key(point_key, take)


def other_key(of_product: bool, index: int) -> str:
    return f"{'product' if of_product else 'limits'}/other/{index + 1}"
