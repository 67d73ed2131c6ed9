"""Questions about all the runs at once."""

from typing import Any

from sqlalchemy import Engine, select

from daq.store import schema
from daq.store.chain import PARTICULARS

AMENDMENT = "amendment"
"""The kind of the step by which a run names the one that it replaces."""
OF_ITEM = ": "
"""In the name of a particular that was given for one item of a batch, this follows its serial number."""

_OF_SERIAL = """
SELECT run, json_extract(document, '$.item.serial') FROM results WHERE json_valid(document)
UNION SELECT run, json_extract(item.value, '$.serial')
FROM results, json_each(CASE WHEN json_valid(document) THEN document END, '$.items') AS item
"""
_FINISHED = """
SELECT id, json_extract(document, '$.standard'),
    CAST(json_extract(document, '$.item.type') AS TEXT), CAST(json_extract(document, '$.item.name') AS TEXT)
FROM runs CROSS JOIN results ON run = id
WHERE procedure = ? AND simulated = ? AND origin = 'bench' AND status = 'finished' AND json_valid(document)
ORDER BY id DESC LIMIT 300
"""


def is_same_serial(one: object, other: str) -> bool:
    return str(one or "").strip().casefold() == other.strip().casefold() != ""


def runs_with_serial(engine: Engine, serial: str) -> list[int]:
    with engine.connect() as connection:
        return sorted({run for run, own in connection.exec_driver_sql(_OF_SERIAL) if is_same_serial(own, serial)})


def replacements(engine: Engine) -> dict[int, int]:
    """For each run that was amended, the newest run that stands in its place."""
    steps = schema.steps.c
    query = select(steps.result["of"].as_integer(), steps.run).where(steps.kind == AMENDMENT).order_by(steps.run)
    with engine.connect() as connection:
        return {row[0]: row[1] for row in connection.execute(query)}


def particulars_given(engine: Engine) -> list[tuple[int, dict[str, Any]]]:
    """What each run's documents were given afterwards, in order."""
    events = schema.events.c
    query = select(events.run, events.data).where(events.kind == PARTICULARS).order_by(events.id)
    with engine.connect() as connection:
        return [(run, data) for run, data in connection.execute(query)]


def finished_runs(engine: Engine, procedure: str, simulated: bool) -> list[tuple[int, str, str | None, str | None]]:
    """Of the latest that were made on the bench: the number, the heading, and the item's type and name."""
    with engine.connect() as connection:
        return [tuple(row) for row in connection.exec_driver_sql(_FINISHED, (procedure, simulated))]
