"""Makes a transcript a stored, sealed run: all of it, or nothing."""

import contextlib
import copy
import json
import math
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from sqlalchemy.exc import DBAPIError

from daq.description.transcript import Transcript
from daq.errors import BenchError
from daq.metrology.series import Times, Trace
from daq.sequencer.procedure import Procedure
from daq.sequencer.program import Program
from daq.sequencer.seal import conclude
from daq.store.events import Event
from daq.store.imports import Draft, discard
from daq.store.runs import StoredRun
from daq.store.samples import END_OF_TIME_MS, GOOD, Sample, StoredChannel
from daq.store.store import Store

_SAMPLES_A_TRANSACTION = 20_000
_REJECTED = "rejected"


def store_run(
    store: Store,
    procedure: Procedure[Any],
    program: Program,
    run: StoredRun,
    transcript: Transcript,
    events: Sequence[Event],
) -> dict[str, Any]:
    """Returns the result. `run` lacks only its number and its channels."""
    source = f"{run.origin} {uuid.uuid4()}"
    # A channel with no samples is there too: a step may name it, and it must read as empty.
    nothing = Trace("", np.empty(0, np.int64), np.empty(0))
    traces = {role.channel: replace(nothing, unit=role.unit or "") for role in program.channels()}
    traces |= {one: nothing for step in transcript.steps if (one := step.result.get("channel")) and one not in traces}
    traces |= transcript.traces
    channels = [
        StoredChannel(
            name, trace.unit, "" if trace.raw is None else trace.raw_unit or trace.unit, run.simulated, source
        )
        for name, trace in traces.items()
    ]
    steps = [replace(step, result=json.loads(json.dumps(step.result))) for step in transcript.steps]
    sealing = copy.copy(store)
    sealing.runs = draft = Draft(store.engine, steps, [replace(one, who=run.who) for one in transcript.answers])
    ids: dict[str, int] = {}
    try:
        ids = store.samples.register(channels) if channels else {}
        samples = (sample for name, trace in traces.items() for sample in _samples(ids[name], trace))
        while piece := list(islice(samples, _SAMPLES_A_TRANSACTION)):
            store.samples.add(piece)
        while True:
            run = replace(run, id=draft.next_id(), channels=ids)
            conclusion = conclude(sealing, procedure, program, run)
            if draft.commit(run, conclusion, events):
                return conclusion.result
    except BaseException as error:
        with contextlib.suppress(DBAPIError):
            if not any(stored.channels == ids for stored in store.runs.all()):
                discard(store.engine, list(ids.values()), -END_OF_TIME_MS, END_OF_TIME_MS)
        if isinstance(error, DBAPIError):
            raise BenchError(f"{store.path} cannot be written: {error.orig}. No run was stored.") from None
        raise


def _samples(channel_id: int, trace: Trace) -> Iterator[Sample]:
    raws = [math.nan] * len(trace.values) if trace.raw is None else trace.raw.tolist()
    for time_ms, value, raw in zip(_apart(trace.times_ms).tolist(), trace.values.tolist(), raws, strict=True):
        lost = math.isnan(value)
        yield Sample(
            time_ms, channel_id, None if lost else value, _REJECTED if lost else GOOD, None if math.isnan(raw) else raw
        )


def _apart(times_ms: Times) -> Times:
    """A channel has one sample a millisecond. A repeat moves back, which keeps it in the window that ends there."""
    places = np.arange(len(times_ms))
    return np.minimum.accumulate((times_ms - places)[::-1])[::-1] + places
