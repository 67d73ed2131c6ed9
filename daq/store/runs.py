"""Writing and reading runs, their step journals, the operator's answers and the results."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, Engine, Executable, Table, insert, select, update

from daq.errors import BenchError, InputError
from daq.store import schema
from daq.store.chain import Subject, add_link
from daq.store.digests import put_digest
from daq.store.tables import last_number

RunStatus = Literal["running", "paused", "finished", "stopped", "aborted"]
StepStatus = Literal["started", "done", "cut"]


@dataclass(frozen=True)
class StoredRun:
    procedure: str
    simulated: bool
    started: int
    who: str
    software: str
    checksum: str
    """Of the calculating code."""
    bench: str
    """The bench file's text; `program` is the program file's."""
    program: str
    program_name: str
    channels: dict[str, int]
    instruments: dict[str, str | None]
    """What each instrument said it was."""
    standards: list[dict[str, Any]] = field(default_factory=list)
    """The reference instruments used, as the register had them at the start."""
    override: str | None = None
    """The operator's reason for going on past an expired reference or a room outside the conditions."""
    origin: str = "bench"
    """Or "table" for readings entered by hand, or "log" for a logger's file."""
    status: RunStatus = "running"
    reason: str | None = None
    ended: int | None = None
    id: int = 0


@dataclass(frozen=True)
class Step:
    """One attempt at a step. An attempt that was cut stays on record, with the reason in its result."""

    run: int
    key: str
    attempt: int
    kind: str
    status: StepStatus
    started: int
    ended: int | None
    result: dict[str, Any]


@dataclass(frozen=True)
class Answer:
    run: int
    key: str
    time: int
    who: str
    question: str
    typed: str
    value: bool | float | str


class Conclusion(NamedTuple):
    result: dict[str, Any]
    seal: dict[str, Any]
    digest: str

    def add(self, connection: Connection, run: int) -> None:
        row = {"run": run, "verdict": self.result["verdict"], "document": self.result, "seal": self.seal}
        connection.execute(insert(schema.results), row)
        put_digest(connection, run, self.digest)
        add_link(connection, Subject(run))


class RunLog:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def start(self, run: StoredRun) -> int:
        with self._engine.begin() as connection:
            statement = insert(schema.runs).values(asdict(run) | {"id": None}).returning(schema.runs.c.id)
            return int(connection.execute(statement).scalar_one())

    def set_status(self, run: int, status: RunStatus, reason: str | None = None, ended: int | None = None) -> None:
        """A run stays open until it has `ended`, whatever its status."""
        self._write(update(schema.runs).filter_by(id=run).values(status=status, reason=reason, ended=ended))

    def finish(self, run: StoredRun, conclusion: Conclusion) -> None:
        """The end of the run, its result, its seal and its link are stored together or not at all."""
        with self._engine.begin() as connection:
            connection.execute(
                update(schema.runs).filter_by(id=run.id).values(status=run.status, reason=run.reason, ended=run.ended)
            )
            conclusion.add(connection, run.id)

    def begin_step(self, step: Step) -> None:
        self._write(insert(schema.steps).values(asdict(step)))

    def end_step(self, step: Step) -> None:
        self.amend_steps([step], [])

    def amend_steps(self, changed: Sequence[Step], added: Sequence[Step]) -> None:
        """All of it is stored, or none."""
        updates = [
            update(schema.steps)
            .filter_by(run=step.run, key=step.key, attempt=step.attempt)
            .values(status=step.status, ended=step.ended, result=step.result)
            for step in changed
        ]
        self._write(*updates, *(insert(schema.steps).values(asdict(step)) for step in added))

    def add_answer(self, answer: Answer) -> None:
        row = asdict(answer)
        self._write(insert(schema.answers).values(meaning={"value": row.pop("value")}, **row))

    def all(self) -> list[StoredRun]:
        return [StoredRun(**row) for row in self._read(select(schema.runs).order_by(schema.runs.c.id))]

    def numbers(self) -> tuple[list[int], int]:
        """Those of the stored runs, and the last that was given out. They are given in a row, from 1."""
        with self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            stored = connection.scalars(select(schema.runs.c.id).order_by(schema.runs.c.id))
            return list(stored), last_number(connection, schema.runs)

    def left_open(self) -> StoredRun | None:
        """The run that a daemon was working on when it stopped."""
        rows = self._read(select(schema.runs).filter_by(ended=None, origin="bench").order_by(schema.runs.c.id.desc()))
        return StoredRun(**rows[0]) if rows else None

    def find(self, which: str | int) -> StoredRun:
        """`which` is an id or "last"."""
        query = select(schema.runs).order_by(schema.runs.c.id.desc()).limit(1)
        text = str(which).strip().lower()
        if text != "last":
            if not (text.isdecimal() and len(text) < 18):
                raise InputError(f"'{which}' does not name a run. Give its number, or 'last'.")
            query = query.filter_by(id=int(text))
        for row in self._read(query):
            return StoredRun(**row)
        stored, last = self.numbers()
        if text != "last" and 0 < int(text) <= last and int(text) not in stored:
            raise BenchError(f"Run {text} is missing: it was stored, and has been deleted. Restore it from a backup.")
        raise InputError("No run is stored yet." if text == "last" else f"There is no run {which}. See `daq runs`.")

    def steps(self, run: int) -> list[Step]:
        return [Step(**row) for row in self._rows_of(schema.steps, run)]

    def answers(self, run: int) -> list[Answer]:
        return [Answer(value=row.pop("meaning")["value"], **row) for row in self._rows_of(schema.answers, run)]

    def result(self, run: int) -> dict[str, Any] | None:
        rows = self._read(select(schema.results).filter_by(run=run))
        return rows[0]["document"] if rows else None

    def verdict(self, run: int) -> str | None:
        """The copy that is kept beside the result."""
        rows = self._read(select(schema.results.c.verdict).filter_by(run=run))
        return rows[0]["verdict"] if rows else None

    def seal(self, run: int) -> dict[str, Any] | None:
        rows = self._read(select(schema.results.c.seal).filter_by(run=run))
        return rows[0]["seal"] if rows else None

    def _rows_of(self, table: Table, run: int) -> list[dict[str, Any]]:
        columns = [column for column in table.c if column.name != "id"]
        return self._read(select(*columns).where(table.c.run == run).order_by(table.c.id))

    def _read(self, query: Executable) -> list[dict[str, Any]]:
        with self._engine.connect() as connection:
            rows = connection.execute(query)
            names = list(rows.keys())
            return [dict(zip(names, row, strict=True)) for row in rows]

    def _write(self, *statements: Executable) -> None:
        with self._engine.begin() as connection:
            for statement in statements:
                connection.execute(statement)
