"""Opens the database file, durable and at the present schema."""

import contextlib
import json
import os
import sqlite3
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from daq.errors import BenchError
from daq.store import health, schema
from daq.store.backup import back_up
from daq.store.chain import link_all
from daq.store.tables import has_table

_MIGRATIONS = Path(__file__).parent / "migrations"
_USABLE = ("0001", "0002")
"""These lack only the chain, the digests or the view, so they are used as they are until they can be migrated."""


def revisions() -> list[str]:
    """Oldest first. The file of revision 0001 is named r0001_….py."""
    return sorted(path.name[1:5] for path in (_MIGRATIONS / "versions").glob("r[0-9]*.py"))


def open_database(path: Path) -> Engine:
    with contextlib.suppress(OSError):
        # SQLite would deny the group write access whatever the umask, and operators share the daemon's group.
        path.touch(0o666, exist_ok=False)
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        creator=partial(_connect, path, "rw"),  # one that has been removed is not begun anew
        json_serializer=partial(json.dumps, ensure_ascii=False, allow_nan=False),
    )
    event.listen(engine, "connect", _configure)
    try:
        if _revision(path) != revisions()[-1]:
            with _alone_in(path.parent):
                _upgrade(engine, path)
        if _is_writable(path):
            with engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    except (DBAPIError, sqlite3.Error) as error:
        engine.dispose()
        if health.is_damage(error):
            raise BenchError(health.damaged(path, error)) from None
        raise BenchError(f"{path}: the database cannot be opened: {getattr(error, 'orig', error)}.") from None
    except BenchError:
        engine.dispose()
        raise
    return engine


def _connect(path: Path, mode: str = "rwc") -> sqlite3.Connection:
    # On read-only media SQLite cannot make the files of a write-ahead log, and reads without them only if told so.
    frozen = path.exists() and not (os.access(path.resolve().parent, os.W_OK) or _has_log(path))
    options = "mode=ro&immutable=1" if frozen else f"mode={mode}"
    return sqlite3.connect(f"{path.resolve().as_uri()}?{options}", uri=True, check_same_thread=False)


def _has_log(path: Path) -> bool:
    return Path(f"{path.resolve()}-wal").exists()


def _is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _configure(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # A long reader makes the write-ahead log grow, and without a limit it would stay that large.
    connection.execute("PRAGMA journal_size_limit = 16777216")


def _revision(path: Path) -> str | None:
    """Changes no byte of the file: closing a writable connection would fold a left-over log into it."""
    with contextlib.closing(_connect(path, "ro" if _has_log(path) and path.exists() else "rwc")) as connection:
        tables = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        if not tables:
            return None
        if "alembic_version" not in tables:
            raise BenchError(f"{path}: this is some other program's database. Choose another data_dir.")
        found = str(connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])
    if found not in revisions():
        raise BenchError(f"{path}: a newer thermodaq wrote this database (format {found}). Upgrade to open it.")
    return found


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Of two commands that find an old format, the second must not put a migrated copy in place of the first's."""
    try:
        import fcntl
    except ImportError:  # Windows, where the migration itself is still one transaction
        yield
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # some network file systems lock no folders
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _upgrade(engine: Engine, path: Path) -> None:
    found = _revision(path)
    if found == revisions()[-1] or (found in _USABLE and (not _is_writable(path) or _is_in_use(path))):
        return
    if found is not None:
        try:
            back_up(path, path.with_name(f"{path.name}.format-{found}.backup"))
        except BenchError:
            if found in _USABLE:
                return
            raise
    _migrate(engine)


def _is_in_use(path: Path) -> bool:
    """By the daemon of an earlier release, say, which would go on sealing runs that it cannot link."""
    with contextlib.closing(_connect(path)) as connection:
        connection.execute("PRAGMA busy_timeout = 200")
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        try:
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            return True
    return False


def _migrate(engine: Engine) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    with engine.begin() as connection:
        # sqlite3 opens no transaction for DDL, and half a schema would be left by a power cut.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        config.attributes["connection"] = connection
        was_chained = has_table(connection, schema.links)
        command.upgrade(config, "head")
        if not was_chained:
            link_all(connection)
