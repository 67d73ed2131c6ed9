"""What speaks against a window in which each reading is possible. The thresholds are the product's own."""

from collections.abc import Iterator, Mapping
from statistics import median

from daq.evidence.at_point import ROOM_C
from daq.evidence.examination import UNSETTLED
from daq.evidence.settled import one_way
from daq.metrology.oscillation import find_cycles
from daq.metrology.series import Series
from daq.metrology.statistics import mean
from daq.procedures.chamber_calibration import words
from daq.procedures.chamber_calibration.program import CalibrationProgram
from daq.sequencer.text import Text

_NEAR_K = 3.0
_TRENDS, _LEAST_TREND_K = 3, 0.25
"""Half an hour holds so many spans of the drift that is steady."""


def objections(
    program: CalibrationProgram, read: Mapping[str, Series], point: float, ambient_c: float | None
) -> Iterator[tuple[str, str, Text]]:
    """Each is a kind of doubt, its channel and its cause."""
    roles, method, means = program.roles, program.method, {name: mean(one.values) for name, one in read.items()}
    # A controller holds its own indicator at the set value, wherever the air is.
    if abs(means[roles.indicator] - point) > min(method.band or _NEAR_K, method.band_at(point)):
        yield (
            "off_point",
            roles.indicator,
            words.NOT_HOLDING.format(value=round(means[roles.indicator], 2), point=point),
        )
    level, room = median(means[name] for name in program.places), ROOM_C if ambient_c is None else ambient_c
    for name in (name for name in program.places if abs(means[name] - room) < _NEAR_K < abs(means[name] - level)):
        yield "stray", name, words.OUTSIDE.format(channel=name, value=round(means[name], 2), level=round(level, 2))
    for name in (roles.centre, roles.indicator):
        moved = abs(one_way(read[name], find_cycles(read[roles.centre])))
        if moved > max(_TRENDS * (method.steady.drift or 0), _LEAST_TREND_K):
            yield UNSETTLED, name, words.TREND.format(channel=name, moved=round(moved, 2))
