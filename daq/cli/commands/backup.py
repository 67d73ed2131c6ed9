"""`daq backup`."""

from pathlib import Path
from typing import Annotated

import typer

from daq.cli.json_output import print_json
from daq.cli.options import BENCH, RECORDS, BenchOption, JsonOption, database_of
from daq.errors import InputError
from daq.language import say

app = typer.Typer()

_SQLITE_HEADER = b"SQLite format 3\0"


@app.command(rich_help_panel=RECORDS)
def backup(
    file: Annotated[Path, typer.Argument(help="The copy to write. An earlier copy there is replaced.")],
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Copy the database, with the daemon running or not."""
    from daq.store.backup import back_up, refuse_a_loss

    database = database_of(bench)
    if not database.exists():
        raise InputError(f"{database}: nothing is stored for this bench yet. `daq serve` starts the record.")
    if objection := _objection(file.resolve(), database.resolve()):
        raise InputError(f"{file}: {objection}.")
    refuse_a_loss(database, file)
    back_up(database, file.resolve())
    size = file.stat().st_size
    if as_json:
        print_json({"file": str(file), "bytes": size})
    else:
        say(f"{file}: {size / 1e6:.1f} MB copied and checked.")


def _objection(file: Path, database: Path) -> str | None:
    if not file.parent.is_dir():
        return "there is no such folder"
    if file.exists() and not file.is_file():
        return "is not a plain file. Name the file to write"
    in_a_data_folder = file.with_name("daq.lock").exists() or file.parent == database.parent
    if in_a_data_folder and file.name.startswith(database.name):
        return "that would overwrite a bench's own database. Choose another name"
    if file.exists():
        with file.open("rb") as existing:
            if existing.read(len(_SQLITE_HEADER)) not in (b"", _SQLITE_HEADER):
                return "exists, and is not an earlier backup. Choose another name"
        if file.with_name(f"{file.name}-wal").exists():
            return "is open in some program. Close that, or choose another name"
    return None
