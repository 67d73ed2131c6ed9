"""Puts the commands together and turns errors into messages and exit statuses."""

import json
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from daq import __version__
from daq.cli import commands
from daq.errors import DaqError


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


def build_app() -> typer.Typer:
    app = typer.Typer(callback=_options, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    for module in pkgutil.iter_modules(commands.__path__):
        app.add_typer(import_module(f"{commands.__name__}.{module.name}").app)
    return app


def main() -> None:
    # Threads of the linear algebra library only burn time on arrays this small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        build_app()(prog_name="daq")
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
        print(json.dumps({"error": message}, ensure_ascii=False))
    sys.exit(status)
