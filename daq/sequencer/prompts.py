"""Questions for the operator, and the reading of what they type."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from daq.bench.values import parse_number
from daq.errors import InputError
from daq.sequencer.text import Text

_YES = {"yes", "y", "да", "д", "true"}
_NO = {"no", "n", "нет", "н", "false"}
_DONE = _YES | {"", "ok", "ок", "done", "готово"}
SKIPPED = "none"
_VOUCH = re.compile(r"(?:vouch|ручаюсь)\b[\s:,]*(.*)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Prompt:
    kind: Literal["confirm", "yes_no", "number", "text"]
    text: Text
    topic: str
    """What it is about, such as "aim". With `data`, this is all that a simulated operator goes by."""
    data: dict[str, Any] = field(default_factory=dict)
    unit: str = ""
    possible: tuple[float, float] | None = None
    """Outside this a number can only be a slip of the finger, and is asked for again."""
    may_vouch: bool = False
    """In place of confirming, the operator may vouch for readings. The answer is then their reason."""
    may_skip: bool = False
    """In place of a number, the operator may say that there is none."""
    lasts: bool = True
    """What the operator has done stays so. Otherwise it is for one reading only."""

    def interpret(self, typed: str) -> bool | float | str:
        word = typed.strip().lower()
        if self.kind == "confirm":
            if self.may_vouch and (vouched := _VOUCH.fullmatch(typed.strip())):
                if not vouched[1]:
                    raise InputError("Give your reason after it, as in: vouch the display shows whole degrees.")
                return vouched[1]
            if word not in _DONE:
                raise InputError("Answer 'ok' when it is done. To give the run up, use `daq abort`.")
            return True
        if self.kind == "yes_no":
            if word not in _YES | _NO:
                raise InputError("Answer yes or no (да or нет).")
            return word in _YES
        if self.kind == "text":
            if not word:
                raise InputError("The answer is empty.")
            return typed.strip()
        if self.may_skip and word in (SKIPPED, "no", "нет", "-", "—"):
            return SKIPPED
        try:
            number = parse_number(typed)
        except ValueError as error:
            raise InputError(f"{error}.") from None
        if self.possible and not self.possible[0] <= number <= self.possible[1]:
            low, high = self.possible
            raise InputError(f"{number:g} cannot be right: expected {low:g} to {high:g} {self.unit}".rstrip() + ".")
        return number
