"""Numbers that a logger writes in place of a reading."""

import re
from collections.abc import Iterable

import numpy as np

from daq.logs.grid import Row
from daq.logs.numbers import OVERLOAD, WORD
from daq.metrology.series import Floats

_USUAL = (-127, -888.88, -999, -999.9, -7999, -32768, 32767, 88880, -(2**31), 2**31 - 1, 2**32 - 1)
_NINES = [float(f"{'9' * count}e{power}") for count in range(3, 17) for power in range(2 - count, 21)]
_LONG_NINES = [one for one in _NINES if one >= 1e9 or (one >= 9999 and "0" not in f"{one:.15g}")]
_CODES = {*_USUAL, *_LONG_NINES, *(-one for one in _LONG_NINES)}
_SHORT_CODES = {
    *(one for one in _NINES if 999 < one < 1000),
    *(-one for one in _NINES if 99 < one < 1000),
    *(327.67, -327.68, 3276.7, -3276.8, 6553.5, 65535),
} - _CODES
"""A whole column of one of these may well be a set point, so they are codes only among other readings."""

_FAULT = (
    r"(?:plus|minus|[+-])? ?(?:over|under)[ _-]?(?:range|flow|load)?|out of range|burn[ _-]?out|open(?: circuit)?"
    r"|error|invalid|illegal|missing|no[ _-]?data|nan|null|fault|bad|(?<![a-z])_?fill|fehler|ungültig"
    r"|обрыв\w*|ошибк\w+|нет данных|перегрузк\w+|欠測|断線|断线|无效|오류"
)
_DECLARED = re.compile(
    rf"(?<![^\W_])(?P<before>(?:код|значение при|code for|value for) )?(?:{_FAULT})(?: ?data)?"
    r"(?P<after>[ _-]?(?:value|code|marker|flag|wert)s?)?(?: is| as)?[\s:=\"]+"
    r"(?P<code>[+−-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)(?=$|[\t;,)\"]| +[^\W\d]{3})",
    re.I,
)
_LEAST_IMPLIED = 80
"""After a bare "Error" or "Missing", a smaller number is a tolerance or a count."""
_ABSOLUTE_ZERO = {"°C": -273.15, "°F": -459.67}
"""Kelvins may be a difference."""


def without_colder_than_can_be(name: str, unit: str, values: Floats, warnings: list[str]) -> Floats:
    """Such a number is a code that is not known yet."""
    if unit not in _ABSOLUTE_ZERO or not (cold := (values < _ABSOLUTE_ZERO[unit]) & (values > -OVERLOAD)).any():
        return values
    warnings.append(f"In '{name}', numbers below absolute zero are rejected, such as {values[cold][0]:.15g}.")
    return np.where(cold, WORD, values)


class Codes:
    def __init__(self, preamble: Iterable[Row], notes: list[str]) -> None:
        self._notes = notes
        self._declared: dict[float, bool] = {}
        """Whether the preamble calls each a code in so many words."""
        for row in preamble:
            for found in _DECLARED.finditer("\t".join(cell.strip() for cell in row)):
                code = float(found["code"].replace("−", "-").replace(",", "."))
                is_named = bool(found["before"] or found["after"])
                # "Error code: 0" says that nothing is wrong.
                if abs(code) >= _LEAST_IMPLIED or (
                    is_named and (code < 0 or not re.match("error|fault|код", found[0].lower()))
                ):
                    self._declared[code] = is_named or self._declared.get(code, False)
        self._all = np.array(sorted({*_CODES, *_SHORT_CODES, *self._declared}))

    def without(self, name: str, values: Floats) -> Floats:
        """A code is rejected unless readings near it show that it is a reading too, or the preamble leaves no doubt."""
        known = np.abs(values) < OVERLOAD
        low, high = values.min(initial=np.inf, where=known), values.max(initial=-np.inf, where=known)
        possible = self._all[(self._all >= low) & (self._all <= high)]
        if not len(possible):
            return values
        coded = possible.take(possible.searchsorted(values), mode="clip") == values
        codes, others = sorted(set(values[coded].tolist())), values[known & ~coded]
        for code in codes:
            has_neighbours = (np.abs(others - code) < abs(code) / 10).any()
            if self._declared.get(code) or (code in self._declared and not has_neighbours):
                self._notes.append(f"In '{name}', {code:.15g} is rejected, as the file declares it a fault code.")
            elif not has_neighbours and (code in _CODES or len(others)):
                self._notes.append(f"In '{name}', {code:.15g} is taken for a logger's fault code and rejected.")
            else:
                continue
            values = np.where(values == code, WORD, values)
        return values
