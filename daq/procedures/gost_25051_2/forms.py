"""The readings as the forms of annex 6 print them, and the points as the drawing of annex 4 shows them."""

import math
from typing import Any

import numpy as np

from daq.bench.values import iso_time
from daq.metrology.series import Series
from daq.metrology.statistics import ErrorBound, stdev_of_mean, student_t
from daq.procedures.gost_25051_2.program import ChamberProgram
from daq.procedures.gost_25051_2.survey import Survey
from daq.procedures.volume import Box

_MOST_ROWS = 200
_MOST_WALL_ROWS = 10


def layout(program: ChamberProgram, volume: Box) -> dict[str, Any]:
    """Points are numbered in the program's order. The control point has no number."""
    roles, size = program.roles, program.item.size_mm
    places = program.positions(volume)
    place = places.pop(roles.control, program.item.control_point)
    points = [
        {"number": number, "channel": name, "role": _role(program, name), "position_mm": list(position)}
        for number, (name, position) in enumerate(places.items(), 1)
    ]
    return {
        "from_mm": list(volume.near),
        "to_mm": list(volume.far),
        "size_mm": list(volume.sides),
        "litres": volume.litres,
        "percent": 100 * volume.litres / Box((0, 0, 0), size).litres,
        "points": [
            *points,
            {"number": None, "channel": roles.control, "role": "control", "position_mm": place and list(place)},
        ],
    }


def readings(survey: Survey, error_k: float | None) -> dict[str, Any]:
    """Form 3 or 4, and form 5. `error_k` is that of annex 2."""
    roles, field, series = survey.program.roles, survey.field, survey.series
    control = series[roles.control]
    every = _stride(control, _MOST_ROWS)
    times_ms: list[int] = control.times_ms[::every].tolist()
    if survey.cycles is not None:
        periods = (survey.cycles.edges_ms.searchsorted(times_ms, side="right")).tolist()
    else:
        periods = [int((time - survey.start_ms - 1) / 1000 // (survey.period_s or math.inf)) for time in times_ms]

    def column(name: str, error_k: float | None) -> dict[str, Any]:
        rows = _nearest(series[name], times_ms) if name in survey.by_hand else _exactly(series[name], times_ms)
        return _summary(series[name], error_k) | {"mean": survey.mean(name), "readings": rows}

    return {
        "form": 3 if survey.is_calm else 4,
        "from": iso_time(survey.start_ms),
        "to": iso_time(survey.end_ms),
        "cadence_s": control.cadence_ms / 1000,
        "every": every,
        "times_s": [(time - survey.start_ms) / 1000 for time in times_ms],
        "periods": [number - periods[0] + 1 for number in periods],
        "hottest": field.hottest,
        "coldest": field.coldest,
        "air": {name: column(name, error_k) for name in roles.air},
        "indicator": column(roles.indicator, None) if roles.indicator in series else None,
        "walls": {
            name: _summary(wall, None)
            | {"mean": survey.mean(name), "readings": wall.values[:: _stride(wall, _MOST_WALL_ROWS)].tolist()}
            for name in roles.walls
            if (wall := series.get(name))
        },
    }


def _role(program: ChamberProgram, name: str) -> str:
    return "corner" if name in program.roles.corners else "centre" if name == program.roles.centre else "probe"


def _stride(series: Series, most: int) -> int:
    return math.ceil(len(series) / most)


def _summary(series: Series, error_k: float | None) -> dict[str, Any]:
    """The figures are of all the readings, however few are printed. `error` is the mean's bound at P = 0.95 (8.3)."""
    values, error = series.values, None
    if error_k is not None:
        error = ErrorBound(stdev_of_mean(values), student_t(len(values)), error_k, error_k / math.sqrt(3)).delta
    return {
        "count": len(values),
        "min": float(values.min()),
        "max": float(values.max()),
        "error": error,
    }


def _exactly(series: Series, times_ms: list[int]) -> list[float | None]:
    by_time = dict(zip(series.times_ms.tolist(), series.values.tolist(), strict=True))
    return [by_time.get(time) for time in times_ms]


def _nearest(series: Series, times_ms: list[int]) -> list[float | None]:
    """Each reading taken by hand goes in the nearest row that is free. Those with no times were evenly spread."""
    rows: list[float | None] = [None] * len(times_ms)
    is_timed = series.times_ms[0] <= times_ms[-1]
    evenly_ms = np.linspace(times_ms[0], times_ms[-1], len(series))
    for taken_ms, value in zip(
        (series.times_ms if is_timed else evenly_ms).tolist(), series.values.tolist(), strict=True
    ):
        if free := [(abs(time - taken_ms), row) for row, time in enumerate(times_ms) if rows[row] is None]:
            rows[min(free)[1]] = value
    return rows
