"""The entry point: turns errors into messages and exit statuses."""

import os
import sys

from daq.cli.json_output import print_json
from daq.cli.status import plain_status_request, show_status
from daq.errors import DaqError
from daq.language import is_russian, warn


def main() -> None:
    # Threads of the linear algebra library only burn time on arrays this small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        _dispatch(sys.argv[1:])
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


def _dispatch(arguments: list[str]) -> None:
    if request := plain_status_request(arguments):
        show_status(*request)
        return
    from daq.cli.app import build_app

    if is_russian():
        from daq.cli.russian_help import translate_help

        translate_help()
    build_app(next(iter(arguments), None))(arguments, prog_name="daq")


def _fail(message: str, status: int) -> None:
    warn(message)
    if "--json" in sys.argv:
        print_json({"error": message})
    sys.exit(status)
