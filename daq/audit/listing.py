"""Stored runs as they are shown, each with whether it still matches its seal."""

from typing import Any

from daq.audit.seal_check import DAMAGE, quick_check, unreadable
from daq.bench.values import iso_time
from daq.store.lookups import replacements
from daq.store.store import Store

_OF_AN_ITEM = ("name", "type", "serial", "owner", "verdict")


def list_runs(store: Store) -> list[dict[str, Any]]:
    listed, replaced = [], replacements(store.engine)
    for run in store.runs.all():
        check = quick_check(store, run.id)
        listed.append(
            {
                "id": run.id,
                "procedure": run.procedure,
                "simulated": run.simulated,
                "origin": run.origin,
                "started": iso_time(run.started),
                "ended": None if run.ended is None else iso_time(run.ended),
                "status": run.status,
                **_summary(_result(store, run.id) if check else None),
                "seal_check": check,
                "replaced_by": replaced.get(run.id),
            }
        )
    return listed


def shown_result(store: Store, run_id: int) -> dict[str, Any] | None:
    """None for a run that was never sealed."""
    check = quick_check(store, run_id)
    if check is None:
        return None
    if result := _result(store, run_id):
        newer = replacements(store.engine).get(run_id)
        return result | {"seal_check": check} | ({"replaced_by": newer} if newer else {})
    raise unreadable(run_id)


def _result(store: Store, run_id: int) -> dict[str, Any] | None:
    """With the keys that an earlier release did not write. None if an edit has left nothing fit to show."""
    try:
        result = store.runs.result(run_id) or {}
        result = result | {"doubts": result.get("doubts", [])}
        summary = _summary(result)
        legible = summary["verdict"] in ("pass", "fail", "incomplete") and {"name", "serial"} <= summary["item"].keys()
    except DAMAGE:
        return None
    return result if legible else None


def _summary(result: dict[str, Any] | None) -> dict[str, Any]:
    if result is None:
        return {"verdict": None, "doubts": 0, "item": None, "items": []}
    doubts = len({one["message"] for one in result["doubts"]})
    own = [result["item"] | {"verdict": result["verdict"]}] if result["item"]["serial"] else []
    items = [{key: one.get(key) for key in _OF_AN_ITEM} for one in result.get("items", own)]
    return {"verdict": result["verdict"], "doubts": doubts, "item": result["item"], "items": items}
