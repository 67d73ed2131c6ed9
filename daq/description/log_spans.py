"""Where in a log's stay a list of so many readings can lie. A span holds what comes after its start."""

from collections.abc import Iterator, Sequence

from daq.metrology.series import LONGEST_GAP_CADENCES, MINUTE_MS, Series

_STRIDE_MS = MINUTE_MS // 6


def first_span(taken: Sequence[Series], start_ms: int, count: int) -> tuple[int, int] | None:
    """The first span that holds so many readings of each, with no gap."""
    for first_ms in (start_ms, *sorted({time_ms - 1 for series in taken for time_ms in series.times_ms.tolist()})):
        rest = [series.times_ms[series.times_ms.searchsorted(first_ms, side="right") :] for series in taken]
        if min(map(len, rest)) < count:
            break
        end_ms = max(int(times_ms[count - 1]) for times_ms in rest)
        if not any(series.has_gap(first_ms, end_ms) for series in taken):
            return first_ms, end_ms
    return None


def last_spans(needed: Sequence[Series], items: Sequence[Series], count: int) -> Iterator[tuple[int, int]]:
    """From the last backwards. Each reaches back as far as the slowest item that is still being logged needs."""
    guide = needed[0]
    for end_ms in guide.times_ms[:: -max(1, _STRIDE_MS // guide.cadence_ms)].tolist():
        firsts = [_first_ms(series, end_ms, count) for series in needed]
        if None in firsts:
            continue
        firsts += [_first_ms(series, end_ms, count) for series in items]
        start_ms = min(first for first in firsts if first is not None) - 1
        if not any(series.has_gap(start_ms, end_ms) for series in needed):
            yield start_ms, end_ms


def _first_ms(series: Series, end_ms: int, count: int) -> int | None:
    """Of the last so many readings up to then, unless they have a gap or had stopped."""
    last = int(series.times_ms.searchsorted(end_ms, side="right"))
    if last < count or end_ms - series.times_ms[last - 1] > LONGEST_GAP_CADENCES * series.cadence_ms:
        return None
    first_ms = int(series.times_ms[last - count])
    return None if series.has_gap(first_ms, end_ms) else first_ms
