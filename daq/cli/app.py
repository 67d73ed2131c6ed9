"""Puts the commands together."""

from importlib import import_module
from typing import Annotated

import typer

from daq import __version__
from daq.language import say

# Each module of `commands` and its commands, in the order of `daq --help`.
_COMMANDS = {
    "demo": ("demo",),
    "analyze": ("analyze",),
    "init": ("init",),
    "check": ("check",),
    "serve": ("serve", "sim"),
    "live": ("status", "watch", "set"),
    "reload": ("reload",),
    "sequences": ("run", "attach", "answer", "pause", "resume", "repeat", "abort"),
    "evaluate": ("evaluate",),
    "records": ("runs", "result"),
    "items": ("history", "due"),
    "report": ("report",),
    "amend": ("amend",),
    "export": ("export",),
    "audit": ("verify", "audit"),
    "selftest": ("selftest",),
    "backup": ("backup",),
    "archive": ("archive",),
}


def _version(wanted: bool) -> None:
    if wanted:
        from daq.software import checksum

        say(f"thermodaq {__version__}\nCalculating code, SHA-256: {checksum()}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version and checksum.")
    ] = False,
) -> None:
    """A temperature metrology bench. New here? Try `daq demo`.

    Exit status: 0 done or passed, 1 the item failed, 2 bad input, 3 trouble on the bench or an incomplete run.
    """


def build_app(only: str | None = None) -> typer.Typer:
    """Given a command's name it loads that one's module alone."""
    app = typer.Typer(callback=_options, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    for module in [module for module, names in _COMMANDS.items() if only in names] or _COMMANDS:
        app.add_typer(import_module(f"daq.cli.commands.{module}").app)
    return app
