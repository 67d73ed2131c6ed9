"""Sound evidence of any method from each of its sources, and the ways to spoil it. Nothing here knows a method."""

from dataclasses import dataclass, replace

import numpy as np

from daq.description.acts import Setting, Value
from daq.description.log_cutting import cut
from daq.description.logged import Logged
from daq.description.sheet import Moment
from daq.description.transcript import Transcript
from daq.metrology.series import Trace
from daq.sequencer.record import Record
from daq.tables.transcribe import Answered, transcribe
from tests.support.sheets import cells_of, entries, filled_of, typed_transcript

HALF_HOUR_MS = 1_800_000


@dataclass
class Source:
    """`recorded` makes the record of these channels' traces, as the source would."""

    name: str
    traces: dict
    recorded: object


def sources(procedure, program, record):
    """From a run on the bench: that run, its readings as typed, and the log of a logger that stood beside it."""
    start_ms, end_ms = record.run.started, record.run.ended
    taken = {role.channel: record.series(role.channel, start_ms - 60_000, end_ms, 1) for role in program.channels()}
    traces = {name: Trace("", series.times_ms, series.values) for name, series in taken.items()}

    def on_bench(spoiled):
        return Record(record.journal, record.answers, Transcript(traces=spoiled).series, run=record.run)

    def registered(made):
        """A budget needs the register."""
        run = record.run if hasattr(program, "uncertainty") else None
        return Record(made.journal, made.answers, made.series, made.origin, run)

    yield Source("bench", traces, on_bench)
    typed = typed_transcript(procedure, program, all_cells(procedure, program, record))
    yield Source("table", typed.traces, lambda spoiled: registered(replace(typed, traces=spoiled).record()))
    if procedure.takes_log:
        # What the operator reads, or reads one at a time, is in no log.
        logged = {name: one for name, one in traces.items() if len(one.values) > len(max(taken.values(), key=len)) / 2}
        yield Source("log", logged, lambda spoiled: registered(_from_log(procedure, program, record, dict(spoiled))))


def all_cells(procedure, program, record):
    """A number that the bench did not have to ask for is typed small, or large if that suits the method better."""
    cells, known = cells_of(procedure, program, record), entries(procedure, program)
    optional = {one.key for part in procedure.sheet(program) if part.optional for one in part.entries}
    unasked = [one for one in known if isinstance(one, Value) and one.key not in {*cells, *optional}]

    def shortcomings(tried):
        found = procedure.evaluate(program, typed_transcript(procedure, program, tried, complete=False).record())
        lacking = sum(one.verdict == "incomplete" for one in found.characteristics)
        return lacking + sum(one.verdict != "pass" for one in found.conditions), len(found.doubts)

    cells |= {one.key: one.possible[0] + (one.possible[1] - one.possible[0]) / 200 for one in unasked}
    for one in unasked:
        large = cells | {one.key: sum(one.possible) / 2}
        # A doubt about several numbers goes only once all of them are large.
        cells = min(*([large, cells] if shortcomings(cells)[1] else [cells, large]), key=shortcomings)
    return cells


def _from_log(procedure, program, record, traces):
    start_ms, end_ms = record.run.started - 60_000, record.run.ended
    parts, cells = procedure.sheet(program, traces), cells_of(procedure, program, record)
    known = {one.key: one for part in parts for one in part.entries if not isinstance(one, Setting)}
    cells |= {
        key: cells[whole] for key in known.keys() - cells.keys() if (whole := key.removesuffix("/by_hand")) in cells
    }
    filled = {key: filled_of(known[key], value) for key, value in cells.items() if key in known}
    aimed = {
        key: (step["start_ms"] - start_ms) / 1000
        for key, one in known.items()
        if isinstance(one, Moment) and key.endswith("/from") and (step := record.step(key.removesuffix("/from")))
    }
    described, transcript = procedure.described(program), Transcript("log", traces=traces)
    cut(described.stages, Logged(transcript, start_ms, end_ms, aimed), described.screen, program.timeouts.steady)
    transcribe(parts, filled | {key: Answered("", at) for key, at in aimed.items()}, end_ms, transcript)
    return transcript.record()


@dataclass(frozen=True)
class Place:
    """One channel's readings under one key."""

    need: object
    column: object
    times_ms: np.ndarray
    dial: str | None


def places(procedure, program, source):
    evidence, found = procedure.described(program).screen(source.recorded(source.traces)), []
    for key, need in evidence.needs.readings.items():
        window = evidence.step(evidence.latest(key))
        setting = evidence.step(need.dials[0]) if need.dials else None
        for column in need.columns if window and (need.timed or not need.is_wait) and not window.get("by_hand") else ():
            if column.reads in ("reference", "display") and column.channel in source.traces:
                times_ms = evidence.samples(evidence.latest(key), column.channel).times_ms
                is_its = column.channel in window.get("channels", [column.channel])
                if is_its and np.isin(times_ms, source.traces[column.channel].times_ms).any():
                    found.append(Place(need, column, times_ms, setting and setting["channel"]))
    return found


def _changed(traces, channel, first_ms, last_ms, change):
    trace = traces[channel]
    values, these = trace.values.copy(), (trace.times_ms >= first_ms) & (trace.times_ms <= last_ms)
    values[these] = change(values[these])
    return traces | {channel: replace(trace, values=values)}


def _some(place, random, most):
    first = random.integers(len(place.times_ms))
    count = random.integers(1, 1 + max(1, min(most, len(place.times_ms) // 4)))
    return place.times_ms[first], place.times_ms[first : first + count][-1]


def dropout(traces, place, random):
    return _changed(traces, place.column.channel, *_some(place, random, 3), lambda values: 0.0)


def long_dropout(traces, place, random):
    return _changed(traces, place.column.channel, *_some(place, random, 40), lambda values: -999.0)


def slipped_comma(traces, place, random):
    factor = random.choice((0.1, 10))
    return _changed(traces, place.column.channel, *_some(place, random, 1), lambda values: factor * values)


def gap(traces, place, random):
    return _changed(traces, place.column.channel, *_some(place, random, 40), lambda values: np.nan)


def stuck(traces, place, random):
    if place.column.reads != "reference" or len(place.times_ms) < 5:
        return None
    first_ms = place.times_ms[random.integers(len(place.times_ms) // 3) if len(place.times_ms) > 30 else 0]
    return _changed(traces, place.column.channel, first_ms, place.times_ms[-1] + HALF_HOUR_MS, lambda values: values[0])


def knocked(traces, place, random):
    if place.column.reads != "reference" or not np.isfinite(place.column.band):
        return None
    first_ms, away = (
        random.choice(place.times_ms[:-2]) if len(place.times_ms) > 2 else place.times_ms[0],
        3 * place.column.band,
    )
    return _changed(traces, place.column.channel, first_ms, place.times_ms[-1], lambda values: values - away)


def dial_turned(traces, place, random):
    """The item follows its dial by a little more than it may."""
    if place.dial not in traces or not len(traces[place.dial].values) or place.need.is_wait:
        return None
    span, by = (
        (random.choice(place.times_ms[: len(place.times_ms) // 2 + 1]), place.times_ms[-1]),
        3 * place.column.matters,
    )
    if not np.isin(span[1], traces[place.dial].times_ms):
        return None
    for channel in (place.dial, *(one.channel for one in place.need.columns if one.channel in traces)):
        traces = _changed(traces, channel, *span, lambda values: values + by)
    return traces


WAYS = (dropout, long_dropout, slipped_comma, gap, stuck, knocked, dial_turned)
