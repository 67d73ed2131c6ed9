"""The correction and its budget by DKD-R 5-7, and the gradient and the variation in space of IEC 60068-3-5."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from daq.evidence.figures import really_set
from daq.evidence.vouching import vouches_in
from daq.evidence.words import AT
from daq.metrology.series import Series
from daq.metrology.stability import is_whole
from daq.metrology.statistics import mean
from daq.procedures.budget import Budgeting, least_sure, stored_bench
from daq.procedures.chamber_calibration import words
from daq.procedures.chamber_calibration.objections import objections
from daq.procedures.chamber_calibration.program import LEAST_VALUES, CalibrationProgram
from daq.procedures.common import STAGE_POINT, point_key
from daq.procedures.conditions import evaluate_conditions
from daq.sequencer.record import Record
from daq.sequencer.result import Characteristic, Doubt, Findings, judged

_FIGURES = ("correction", "inhomogeneity", "instability", "gradient", "variation")


def evaluate(program: CalibrationProgram, record: Record) -> Findings:
    conditions = evaluate_conditions(record, program.conditions.listed(program.roles), program.roles)
    figures = [one for point in program.method.points for one in _figures(program, record, point, conditions[0].value)]
    volume, places = program.volume, [{"channel": name, "position_mm": at} for name, at in program.places.items()]
    about = {"from_mm": volume.near, "to_mm": volume.far, "litres": volume.litres, "places": places}
    return Findings(figures, conditions, {"verification": "calibration", "method": program.standard, "volume": about})


def _figures(
    program: CalibrationProgram, record: Record, point: float, ambient_c: float | None
) -> Iterator[Characteristic]:
    roles, key, by_hand = program.roles, f"{point_key(point)}/window", f"{point_key(point)}/by_hand"
    window = record.step(key)
    shown_at = key if window is None or roles.indicator in window["channels"] else by_hand
    read = {name: _values(record, key, name) for name in program.places}
    read[roles.indicator] = _values(record, shown_at, roles.indicator)
    series = {name: one for name, one in read.items() if one is not None}
    about: dict[str, Any] = {"point": really_set(record, f"{point_key(point)}/set", point)}
    about["inputs"] = [*record.inputs(key, *program.places), *record.inputs(shown_at, roles.indicator)]
    lacking, where, doubts = [name for name in read if name not in series], STAGE_POINT.format(point=point), []
    for kind, channel, cause in () if lacking else objections(program, series, about["point"], ambient_c):
        doubt = Doubt(kind, AT.format(where=where, cause=cause), key, channel, refused=True)
        doubts.append(vouch.lets_by(doubt, where) if (vouch := vouches_in(record).get(key)) else doubt)
    if lacking or any(doubt.refused for doubt in doubts):
        note = words.TOO_FEW.format(channels=", ".join(lacking), count=LEAST_VALUES) if window and lacking else None
        yield from (judged(name, "", None, "K", None, note=note, doubts=doubts, **about) for name in _FIGURES)
        return

    means = {name: mean(series[name].values) for name in program.places}
    centre, indicator = series[roles.centre].values, series[roles.indicator].values
    level = means[roles.centre]
    variation = max((level - one for one in means.values()), key=abs)
    instability = float(np.abs(centre - level).max())
    bench, budgeting = stored_bench(record), Budgeting(program.uncertainty, point, key)
    budgeting.scatter("reference_scatter", centre)
    budgeting.reference(record, bench, least_sure(bench, [roles.centre, *program.places], point), ambient_c)
    budgeting.scatter("scatter", indicator)
    budgeting.resolution("resolution", program.item.resolution, "program")
    budgeting.measured("inhomogeneity", abs(variation))
    budgeting.measured("instability", instability)
    budgeting.declare(bench.sensor(roles.centre), bench.sensor(roles.centre))
    details: dict[str, Any] = budgeting.details() | {
        "reference": level,
        "indication": mean(indicator),
        "n": len(centre),
        "means": means,
    }
    correction = level - mean(indicator)
    yield judged(
        "correction",
        "",
        correction,
        "K",
        None,
        details=details,
        note=budgeting.note(),
        doubts=[*doubts, *budgeting.doubts],
        **about,
    )
    gradient = max(means.values()) - min(means.values())
    for name, value in zip(_FIGURES[1:], (abs(variation), instability, gradient, variation), strict=True):
        yield judged(name, "", value, "K", None, details={"places": max(details["places"], 1)}, **about)


def _values(record: Record, key: str, channel: str) -> Series | None:
    """At least thirty, evenly over the window."""
    window, series = record.step(key), record.samples(key, channel)
    if window is None or series is None or len(series) < LEAST_VALUES:
        return None
    return series if key.endswith("by_hand") or is_whole(series, window["start_ms"], window["end_ms"]) else None
