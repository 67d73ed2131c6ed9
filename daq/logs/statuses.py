"""Zeros that a logger writes for a lost reading, which only a status beside them gives away."""

from itertools import pairwise

import numpy as np

from daq.logs import roles
from daq.logs.columns import Column
from daq.logs.numbers import OVERLOAD, WORD


def reject_marked_zeros(columns: list[Column], notes: list[str]) -> list[Column]:
    """Returns the columns of statuses that did mark some. Makers' codes differ, so none is taken for good or bad."""
    used = []
    for reading, status in pairwise(columns):
        if not roles.is_status(status.name) or roles.is_status(reading.name) or status.unit:
            continue
        marks = status.which if status.labels else status.values
        is_number = (np.abs(reading.values) < OVERLOAD) & (reading.values != 0)
        lost = (reading.values == 0) & ~np.isin(marks, marks[is_number]) & ~np.isnan(marks)
        if lost.any() and is_number.any() and np.ptp(reading.values[is_number]):
            reading.values[lost] = WORD
            reading.examples[int(lost.argmax())] = "0"
            used.append(status)
            notes.append(
                f"In '{reading.title}', zeros are rejected where '{status.title}' has a status that no other "
                f"reading has. Their number is {int(lost.sum())}."
            )
    return used
