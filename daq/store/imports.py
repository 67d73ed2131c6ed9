"""Storing a run that is complete before it is stored.

Its samples go in first, in short transactions that keep no daemon waiting. Nothing shows them until the run itself is
added, with all its other rows at once.
"""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection, Engine, delete, insert

from daq.store import schema
from daq.store.events import Event
from daq.store.runs import Answer, RunLog, Step, StoredRun


class Draft(RunLog):
    """Stands in for the store's runs while one that is not yet among them is sealed."""

    def __init__(self, engine: Engine, steps: list[Step], answers: list[Answer]) -> None:
        super().__init__(engine)
        self._steps, self._answers = steps, answers

    def steps(self, run: int) -> list[Step]:
        return self._steps

    def answers(self, run: int) -> list[Answer]:
        return self._answers

    def next_id(self) -> int:
        with self._engine.connect() as connection:
            return _next_id(connection)

    def commit(self, run: StoredRun, result: dict[str, Any], seal: dict[str, Any], events: Sequence[Event]) -> bool:
        """False, with nothing stored, if another run has taken this one's number meanwhile."""
        with self._engine.begin() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            if _next_id(connection) != run.id:
                return False
            connection.execute(insert(schema.runs), asdict(run))
            for step in self._steps:
                connection.execute(insert(schema.steps), asdict(step) | {"run": run.id})
            for row in map(asdict, self._answers):
                connection.execute(insert(schema.answers), row | {"run": run.id, "meaning": {"value": row["value"]}})
            connection.execute(insert(schema.events), [asdict(event) | {"run": run.id} for event in events])
            document = {"run": run.id, "verdict": result["verdict"], "document": result, "seal": seal}
            connection.execute(insert(schema.results), document)
        return True


def _next_id(connection: Connection) -> int:
    return int(connection.exec_driver_sql("SELECT seq FROM sqlite_sequence WHERE name = 'runs'").scalar() or 0) + 1


def discard(engine: Engine, channel_ids: Collection[int], first_ms: int, last_ms: int) -> None:
    """Removes the samples and the channels of a run that was not added after all."""
    samples = schema.samples.c
    with engine.begin() as connection:
        connection.execute(
            delete(schema.samples).where(samples.time.between(first_ms, last_ms), samples.channel.in_(channel_ids))
        )
        connection.execute(delete(schema.channels).where(schema.channels.c.id.in_(channel_ids)))
