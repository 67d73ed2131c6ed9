"""Sets an archive up, brings it to the present format, and gives out its roles."""

import os
import secrets
from pathlib import Path
from typing import LiteralString

from psycopg import sql

from daq.archive.server import MIGRATIONS, Server, benches, format_of, scalar
from daq.bench.archive import read_password
from daq.errors import BenchError, InputError

_LONGEST_ROLE = 63
_TO_READ = """
GRANT USAGE ON SCHEMA archive, public TO {role};
GRANT SELECT ON ALL TABLES IN SCHEMA archive TO {role};
GRANT SELECT ON public.readings, public.channels, public.benches, public.runs, public.events TO {role}
"""
_TO_ADD = "GRANT INSERT ON {tables} TO {role}; GRANT EXECUTE ON FUNCTION archive.make_room TO {role}"
_GUARDED = "SELECT relname FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid WHERE tgfoid = %s::regproc"


def migrate(server: Server) -> bool:
    """All at once or not at all. False if there was nothing to do."""
    if (encoding := scalar(server, "SHOW server_encoding")) != "UTF8":
        raise BenchError(
            f"The archive needs a database in UTF8, and this one is in {encoding}. "
            "Make one with `createdb --encoding UTF8 --template template0`."
        )
    with server.transaction():
        server.execute("SELECT pg_advisory_xact_lock(0)")
        found = format_of(server)
        for number, file in enumerate(MIGRATIONS[found:], found + 1):
            server.execute(file.read_text(encoding="utf-8"))
            server.execute("INSERT INTO archive.formats VALUES (%s)", [number])
        if found < len(MIGRATIONS):
            _grant(server)
    return found < len(MIGRATIONS)


def add_bench(server: Server, name: str) -> int:
    server.execute("INSERT INTO archive.benches (name) VALUES (%s) ON CONFLICT DO NOTHING", [name])
    return benches(server)[name]


def add_role(server: Server, role: str, bench: str | None, password_file: Path | None) -> bool:
    """With no bench it only reads. False if the server had the role, whose password then stays as it is."""
    if not 0 < len(role.encode()) <= _LONGEST_ROLE:
        raise InputError(f"The name '{role}' is empty or too long for a role. Give a short one with --role.")
    with server.transaction():
        if is_new := not scalar(server, "SELECT 1 FROM pg_roles WHERE rolname = %s", role):
            if password_file is None:
                raise InputError(f"The new role '{role}' needs a password. Name its file with --password-file.")
            _with_password(server, "CREATE ROLE {} LOGIN PASSWORD {}", role, password_file)
        elif bench is None and scalar(server, "SELECT has_table_privilege(%s, 'archive.runs', 'INSERT')", role):
            raise InputError(f"The role '{role}' can write to the archive. Choose another name for one that reads.")
        number = None if bench is None else add_bench(server, bench)
        server.execute("INSERT INTO archive.roles VALUES (%s, %s) ON CONFLICT DO NOTHING", [role, number])
        _grant(server)
    return is_new


def renew_password(server: Server, role: str, password_file: Path | None) -> bool:
    """Only if the file is yet to be written, and never for the role that asks."""
    if password_file is None or password_file.exists() or role == server.info.user:
        return False
    _with_password(server, "ALTER ROLE {} PASSWORD {}", role, password_file)
    return True


def benches_of(server: Server, role: str) -> list[str]:
    query = "SELECT b.name FROM archive.roles r JOIN archive.benches b ON b.id = r.bench WHERE r.name = %s ORDER BY 1"
    return [name for (name,) in server.execute(query, [role])]


def _with_password(server: Server, command: LiteralString, role: str, file: Path) -> None:
    """It is hashed here, so that the server's log cannot show it."""
    hashed = server.pgconn.encrypt_password(_password(file).encode(), role.encode(), b"scram-sha-256")
    server.execute(sql.SQL(command).format(sql.Identifier(role), hashed.decode()))


def _grant(server: Server) -> None:
    """A bench may add to the tables whose trigger holds it to its own rows, and to no other."""
    guarded = server.execute(_GUARDED, ["archive.only_own"])
    tables = sql.SQL(", ").join([sql.Identifier("archive", name) for (name,) in guarded])
    roles = "SELECT name, count(bench) FROM archive.roles JOIN pg_roles ON rolname = name GROUP BY name"
    for name, adds in server.execute(roles).fetchall():
        for rights in (_TO_READ, _TO_ADD) if adds else (_TO_READ,):
            server.execute(sql.SQL(rights).format(role=sql.Identifier(name), tables=tables))


def _password(file: Path) -> str:
    if not file.exists():
        with open(file, "x", encoding="utf-8", opener=lambda path, flags: os.open(path, flags, 0o600)) as new:
            new.write(secrets.token_urlsafe(24) + "\n")
    return read_password(file)
