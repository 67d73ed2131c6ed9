"""What a run is told of the runs before it, whether it is done on the bench or typed afterwards."""

from collections.abc import Mapping
from typing import Any

from daq.description.acts import Recall
from daq.sequencer.program import Program
from daq.store.lookups import replacements
from daq.store.runs import StoredRun
from daq.store.store import Store

KIND = "log"
_DAY_MS = 86_400_000


def recalled(act: Recall, store: Store, run: StoredRun, program: Program) -> dict[str, Any]:
    """Work that was evaluated twice, as after a slip of the finger, counts once: the last evaluation stands."""
    works, replaced = {}, replacements(store.engine)
    for one in sorted((one for one in store.runs.all() if one.id not in replaced), key=lambda one: one.id):
        is_alike = (one.procedure, one.simulated) == (run.procedure, run.simulated)
        is_earlier = one.ended is not None and (run.ended is None or one.ended <= run.ended)
        if is_alike and is_earlier and (result := store.runs.result(one.id)):
            works[_work(one, result["item"])] = result
    works.pop(_work(run, program.item.model_dump()), None)
    return act.finds(sorted(works.values(), key=lambda result: result["ended"]), run)


def _work(run: StoredRun, item: Mapping[str, Any]) -> object:
    return run.id if run.origin == "bench" else (item["type"], item["serial"], (run.ended or 0) // _DAY_MS)
