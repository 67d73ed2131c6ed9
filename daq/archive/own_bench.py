"""What the archive's commands need of a bench file, which may have no instruments."""

from pathlib import Path
from typing import NamedTuple

from pydantic import ConfigDict

from daq.archive.push import Settings
from daq.bench.archive import Address, Archive
from daq.bench.home import read_bench_text
from daq.bench.model import Name
from daq.bench.register import REGISTER_FILE, load_register
from daq.bench.schema import Table, validate
from daq.bench.secrets import without_secrets
from daq.bench.text import parse_toml
from daq.errors import InputError


class _File(Table):
    model_config = ConfigDict(extra="allow")

    name: Name
    register_file: str = REGISTER_FILE
    archive: Archive | None = None


class OwnBench(NamedTuple):
    name: str
    address: Address
    keep_s: float | None
    settings: Settings


def own_bench(path: Path, url: str | None) -> OwnBench:
    """`url` names another archive than the file's, so neither the file's password nor its `keep` goes with it."""
    text = read_bench_text(path)
    file = validate(_File, parse_toml(text, path), path)
    settings = Settings(without_secrets(text), load_register(path, file.register_file).as_stored())
    if url is not None:
        return OwnBench(file.name, Address(url), None, settings)
    if file.archive is None:
        raise InputError(f"{path} names no archive. Add [archive] with its url to the file, or give --archive URL.")
    return OwnBench(file.name, file.archive.address(path), file.archive.keep, settings)
