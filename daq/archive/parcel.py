"""All but the samples that the archive lacks, as the bench's database had it at one moment.

It goes in two parts. What tells this record from any other goes before the samples. Seals and links go after them, so
that the archive never shows a run that does not verify yet.
"""

import json
import sqlite3
from itertools import takewhile

from daq.archive.shelf import ANSWERS, STEPS, Row, Shelf, own_columns
from daq.errors import BenchError
from daq.store.chain import PARTICULARS
from daq.store.samples import BENCH
from daq.store.spans import bench_spans, channel_ids, imported_spans

_ENDING = """
SELECT id, status, reason, ended, verdict, document, seal,
    CASE WHEN json_valid(document) THEN json_extract(document, '$.item.name') END,
    CASE WHEN json_valid(document) THEN json_extract(document, '$.item.serial') END
FROM runs LEFT JOIN results ON run = id WHERE id = ?
"""
_COUNTED = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = ?"


class Parcel:
    def __init__(self, shelf: Shelf, database: sqlite3.Connection) -> None:
        """The caller holds the bench's lock in the archive."""
        self._shelf, self._database = shelf, database
        self._first: dict[str, list[Row]] = {}
        self._last: dict[str, list[Row]] = {}
        database.execute("BEGIN")
        try:
            self._gather()
        finally:
            database.rollback()

    @property
    def events(self) -> int:
        return len(self._first["events"]) + len(self._last["events"])

    @property
    def runs(self) -> int:
        return len(self._last["endings"])

    @property
    def has_imports(self) -> bool:
        """Their samples may be of any date."""
        return bool(self._imported)

    def send_first(self) -> None:
        self._send(self._first)

    def send_last(self) -> None:
        endings = self._last["endings"]
        spans = self._spans | imported_spans(self._database, self._imported)
        self._send(self._last | {"endings": [(*row, *spans[row[0]]) for row in endings]})

    def _send(self, tables: dict[str, list[Row]]) -> None:
        if any(tables.values()):
            with self._shelf.server.transaction():
                for table, rows in tables.items():
                    self._shelf.add(table, rows)

    def _gather(self) -> None:
        shelf, first, last = self._shelf, self._first, self._last
        first["runs"], events = self._newer("runs"), self._newer("events")
        first["events"] = list(takewhile(lambda event: event[2] != PARTICULARS, events))
        last["events"] = events[len(first["events"]) :]
        first["counters"] = self._counted("runs")
        self._unsent("qualities")

        # The channels of a table or a log count only once their run is stored: until then they may be removed again.
        runs = self._read("SELECT id, channels FROM runs WHERE origin <> 'bench'")
        owned = {run: channel_ids(channels) for run, channels in runs}
        settled = {number for own in owned.values() for number in own}
        settled |= {number for (number,) in self._read("SELECT id FROM channels WHERE source = ?", BENCH)}
        self.channel_ids = settled
        first["channels"] = [row for row in self._unsent("channels") if row[0] in settled]
        first["uses"] = [(number, run) for run, *_ in first["runs"] for number in set(owned.get(run, ()))]

        ended = {run for (run,) in self._read("SELECT id FROM runs WHERE ended NOTNULL")}
        ended -= shelf.keys("endings", "run")
        last["endings"] = [self._ending(run) for run in sorted(ended)]
        self._imported = {run: own for run, own in owned.items() if run in ended}
        self._spans = bench_spans(self._database) if ended else {}

        if self._read("SELECT 1 FROM sqlite_master WHERE name = 'links'"):  # format 0001 has no chain
            last["links"], last["counters"] = self._newer("links"), self._counted("links")
            # One that only says "broken" speaks of the bench's copy, and the archive's may be whole.
            digests, known = self._read("SELECT * FROM digests WHERE length(digest) = 64"), shelf.keys("digests", "run")
            last["digests"] = [row for row in digests if row[0] not in known]

    def _newer(self, table: str) -> list[Row]:
        """The rows after the archive's newest, which the bench must have just as the archive has it."""
        newest = self._shelf.newest(table)
        rows = self._read(
            f"SELECT {own_columns(table)} FROM {table} WHERE id >= ? ORDER BY id", newest[0] if newest else 0
        )
        if newest and rows[:1] != [newest]:
            raise self._another_record()
        return rows[1:] if newest else rows

    def _unsent(self, table: str) -> list[Row]:
        ours, theirs = set(self._read(f"SELECT {own_columns(table)} FROM {table}")), set(self._shelf.rows(table))
        if theirs - ours:
            raise self._another_record()
        return sorted(ours - theirs)

    def _counted(self, table: str) -> list[Row]:
        ((ours,),), theirs = self._read(_COUNTED, table), self._shelf.counter(table)
        return [(table, ours)] if theirs is None or ours > theirs else []

    def _ending(self, run: int) -> Row:
        journal = (
            json.dumps(self._read(f"SELECT {columns} FROM {table} WHERE run = ? ORDER BY id", run), ensure_ascii=False)
            for table, columns in (("steps", STEPS), ("answers", ANSWERS))
        )
        return (*self._read(_ENDING, run)[0], *journal)

    def _read(self, query: str, *values: object) -> list[Row]:
        return self._database.execute(query, values).fetchall()

    def _another_record(self) -> BenchError:
        return BenchError(
            f"The archive holds a record of the bench '{self._shelf.name}' that this database does not continue, so "
            "nothing is sent. If another bench has the same name, give this one another. If this database is an older "
            "backup, rebuild it with `daq archive restore`, or give the bench a new name to keep what it has stored "
            "since."
        )
