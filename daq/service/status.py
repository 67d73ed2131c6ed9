"""The state of the bench as one JSON document, for `daq status` and whatever else shows it."""

import os
import shutil
from typing import Any

from daq import __version__
from daq.bench.values import iso_time
from daq.metrology.stability import DRIFT_WINDOW_MS
from daq.sequencer.engine import Engine
from daq.sequencer.rig import Rig

_TRACE_POINTS = 30
_BYTES_A_SAMPLE = 29
_FEW_DAYS, _FEW_BYTES = 14, 200_000_000


def bench_status(rig: Rig, engine: Engine, traces: bool = False) -> dict[str, Any]:
    return {
        "bench": rig.bench.file.name,
        "bench_digest": rig.bench.digest,
        "simulated": rig.events.simulated,
        "version": __version__,
        "pid": os.getpid(),
        "time": iso_time(rig.clock.now_ms()),
        "cadence_s": rig.sampler.cadence_ms / 1000,
        "instruments": {name: instrument.status() for name, instrument in rig.sampler.instruments.items()},
        "channels": {name: _channel(rig, name, traces) for name in rig.bench.channels},
        "run": engine.status(),
        "disk": _disk(rig),
        "alarms": rig.alarms.active(),
        "events": [event.as_json() for event in rig.events.recent],
    }


def _disk(rig: Rig) -> dict[str, Any] | None:
    """At the present cadence, and as if nothing were ever dropped."""
    try:
        free = shutil.disk_usage(rig.store.path.parent).free
    except OSError:  # the store's own alarm tells of a folder that has gone
        return None
    days = free * rig.sampler.cadence_ms / (_BYTES_A_SAMPLE * max(1, len(rig.bench.channels)) * 86_400_000)
    return {"free_bytes": free, "days_left": round(days, 1), "low": days < _FEW_DAYS or free < _FEW_BYTES}


def _channel(rig: Rig, name: str, traces: bool) -> dict[str, Any]:
    channel = rig.bench.channels[name]
    time_ms, latest = rig.sampler.latest.get(name, (None, None))
    report = rig.live.report(name) | {
        "time": None if time_ms is None else iso_time(time_ms),
        "value": latest and latest.value,
        "unit": channel.unit,
        "quality": latest and latest.quality,
        "raw": latest and latest.raw,
        "problem": (latest and latest.detail) or None,
        "by_hand": channel.port.by_hand,
        "formula": channel.table.formula,
        "limits": channel.table.limits,
        "criterion": rig.live.limits(name),
    }
    if rig.alarms.active("store_failed"):  # the last committed value would pass for the present one
        report |= {"value": None, "raw": None, "quality": "not_stored"}
    if traces:
        now_ms = rig.clock.now_ms()
        values = rig.live.series(name).between(now_ms - DRIFT_WINDOW_MS, now_ms).values
        stride = max(1, len(values) // _TRACE_POINTS)
        report["trace"] = values[::-stride][:_TRACE_POINTS][::-1].tolist()
    return report
