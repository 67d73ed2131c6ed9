"""Stored runs as they are shown, each with whether it still matches its seal."""

from typing import Any

from daq.audit.seal_check import DAMAGE, quick_check, unreadable
from daq.bench.values import iso_time
from daq.store.store import Store

_OF_AN_ITEM = ("name", "type", "serial", "owner", "verdict")


def of_serial(listed: list[dict[str, Any]], serial: str) -> list[dict[str, Any]]:
    """The runs that have this item, each with the item's own verdict in place of its batch's."""
    return [
        run | {"verdict": item["verdict"], "item": run["item"] | item, "items": [item]}
        for run in listed
        for item in run["items"]
        if item["serial"].strip().casefold() == serial.strip().casefold()
    ]


def list_runs(store: Store) -> list[dict[str, Any]]:
    listed = []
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
            }
        )
    return listed


def shown_result(store: Store, run_id: int) -> dict[str, Any] | None:
    """None for a run that was never sealed."""
    check = quick_check(store, run_id)
    if check is None:
        return None
    if result := _result(store, run_id):
        return result | {"seal_check": check}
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
