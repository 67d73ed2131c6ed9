"""One bench's rows in the archive's small tables, as SQLite holds them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from daq.archive.server import Server

Row = tuple[Any, ...]

COLUMNS = {
    "settings": "id,bench_file,standards",
    "channels": "id,name,unit,raw_unit,simulated,source",
    "qualities": "id,name",
    "ticks": "time,cadence_ms",
    "tallies": "day,fingerprint",
    "runs": "id,procedure,origin,simulated,started,who,software,checksum,bench_file,program,program_name,channels,"
    "instruments,standards,override",
    "uses": "channel,run",
    "endings": "run,status,reason,ended,verdict,document,seal,item,serial,steps,answers,from_ms,to_ms",
    "events": "id,time,kind,level,message,simulated,run,who,data",
    "links": "id,run,event,content,previous,hash",
    "digests": "run,digest",
    "counters": "name,last",
}
STEPS = "id,run,key,attempt,kind,status,started,ended,result"
ANSWERS = "id,run,key,time,who,question,typed,meaning"

# PostgreSQL's text cannot hold a zero byte, and a message may quote one from an instrument.
_ESCAPE = "\uffff"
_ESCAPED = re.compile(f"{_ESCAPE}([01])")


def own_columns(table: str) -> str:
    """As the bench's database names them, where `bench` is the text of a bench file."""
    return COLUMNS[table].replace("bench_file", "bench")


@dataclass(frozen=True)
class Shelf:
    server: Server
    name: str
    id: int

    def rows(self, table: str, narrowing: str = "", *values: object, columns: str | None = None) -> Iterator[Row]:
        """`narrowing` follows the condition on the bench."""
        query = f"SELECT {columns or COLUMNS[table]} FROM archive.{table} WHERE bench = %s {narrowing}"
        return (tuple(map(_unescaped, row)) for row in self.server.execute(query, (self.id, *values)))

    def newest(self, table: str) -> Row | None:
        return next(self.rows(table, "ORDER BY id DESC LIMIT 1"), None)

    def keys(self, table: str, column: str) -> set[Any]:
        return {key for (key,) in self.rows(table, columns=column)}

    def counter(self, name: str) -> int | None:
        last: int | None = next(self.rows("counters", "AND name = %s", name, columns="max(last)"))[0]
        return last

    def add(self, table: str, rows: Sequence[Iterable[object]]) -> None:
        """A row that is there already is an error."""
        if rows:
            with self.server.cursor().copy(f"COPY archive.{table} (bench,{COLUMNS[table]}) FROM STDIN") as copy:
                for row in rows:
                    copy.write_row((self.id, *map(_escaped, row)))


def _escaped(value: object) -> object:
    return value.replace(_ESCAPE, f"{_ESCAPE}1").replace("\0", f"{_ESCAPE}0") if isinstance(value, str) else value


def _unescaped(value: object) -> object:
    if isinstance(value, str) and _ESCAPE in value:
        return _ESCAPED.sub(lambda found: _ESCAPE if found[1] == "1" else "\0", value)
    return value
