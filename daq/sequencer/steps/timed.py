"""A block of steps whose duration is itself the measurement."""

import contextlib
from collections.abc import AsyncIterator
from dataclasses import replace

from daq.sequencer.journal import TIMED
from daq.sequencer.run import Run


@contextlib.asynccontextmanager
async def timed(run: Run, key: str) -> AsyncIterator[None]:
    """If an outage disturbs the bench before the block is over, all of it is done again, under the same keys.

    So it must begin by bringing the bench to a known state. Confirmations in it are asked for again; values are not.
    """
    journal, entry = run.journal, run.journal.last(key)
    if entry is not None and entry.status == "started" and (causes := journal.disturbances(entry)):
        reason = causes[0].result["reason"]
        await journal.void(entry, reason)
        run.rig.events.emit("step_cut", f"The timing of '{key}' begins again: {reason}.", "warning", step=key)
        entry = None
    if entry is None or entry.status == "cut":
        entry = await journal.begin(key, TIMED)
    yield
    if entry.status == "started":
        await journal.end(replace(entry, status="done"))
