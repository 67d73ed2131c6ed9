"""The two kinds of trouble that reach the user, and the wording they share."""

import difflib
from collections.abc import Iterable

_NEAR = 0.65
_MOST_BESIDE, _MOST_LISTED = 24, 50


class DaqError(Exception):
    """Shown as a message, never as a traceback."""

    exit_status = 3


class InputError(DaqError):
    """Something the user typed or saved is wrong."""

    exit_status = 2


class BenchError(DaqError):
    """The daemon, the database or an instrument is in trouble."""


def nearest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown name: a valid one that is like it, then all of them."""
    names = sorted(choices)
    if not names:
        return "There are none."
    best = max(names, key=lambda name: _likeness(word.lower(), name.lower()))
    near = f"The nearest is '{best}'." if _likeness(word.lower(), best.lower()) >= _NEAR else ""
    valid = f"Valid: {', '.join(names[:_MOST_LISTED] + ['…'] * (len(names) > _MOST_LISTED))}."
    return near if near and not 1 < len(names) <= _MOST_BESIDE else f"{near} {valid}".strip()


def _likeness(word: str, name: str) -> float:
    """A name that begins or ends with the word is like it, however much longer."""
    short, long = sorted((word, name), key=len)
    is_part = len(short) >= 3 and (long.startswith(short) or long.endswith(short))
    return max(difflib.SequenceMatcher(None, word, name).ratio(), _NEAR * is_part)
