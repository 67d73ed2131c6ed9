"""Columns of numbers, with either decimal mark."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from daq.logs.packed import Cells, Packed, distinct
from daq.metrology.series import Flags, Floats

OVERLOAD = 1e30
WORD = math.inf
"""Stands for a cell that holds something other than a number. NaN stands for an empty one."""
ON, OFF = 1.25e300, -1.25e300
"""Stand for words such as True and Off, which are readings only in a channel that has no numbers."""

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[ ',.])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "е": "e"})
_FAULT = re.compile(
    r"[+-]?((over|under)[ _]?(load|flow|range)?|ov?ld?|open( ?t/?c)?|burn ?(out)?|(sensor[ _])?(err(or)?|fault|fail)"
    r"|timeout|disconnected|out[ _]of[ _]range|rejected|invalid|no[ _]data|n/?a|nan|inf|null|none|-[-.,]*-|\*{3,}"
    r"|#(n/a|н/д|\S+!)|обрыв|ошибка|нет данных|н/д|unavailable|unknown|\+{3,}|\\N)",
    re.IGNORECASE,
)
_LIKE_A_READING = re.compile(r"\W{0,3}\d+[.,]\d+[^\d.]{1,12}|\W{0,3}\d+ ?[°℃℉].{0,3}|\W{1,3}\d+[.,]\d+")
_STATES = dict.fromkeys(("true", "on", "истина", "вкл"), ON) | dict.fromkeys(("false", "off", "ложь", "выкл"), OFF)
_EXACT_DIGITS = 15
_POWERS = np.array([float(10**power) for power in range(_EXACT_DIGITS + 1)])


class EitherWay(ValueError):
    """A cell such as 1,234 in a file whose decimal mark is the other one."""

    def __init__(self, cell: str) -> None:
        super().__init__(cell)
        self.cell = cell


def _bare(cell: str) -> str:
    if _PLAIN.fullmatch(cell):
        return cell
    text = unicodedata.normalize("NFKC", cell).lower().translate(_TYPOGRAPHY).strip()
    text = re.sub(r"(?<=\d) ?(°[cс]|%)$", "", text)
    text = re.sub(r"^([+-]) +(?=[\d.,])", r"\1", text)
    return re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text)


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(text := _bare(cell)) or _GROUPED.fullmatch(text))


def is_fault(cell: str) -> bool:
    """Whether it is a word that loggers write in place of a reading."""
    return bool(_FAULT.fullmatch(cell.strip()))


def looks_like_reading(cell: str) -> bool:
    """Whether it is a number with something unknown around it."""
    return bool(_LIKE_A_READING.fullmatch(cell))


def is_state(cell: str) -> bool:
    return cell.strip().lower() in _STATES


@dataclass
class Numbers:
    """How a file writes its numbers."""

    mark: str | None = None
    other_groups: bool | None = None
    """Whether the other mark sets off thousands; None if the file does not show."""

    @classmethod
    def judging_by(cls, cells: Iterable[str]) -> "Numbers":
        plain, doubtful, grouped = {".": 0, ",": 0}, {".": 0, ",": 0}, False
        for text in map(_bare, filter(is_number, cells)):
            marks = re.findall(r"[.,]", text)
            if len(set(marks)) == 2 or len(marks) == 1:
                (doubtful if _EITHER_WAY.fullmatch(text) else plain)[marks[-1]] += 1
            grouped |= len(marks) > 1
        votes = plain if any(plain.values()) else doubtful
        return cls(max(votes, key=votes.__getitem__) if any(votes.values()) else None, grouped or None)

    def column(self, cells: Cells) -> Floats:
        if not isinstance(cells, Packed):
            return self._of_strings(list(cells))
        values, plain = _plain_numbers(cells, self.mark)
        if len(rest := np.flatnonzero(~plain)):
            values[rest] = self._of_strings(list(cells.taken(rest)))
        return values

    def _of_strings(self, cells: Sequence[str]) -> Floats:
        text = "\x1f".join(cells)
        if self.mark is None and re.search(r"\d[.,]\d", text):
            self.mark = self.judging_by(cells).mark
        if "_" not in text and ("." if self.mark == "," else ",") not in text:
            try:
                plain = text.replace(",", ".").split("\x1f") if self.mark == "," else cells
                values = np.fromiter(map(float, plain), np.float64, len(cells))
            except ValueError:
                pass
            else:
                values[~np.isfinite(values)] = WORD
                return values
        spellings, which = distinct(cells)
        return np.array([self._one(cell) for cell in spellings], np.float64)[which]

    def _one(self, cell: str) -> float:
        text = _bare(cell)
        if not text:
            return math.nan
        if self.mark is not None and self.mark not in text and _EITHER_WAY.fullmatch(text):
            if self.other_groups is None:
                raise EitherWay(cell)
            return float(re.sub(r"[.,]", "" if self.other_groups else ".", text))
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if found := _GROUPED.fullmatch(text):
            return float(text.replace(found["group"], "").replace(",", "."))
        return _STATES.get(cell.strip().lower(), WORD)


def _plain_numbers(cells: Packed, mark: str | None) -> tuple[Floats, Flags]:
    """Those like -20.125, all at once, and which they are. An exact whole number over an exact power rounds right."""
    places = np.ascontiguousarray(cells.codes[:, : _EXACT_DIGITS + 2].T)
    figures = places - np.uint8(ord("0"))
    is_digit, is_mark = figures < 10, places == ord(mark or "\n")
    figures *= is_digit
    values, decimals, past = np.zeros(len(cells)), np.zeros(len(cells), np.uint8), np.zeros(len(cells), np.bool_)
    for figure, digit, point in zip(figures, is_digit, is_mark, strict=True):
        values *= digit * np.uint8(9) + np.uint8(1)
        values += figure
        past |= point
        decimals += past & digit
    digits, marks = is_digit.sum(axis=0, dtype=np.uint8), is_mark.sum(axis=0, dtype=np.uint8)
    minus, empty = places[0] == ord("-"), cells.lengths == 0
    plain = (digits + marks + (minus | (places[0] == ord("+"))) == cells.lengths) & (marks < 2)
    values /= _POWERS.take(decimals, mode="clip")
    values[minus] *= -1
    values[empty] = math.nan
    return values, empty | (plain & (digits > 0) & (digits <= _EXACT_DIGITS))
