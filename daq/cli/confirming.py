"""Has a person confirm an answer that would condemn the item. A script is never asked."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

from daq.language import is_russian

_YES = ("yes", "y", "да", "д")


def is_a_person() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def confirms(question: Mapping[str, Any], read_line: Callable[[], str]) -> bool:
    """Only a yes does, so that a second press of Enter cannot."""
    asked = f"{question['text_ru']} [да/нет]" if is_russian() else f"{question['text']} [yes/no]"
    print(asked, end=" ", file=sys.stderr, flush=True)
    try:
        return read_line().strip().lower() in _YES
    except EOFError:
        return False
