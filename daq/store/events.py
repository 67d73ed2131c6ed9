"""Writing and reading events: what happened, when, and who did it."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from sqlalchemy import Engine, func, insert, select

from daq.bench.values import iso_time
from daq.store import schema
from daq.store.chain import PARTICULARS, Subject, add_link

Level = Literal["info", "warning", "alarm"]
DROPPED = "samples_dropped"
"""The kind of the event whose `until_ms` says up to when samples under no run may be left to the archive."""
LOST_IN_ARCHIVE = "archive_lacks"
"""The kind of the event that says that such samples are not there any more."""


@dataclass(frozen=True)
class Event:
    time: int
    kind: str
    level: Level
    message: str
    simulated: bool
    run: int | None = None
    who: str | None = None
    data: dict[str, Any] = field(default_factory=dict)
    id: int | None = None

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"time": iso_time(self.time)}


class EventLog:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def add(self, event: Event) -> None:
        with self._engine.begin() as connection:
            number = connection.execute(insert(schema.events), asdict(event)).lastrowid
            if event.kind == PARTICULARS and event.run is not None:
                add_link(connection, Subject(event.run, number))

    def read(self, after_id: int = 0, run: int | None = None, limit: int | None = None) -> list[Event]:
        table = schema.events.c
        query = select(schema.events).where(table.id > after_id).order_by(table.id).limit(limit)
        with self._engine.connect() as connection:
            rows = connection.execute(query if run is None else query.where(table.run == run))
            return [Event(**row._asdict()) for row in rows]

    def newest(self, channel: str | None, kinds: Collection[str]) -> Event | None:
        table = schema.events.c
        query = select(schema.events).where(table.kind.in_(kinds))
        query = query if channel is None else query.where(table.data["channel"].as_string() == channel)
        with self._engine.connect() as connection:
            row = connection.execute(query.order_by(table.id.desc()).limit(1)).first()
        return None if row is None else Event(**row._asdict())

    def last_of_a_daemon_ms(self, real: bool) -> int:
        """What is done at a desk bears the PC's date, which says nothing of the bench's time."""
        table, runs = schema.events.c, schema.runs.c
        typed = select(runs.id).where(runs.origin != "bench")
        query = select(table.time).where(
            table.kind.not_in((PARTICULARS, "amended", DROPPED, LOST_IN_ARCHIVE)),
            table.run.is_(None) | table.run.not_in(typed),
        )
        query = query.where(~table.simulated) if real else query
        with self._engine.connect() as connection:
            return connection.scalar(query.order_by(table.id.desc()).limit(1)) or 0

    def last(self) -> tuple[int, int]:
        """The id and the time of the newest event; zeros if there is none."""
        table = schema.events.c
        with self._engine.connect() as connection:
            number, time = (connection.scalar(select(func.max(column))) for column in (table.id, table.time))
        return number or 0, time or 0
