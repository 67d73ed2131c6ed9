"""The keys of the visits, and the readings that they left in the record.

A visit is one step: the lamps are brought to their currents, dwell, and are read. Its result lists when each named
group of readings was taken. A typed table has a step for each group instead, under `<visit>/<name>`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from daq.sequencer.record import Record
from daq.sequencer.result import Input

PLACES = ("centre", "up", "down", "left", "right")
BEFORE, AFTER = 1, 2
"""The graduations on either side of the 25 hours."""


def point_key(graduation: int, curve: int, celsius: float, position: int, again: bool = False) -> str:
    return f"graduation/{graduation}/curve/{curve + 1}/{'again/' if again else ''}{position + 1}/{celsius:g}"


def field_key(celsius: float, place: str) -> str:
    return f"field/{celsius:g}/{place}"


@dataclass(frozen=True)
class Group:
    """Readings of one channel, in order."""

    values: list[float]
    times_ms: list[int]
    sources: list[Input]


def group(record: Record, key: str, name: str, channel: str | None, least: int = 1) -> Group | None:
    """None unless the record holds at least so many."""
    if channel is None:
        return None
    visit = record.step(key)
    if visit is not None and (wanted := visit["taken"].get(name)):
        series = record.series(channel, wanted[0] - 1, wanted[-1], visit["cadence_ms"])
    elif (typed := record.samples(f"{key}/{name}", channel)) is not None:
        series, wanted = typed, typed.times_ms.tolist()
    else:
        return None
    stored = dict(zip(series.times_ms.tolist(), series.values.tolist(), strict=True))
    if len(wanted) < least or not all(time_ms in stored for time_ms in wanted):
        return None
    # The bench goes on sampling between two readings, and those samples have no part in the figure.
    spans = [list(times_ms) for read, times_ms in groupby(stored, set(wanted).__contains__) if read]
    inputs = [Input(channel, span[0] - 1, span[-1]) for span in spans]
    return Group([stored[time_ms] for time_ms in wanted], wanted, inputs)


def sources(groups: Iterable[Group | None]) -> list[Input]:
    return [source for one in groups if one is not None for source in one.sources]
