"""Does a stored run still match its seal? Asked in full, or quickly, before its result is shown."""

from typing import Any, Literal

from daq.audit.links import changes
from daq.errors import BenchError
from daq.store.chain import Subject, read_chain
from daq.store.digests import offer_digest, read_digest
from daq.store.runs import StoredRun
from daq.store.seals import Hashes
from daq.store.store import Store

SealCheck = Literal["matches", "broken", "unchecked"]

DAMAGE = (AttributeError, LookupError, TypeError, ValueError)
"""What reading a record can raise once it has been edited."""
_FEW_SAMPLES = 100_000
_NO_MATCH = "broken"


def unreadable(run_id: int) -> BenchError:
    return BenchError(f"Run {run_id}: THE SEAL IS BROKEN. Its result is lost or unreadable. Restore it from a backup.")


def sealed(store: Store, run_id: int) -> tuple[StoredRun, dict[str, Any], dict[str, Any]]:
    """The run is read last: one that is ending must not be seen open, and with a result."""
    try:
        result, seal, run = store.runs.result(run_id), store.runs.seal(run_id), store.runs.find(run_id)
    except ValueError:
        raise unreadable(run_id) from None
    if result is None or seal is None:
        is_open = run.ended is None and not chain_faults(store, run_id)
        cause = "has not ended, so it is not sealed yet" if is_open else "has lost its result and seal"
        raise BenchError(f"Run {run.id} {cause}.")
    return run, result, seal


def seal_is_whole(store: Store, run_id: int) -> bool:
    """Reads the samples, and leaves what it finds for `quick_check`."""
    try:
        run, result, seal = sealed(store, run_id)
        if store.runs.verdict(run_id) != result["verdict"]:  # the copy that is there for SQL
            return False
        hashes = Hashes(store, run, result, seal)
        whole, digest = bool(hashes.with_samples() == seal["hash"]), hashes.digest(seal["hash"])
    except DAMAGE:
        return False
    kept = read_digest(store.engine, run_id)
    # A digest that already tells of the change stays, so that undoing the change is seen at once.
    if (kept != digest) if whole else (kept in (None, digest)):
        offer_digest(store.engine, run_id, digest if whole else _NO_MATCH)
    return whole


def breach(store: Store, run_id: int) -> str | None:
    """Why nothing new may be built on this run, as found by reading all of it."""
    if not seal_is_whole(store, run_id):
        return "its seal is broken, so its record has changed since it ended"
    return "; ".join(chain_faults(store, run_id).values()) or None


def chain_faults(store: Store, run_id: int) -> dict[Subject, str]:
    """What is wrong with the run's own part of the chain."""
    chain = read_chain(store.engine, run_id)
    return {} if chain is None else dict(changes(chain))


def quick_check(store: Store, run_id: int) -> SealCheck | None:
    """None for a run that was never sealed. The samples are read only if it has no digest, and they are few."""
    try:
        if Subject(run_id) in chain_faults(store, run_id):
            return "broken"
        run, verdict = store.runs.find(run_id), store.runs.verdict(run_id)
        if verdict is None:
            # The daemon stops a run with no result if it can no longer read its program.
            return None if run.ended is None or run.status == "stopped" else "broken"
        run, result, seal = sealed(store, run_id)
        if verdict != result["verdict"]:
            return "broken"
        if digest := read_digest(store.engine, run_id):
            return "matches" if digest == Hashes(store, run, result, seal).digest(seal["hash"]) else "broken"
        if store.samples.at_most(_FEW_SAMPLES):
            return "matches" if seal_is_whole(store, run_id) else "broken"
        return "unchecked"
    except (*DAMAGE, BenchError):
        return "broken"


def changed_runs(store: Store, run_id: int | None) -> list[int]:
    """Of that run or of all, those whose seal or particulars are seen to be broken without reading their samples."""
    numbers = store.runs.numbers()[0] if run_id is None else [run_id]
    return [number for number in numbers if chain_faults(store, number) or quick_check(store, number) == "broken"]
