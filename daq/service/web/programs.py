"""The programs that the page may start: those that lie in the bench's own folder."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from daq.bench.text import read_text
from daq.errors import DaqError, InputError
from daq.procedures import parse_program


def _files(bench_file: Path) -> dict[str, Path]:
    folder = bench_file.resolve().parent
    return {
        path.name: path for path in sorted(folder.glob("*.toml")) if path.is_file() and path.resolve().parent == folder
    }


def list_programs(bench_file: Path) -> list[dict[str, Any]]:
    found = []
    for name, path in _files(bench_file).items():
        with suppress(DaqError, OSError):
            procedure, program = parse_program(read_text(path), name)
            items = getattr(program, "items", [program.item])
            about = {"procedure": procedure.name, "title": program.examined().name or program.heading()}
            found.append({"file": name, **about, "serials": [item.serial for item in items]})
    return found


def program_text(bench_file: Path, name: str) -> str:
    """The name is only ever looked up among the folder's, and never joined to a path. No other file is quoted."""
    if name not in (one["file"] for one in list_programs(bench_file)):
        raise InputError(f"The bench's folder has no sound program '{name}'. `daq check` says what is wrong with one.")
    return read_text(_files(bench_file)[name])
