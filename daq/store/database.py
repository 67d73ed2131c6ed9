"""Opens the database file, durable and at the present schema."""

import contextlib
import json
import sqlite3
from functools import partial
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from daq.errors import BenchError
from daq.store.backup import back_up

_MIGRATIONS = Path(__file__).parent / "migrations"


def revisions() -> list[str]:
    """Oldest first. The file of revision 0001 is named r0001_….py."""
    return sorted(path.name[1:5] for path in (_MIGRATIONS / "versions").glob("r[0-9]*.py"))


def open_database(path: Path) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        connect_args={"check_same_thread": False},
        json_serializer=partial(json.dumps, ensure_ascii=False, allow_nan=False),
    )
    event.listen(engine, "connect", _configure)
    with contextlib.suppress(OSError):
        # SQLite would deny the group write access whatever the umask, and operators share the daemon's group.
        path.touch(0o666, exist_ok=False)
    try:
        found = _revision(path)
        if found != revisions()[-1]:
            if found is not None:
                back_up(path, path.with_name(f"{path.name}.format-{found}.backup"))
            _migrate(engine)
        with engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    except (DBAPIError, sqlite3.Error) as error:
        engine.dispose()
        raise BenchError(f"{path}: the database cannot be opened: {getattr(error, 'orig', error)}.") from None
    except BenchError:
        engine.dispose()
        raise
    return engine


def _configure(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # A long reader makes the write-ahead log grow, and without a limit it would stay that large.
    connection.execute("PRAGMA journal_size_limit = 16777216")


def _revision(path: Path) -> str | None:
    """Changes no byte of the file: closing a writable connection would fold a left-over log into it."""
    mode = "ro" if path.with_name(f"{path.name}-wal").exists() and path.exists() else "rwc"
    with contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode={mode}", uri=True)) as connection:
        tables = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        if not tables:
            return None
        if "alembic_version" not in tables:
            raise BenchError(f"{path}: this is some other program's database. Choose another data_dir.")
        found = str(connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])
    if found not in revisions():
        raise BenchError(f"{path}: a newer thermodaq wrote this database (format {found}). Upgrade to open it.")
    return found


def _migrate(engine: Engine) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    with engine.begin() as connection:
        # sqlite3 opens no transaction for DDL, and half a schema would be left by a power cut.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
