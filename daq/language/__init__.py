"""The operator's language.

Messages are written, stored and sealed in English, and put into Russian only as they are shown. A finished message is
recognised by the patterns that it was made from. So an event that an earlier release stored, a driver's complaint and a
reply of the daemon are all read in the language of whoever is looking.
"""

import os
import sys
from typing import TextIO


def is_russian() -> bool:
    """By DAQ_LANG, or else the system's language."""
    named = next(filter(None, map(os.environ.get, ("DAQ_LANG", "LC_ALL", "LC_MESSAGES", "LANG"))), None)
    if named is None and sys.platform == "win32":
        import locale

        named = locale.getlocale()[0]
    return (named or "").lower().startswith("ru")


def in_russian(text: str, alone: bool = False) -> str:
    """A lone word may be a user's name for something, so it is translated only with `alone`."""
    from daq.language.catalogue import russian

    return russian().translate(text, alone)


def tr(text: str, alone: bool = False) -> str:
    return in_russian(text, alone) if is_russian() else text


def say(*lines: str, file: TextIO | None = None) -> None:
    print(*map(tr, lines), sep="\n", file=file, flush=True)


def warn(*lines: str) -> None:
    say(*lines, file=sys.stderr)
