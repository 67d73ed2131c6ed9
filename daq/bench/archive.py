"""The `[archive]` table of a bench file, and the address of an archive."""

from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qsl, unquote, urlsplit

from pydantic import Field, field_validator, model_validator

from daq.bench.schema import BadKey, Seconds, Table
from daq.bench.text import read_text
from daq.errors import InputError

_SCHEMES = ("postgresql", "postgres", "postgresql+psycopg")
_FILES = ("password_file", "sslrootcert", "sslcert", "sslkey", "sslcrl")


def url_parts(url: str) -> dict[str, str]:
    """By libpq's names. libpq's own complaints would quote the address, and with it a password."""
    try:
        parts = urlsplit(url.strip())
        found = {"host": parts.hostname, "port": parts.port, "user": parts.username, "password": parts.password}
        found["dbname"] = parts.path[1:]
        is_plain = "@" not in parts.path + parts.query and not parts.fragment
        if parts.scheme in _SCHEMES and is_plain and found["dbname"]:
            given = {key: unquote(str(value)) for key, value in found.items() if value}
            return given | {key.lower(): value for key, value in parse_qsl(parts.query)}
    except ValueError:
        pass
    raise ValueError("write the address as postgresql://USER@HOST:5432/DATABASE")


def read_password(file: Path) -> str:
    if not (password := read_text(file).strip()):
        raise InputError(f"{file}: the file is empty. Put the password of the archive in it.")
    return password


class Address:
    """Prints without its password. The files that it names are relative to `folder`."""

    def __init__(self, url: str, folder: Path = Path(), password_file: str | None = None) -> None:
        try:
            self._parts = url_parts(url) | ({"password_file": password_file} if password_file else {})
        except ValueError as error:
            raise InputError(f"--archive: {error}.") from None
        for key in (key for key in _FILES if self._parts.get(key, "system") != "system"):
            self._parts[key] = str(folder / Path(self._parts[key]).expanduser())

    def __str__(self) -> str:
        return "{host}:{port}/{dbname}".format_map({"host": "localhost", "port": 5432} | self._parts)

    def parameters(self) -> dict[str, Any]:
        """The password is read each time, so that a new one needs no restart."""
        parts = dict(self._parts)
        if file := parts.pop("password_file", None):
            parts["password"] = read_password(Path(file))
        return parts


class Archive(Table):
    url: str = Field(repr=False)
    password_file: str | None = None
    keep: Seconds | None = None

    @field_validator("url", mode="before")
    @classmethod
    def _is_text(cls, given: Any) -> str:
        """The usual complaint would quote it."""
        url_parts(given if isinstance(given, str) else "")
        return str(given)

    @model_validator(mode="after")
    def _has_no_password(self) -> Self:
        if url_parts(self.url).keys() & {"password", "sslpassword"}:
            raise BadKey("url", "every run stores a copy of this file, so move the password to a password_file")
        return self

    def address(self, bench_file: Path) -> Address:
        return Address(self.url, bench_file.resolve().parent, self.password_file)
