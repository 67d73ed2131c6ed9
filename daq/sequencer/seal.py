"""Gives a run that has ended its result and its seal."""

import json
from typing import Any

from daq import __version__
from daq.sequencer.procedure import Procedure, result_of
from daq.sequencer.program import Program
from daq.sequencer.record import Record
from daq.sequencer.result import Findings
from daq.software import checksum
from daq.store.runs import Conclusion, StoredRun
from daq.store.samples import END_OF_TIME_MS
from daq.store.seals import Hashes, scheme_for
from daq.store.store import Store


def conclude(
    store: Store, procedure: Procedure[Any], program: Program, run: StoredRun, findings: Findings | None = None
) -> Conclusion:
    """The result and the seal of a run that has its `status` and `ended`, for `store.runs.finish`."""
    assert run.ended is not None
    record = Record.load(store, run)
    result = json.loads(json.dumps(result_of(procedure, program, run, record, findings), allow_nan=False))
    if run.origin == "bench":
        # A tick still being read at the end is stored later, and must not fall inside.
        starts = [step.result["start_ms"] for step in record.journal if "start_ms" in step.result]
        span = min([run.started, *starts]), min(run.ended, store.samples.last_tick_ms(not run.simulated) or 0)
    else:
        span = -END_OF_TIME_MS, END_OF_TIME_MS
    seal = {
        "scheme": scheme_for(store),
        "from_ms": span[0],
        "to_ms": span[1],
        "last_event": store.events.last()[0],
        "software": __version__,
        "checksum": checksum(),
    }
    hashes = Hashes(store, run, result, seal)
    seal_hash = hashes.with_samples()
    return Conclusion(result, seal | {"hash": seal_hash}, hashes.digest(seal_hash))
