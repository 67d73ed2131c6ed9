"""Puts the commands together and turns errors into messages and exit statuses."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from daq import __version__
from daq.cli.options import print_json
from daq.errors import DaqError

# Each module of `commands` and its commands, in the order of `daq --help`.
_COMMANDS = {
    "demo": ("demo",),
    "analyze": ("analyze",),
    "init": ("init",),
    "check": ("check",),
    "serve": ("serve", "sim"),
    "live": ("status", "watch", "set"),
    "sequences": ("run", "attach", "answer", "pause", "resume", "abort"),
    "evaluate": ("evaluate",),
    "records": ("runs", "result"),
    "report": ("report",),
    "export": ("export",),
    "audit": ("verify", "audit"),
    "backup": ("backup",),
}


def _version(wanted: bool) -> None:
    if wanted:
        from daq.software import checksum

        print(f"thermodaq {__version__}\nCalculating code, SHA-256: {checksum()}")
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
    """Given a command's name it loads that one's module alone, so that `daq status` starts fast."""
    app = typer.Typer(callback=_options, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    for module in [module for module, names in _COMMANDS.items() if only in names] or _COMMANDS:
        app.add_typer(import_module(f"daq.cli.commands.{module}").app)
    return app


def main() -> None:
    # Threads of the linear algebra library only burn time on arrays this small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app(next(iter(sys.argv[1:]), None))(prog_name="daq")
    except DaqError as error:
        _fail(str(error), error.exit_status)
    except OSError as error:
        _fail(
            f"{error.filename}: {error.strerror}." if error.filename else f"{error}.",
            2 if error.filename else 3,
        )
    except Exception:
        # Python would exit with 1, which here says that the item failed.
        sys.excepthook(*sys.exc_info())
        _fail("That is a fault in thermodaq. Please report it with the lines above.", 3)


def _fail(message: str, status: int) -> None:
    print(message, file=sys.stderr)
    if "--json" in sys.argv:
        print_json({"error": message})
    sys.exit(status)
