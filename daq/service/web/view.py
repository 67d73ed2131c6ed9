"""The bench's status with what the page shows besides: the run's plan, and each channel's limits."""

from typing import Any

from daq.bench.units import CELSIUS, difference_unit
from daq.sequencer.engine import Engine
from daq.sequencer.rig import Rig
from daq.service.status import bench_status


def page_status(rig: Rig, engine: Engine) -> dict[str, Any]:
    status, run, headline = bench_status(rig, engine), engine.run, _headline(rig)
    for name, shown in status["channels"].items():
        channel, criterion = rig.bench.channels[name], rig.live.criterion(name)
        shown["difference_unit"] = difference_unit(channel.unit)
        # Nobody asks whether a set point or a heater's output is steady.
        shown["judged"] = (
            name in headline or bool(channel.table.steady) or (channel.unit == CELSIUS and not channel.port.writable)
        )
        shown["allowed"] = {
            "drift": None if criterion.kind == "relative" else criterion.drift,
            "instability": criterion.instability or channel.criterion.instability,
            "amplitude": channel.table.amplitude_limit,
        }
    status["events"] = [event | {"data": None} for event in status["events"]]
    plan = run.progress.plan if run else []
    return status | {
        "headline": headline,
        "plan": [{"key": stage.key, "title": stage.title.en, "title_ru": stage.title.ru} for stage in plan],
    }


def _headline(rig: Rig) -> list[str]:
    """The channels by which the bench as a whole is called steady: the run's, else those given a criterion."""
    measured = [one for one in rig.bench.channels.values() if not (one.port.writable or one.port.by_hand)]
    return list(rig.live.criteria) or [one.name for one in [one for one in measured if one.table.steady] or measured]
