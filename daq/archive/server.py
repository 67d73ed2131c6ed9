"""The connection to the archive, and what the user is told when it fails."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psycopg

from daq.bench.archive import Address
from daq.errors import BenchError

Server = psycopg.Connection[tuple[Any, ...]]

MIGRATIONS = sorted((Path(__file__).parent / "migrations").glob("*.sql"))
_USUAL = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "application_name": "thermodaq"}
# A bench drops samples on the word of a commit, and one that has vanished must not go on holding its lock.
_SESSION = "SET synchronous_commit = on; SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET jit = off"


@contextlib.contextmanager
def connected(address: Address, may_be_empty: bool = False) -> Iterator[Server]:
    """Each statement commits by itself, unless it is in a `transaction`."""
    parameters: dict[str, Any] = _USUAL | address.parameters() | {"client_encoding": "UTF8"}
    try:
        server = psycopg.connect(autocommit=True, **parameters)
    except psycopg.Error as error:
        raise BenchError(
            f"The archive at {address} cannot be reached: {_cause(error)}. "
            "Check the server, the network, the address and the password."
        ) from None
    with contextlib.closing(server):
        try:
            server.execute(_SESSION)
            _require_format(server, address, may_be_empty)
            yield server
        except psycopg.errors.InsufficientPrivilege as error:
            raise BenchError(
                f"The archive at {address} does not allow this: {_cause(error)}. "
                "Its owner gives out rights with `daq archive init`."
            ) from None
        except psycopg.Error as error:
            raise BenchError(
                f"The work with the archive at {address} broke off: {_cause(error)}. "
                "Nothing is lost. Check the server and the network, and try again."
            ) from None


def scalar(server: Server, query: str, *values: object) -> Any:
    row = server.execute(query, values).fetchone()
    return row and row[0]


def format_of(server: Server) -> int:
    """The number of migrations that it has had."""
    if not scalar(server, "SELECT 1 FROM pg_tables WHERE schemaname = 'archive' AND tablename = 'formats'"):
        return 0
    return int(scalar(server, "SELECT max(format) FROM archive.formats"))


def benches(server: Server) -> dict[str, int]:
    """The id of each by name, oldest first."""
    return dict(server.execute("SELECT name, id FROM archive.benches ORDER BY id").fetchall())


def _require_format(server: Server, address: Address, may_be_older: bool) -> None:
    found = format_of(server)
    if found > len(MIGRATIONS):
        raise BenchError(f"A newer thermodaq set up the archive at {address} (format {found}). Upgrade to use it.")
    if found < len(MIGRATIONS) and not may_be_older:
        raise BenchError(
            f"The archive at {address} is not set up for this release. Run `daq archive init` as its owner."
        )


def _cause(error: psycopg.Error) -> str:
    said = (error.diag.message_primary or str(error)).strip().partition("\n")[0]
    return " ".join(said.rpartition("failed: ")[2].split()).rstrip(".")
