"""Checks a stored run: are its seal and its links whole, and does its result follow from its record?"""

import json
import math
from typing import Any

from daq.audit.seal_check import DAMAGE, chain_faults, seal_is_whole, sealed
from daq.errors import DaqError
from daq.procedures import parse_program
from daq.sequencer.procedure import result_of
from daq.sequencer.record import Record
from daq.software import checksum
from daq.store.runs import StoredRun
from daq.store.store import Store

_Figure = dict[str, Any]
_COMPARED = ("point", "value", "limit", "lower_limit", "verdict")


def verify(store: Store, run: StoredRun) -> dict[str, Any]:
    """Under the code that sealed it nothing may differ. A later release may correct figures, if the verdict stands."""
    run, result, seal = sealed(store, run.id)
    whole, same_software = seal_is_whole(store, run.id), seal.get("checksum") == checksum()
    faults = list(chain_faults(store, run.id).values())
    again, differences, stands = _again(store, run, result)
    known = {one["message"] for one in result.get("doubts", ())}
    return {
        "run": run.id,
        "simulated": run.simulated,
        "ok": whole and stands and not faults and not (same_software and differences),
        "seal": seal.get("hash"),
        "seal_whole": whole,
        "chain_faults": faults,
        "verdict_stands": stands,
        "differences": differences,
        "new_doubts": [one for one in again.get("doubts", ()) if one["message"] not in known],
        "same_software": same_software,
    }


def _outcome(result: dict[str, Any]) -> str:
    """A certificate states the grade too, and each item of a batch has its own."""
    grade = result["conclusions"].get("grade") if result["verdict"] == "pass" else None
    items = "".join(f", {one['serial']} {one['verdict']}" for one in result.get("items", ()))
    return str(result["verdict"]) + (f" at grade {grade}" if grade else "") + items


def _differences(stored: dict[str, Any], again: dict[str, Any]) -> list[str]:
    """Wording may change between releases, and a last bit between machines."""
    found = [] if _outcome(stored) == _outcome(again) else [f"verdict: {_outcome(stored)}, now {_outcome(again)}"]
    old, new = _by_name(stored), _by_name(again)
    for name in old | new:
        for before, after in _paired(old.get(name, []), new.get(name, [])):
            if before is None or after is None:
                found.append(f"{_named(before or after or {})}: {'is new' if after else 'is no longer given'}")
            else:
                changed = (key for key in _COMPARED if _differ(before[key], after[key]))
                found += [f"{_named(before)}: {key} {_shown(before[key])}, now {_shown(after[key])}" for key in changed]
    return found


def _by_name(result: dict[str, Any]) -> dict[object, list[_Figure]]:
    found: dict[object, list[_Figure]] = {}
    for one in result["conditions"] + result["characteristics"]:
        found.setdefault((one["id"], one["subject"]), []).append(one)
    return found


def _paired(old: list[_Figure], new: list[_Figure]) -> list[tuple[_Figure | None, _Figure | None]]:
    """In order if there are as many of each, since a point may have been corrected. Else by their points."""
    if len(old) == len(new):
        return list(zip(old, new, strict=True))
    before, after = ({one["point"]: one for one in figures} for figures in (old, new))
    return [(before.get(point), after.get(point)) for point in before | after]


def _named(figure: _Figure) -> str:
    subject = f" of {figure['subject']}" if figure["subject"] else ""
    return f"{figure['id']}{subject}" + ("" if figure["point"] is None else f" at {figure['point']:g}")


def _shown(value: object) -> str:
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def _differ(before: object, after: object) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return not math.isclose(before, after, rel_tol=1e-9, abs_tol=1e-12)
    return before != after


def needs_review(store: Store, run: StoredRun) -> str | None:
    """For a run of an earlier release whose documents are asked for, if this one would not give its verdict."""
    _, result, seal = sealed(store, run.id)
    if seal.get("checksum") == checksum() or _again(store, run, result)[2]:
        return None
    return (
        f"Run {run.id}: THE CERTIFICATE OR NOTICE NEEDS REVIEW. It is written as it was sealed, but this release "
        f"reaches another verdict from the same record. See `daq verify {run.id}` before you sign or upload it."
    )


def _again(store: Store, run: StoredRun, result: dict[str, Any]) -> tuple[dict[str, Any], list[str], bool]:
    """The result as this release finds it, how it differs, and whether the verdict stands."""
    try:
        found = result_of(*parse_program(run.program, run.program_name), run, Record.load(store, run))
        again = json.loads(json.dumps(found))
        return again, _differences(result, again), _outcome(result) == _outcome(again)
    except (DaqError, *DAMAGE) as error:  # a damaged record can break anything
        store.require_whole()
        return {}, [f"the result cannot be computed: {error}"], False
