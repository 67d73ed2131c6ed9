"""`daq archive init`, `push` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from daq.bench.home import Home
from daq.cli.json_output import print_json
from daq.cli.options import BENCH, RECORDS, BenchOption, JsonOption, open_store
from daq.errors import BenchError, InputError
from daq.language import say, warn

app, group = typer.Typer(), typer.Typer(no_args_is_help=True)
app.add_typer(
    group, name="archive", help="Keep the records of many benches in one PostgreSQL database.", rich_help_panel=RECORDS
)
_Url = Annotated[
    str | None, typer.Option("--archive", metavar="URL", help="The archive, in place of the one in the bench file.")
]


@group.command()
def init(
    archive: _Url = None,
    for_bench: Annotated[
        str | None, typer.Option(metavar="NAME", help="Give this bench a role that adds its data and changes nothing.")
    ] = None,
    role: Annotated[str | None, typer.Option(metavar="NAME", help="That role's name, if not the bench's own.")] = None,
    reader: Annotated[str | None, typer.Option(metavar="NAME", help="Make a role that only reads.")] = None,
    password_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The new role's password. A missing file is written for you.")
    ] = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Set up the archive or bring it up to date, and give out roles. It is for the database's owner."""
    from daq.archive.own_bench import own_bench
    from daq.archive.server import connected
    from daq.archive.setup import add_role, benches_of, migrate, renew_password
    from daq.bench.archive import Address

    if for_bench is not None and reader is not None:
        raise InputError("Give --for-bench or --reader, but not both. Each role has a password of its own.")
    if role is not None and for_bench is None:
        raise InputError("--role goes with --for-bench.")
    name = next((one for one in (role, for_bench, reader) if one is not None), None)
    if password_file is not None and name is None:
        raise InputError("--password-file is for a new role, so it goes with --for-bench or --reader.")
    address = own_bench(bench, None).address if archive is None else Address(archive)
    with connected(address, may_be_empty=True) as server:
        migrated = migrate(server)
        is_new = name is not None and add_role(server, name, for_bench, password_file)
        is_renewed = not is_new and name is not None and renew_password(server, name, password_file)
        others = [one for one in benches_of(server, name) if one != for_bench] if name else []
    if others:
        warn(f"The role '{name}' may add the data of other benches too: {', '.join(others)}.")
    if as_json:
        print_json({"archive": str(address), "migrated": migrated, "role": name, "role_is_new": is_new})
        return
    say(f"The archive at {address} is set up." if migrated else f"The archive at {address} is up to date.")
    if name is not None:
        say(
            f"The role '{name}' may add the data of the bench '{for_bench}'."
            if for_bench
            else f"The role '{name}' may read."
        )
        say(
            f"Its password is in {password_file}."
            if is_new
            else f"Its new password is in {password_file}. The former one no longer works."
            if is_renewed
            else "The server had that role, and its password is as it was. "
            "For a new one, name a file that does not exist."
        )


@group.command()
def push(archive: _Url = None, bench: BenchOption = BENCH, as_json: JsonOption = False) -> None:
    """Send the archive what it lacks, with the daemon running or not."""
    from daq.archive.own_bench import own_bench
    from daq.archive.push import Pusher
    from daq.archive.server import connected

    own = own_bench(bench, archive)
    with open_store(bench) as store, connected(own.address) as server:
        pusher = Pusher(server, store, own.name)
        sent = pusher.push(own.settings, own.keep_s)
    if pusher.warning:
        warn(pusher.warning)
    if as_json:
        print_json({"bench": own.name, "archive": str(own.address)} | sent._asdict())
        return
    say(
        f"The archive at {own.address} has all that the bench '{own.name}' holds.",
        f"It was sent {sent.samples} samples, {sent.events} events and {sent.runs} runs.",
    )
    if sent.dropped:
        say(f"{sent.dropped} old samples that the archive has were dropped from the bench, as `keep` says.")


@group.command()
def restore(
    name: Annotated[
        str | None, typer.Argument(metavar="BENCH", help="Its name in the archive, if the bench file is lost too.")
    ] = None,
    archive: _Url = None,
    bench: BenchOption = BENCH,
    as_json: JsonOption = False,
) -> None:
    """Rebuild a lost bench's database from the archive."""
    from daq.archive import rebuild
    from daq.archive.mirror import settings_of, shelf_named
    from daq.archive.own_bench import own_bench
    from daq.archive.server import connected
    from daq.bench.archive import Address
    from daq.bench.secrets import HIDDEN
    from daq.cli.daemon import is_running

    if is_lost := not bench.exists():
        if archive is None:
            raise InputError(f"There is no {bench} to name the archive. Give the bench's name and --archive URL.")
        address = Address(archive)
    else:
        own = own_bench(bench, archive)
        address, name = own.address, name or own.name
    with connected(address) as server:
        shelf = shelf_named(server, name)
        if is_lost:
            bench.write_text(settings_of(shelf).bench_file, encoding="utf-8")
        if is_running(bench):
            raise BenchError("The daemon of this bench is running. Stop it, and restore again.")
        target = Home.of(bench).database
        counts = rebuild.restore(shelf, target)
    if as_json:
        print_json({"bench": shelf.name, "file": str(target)} | counts)
        return
    runs, events, samples = (counts[key] for key in ("runs", "events", "samples"))
    say(f"{target} is rebuilt with {runs} runs, {events} events and {samples} samples. Now run `daq verify --all`.")
    if counts["stopped"]:
        say("A run whose result had not reached the archive is marked as stopped. It must be done again.")
    if is_lost:
        say(f"{bench} is written as the archive last saw it. Put back the files that it names, and the register.")
        if HIDDEN in bench.read_text(encoding="utf-8"):
            say("The archive does not keep the addresses of [notify]. Type them in again.")
