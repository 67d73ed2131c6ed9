"""The two kinds of trouble that reach the user, and the wording they share."""

import difflib
from collections.abc import Iterable


class DaqError(Exception):
    """Shown as a message, never as a traceback."""

    exit_status = 3


class InputError(DaqError):
    """Something the user typed or saved is wrong."""

    exit_status = 2


class BenchError(DaqError):
    """The daemon, the database or an instrument is in trouble."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: the closest valid one, then all of them."""
    names = sorted(choices)
    if not names:
        return "There are none."
    best = max(names, key=lambda name: difflib.SequenceMatcher(None, word.lower(), name.lower()).ratio())
    listed = f" Valid: {', '.join(names)}." if 1 < len(names) <= 24 else ""
    return f"The nearest is '{best}'.{listed}"
