"""Recognises the patterns that a finished message was made from, and writes it anew from their translations."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

SLOT = re.compile(r"\{(\w+)(!w)?\}")
"""In a translation, `{1!w}` says that the slot holds one of the product's own words, and not a name."""

_JOINT = re.compile(r"[.?!:;,] +| [—(]|\)|\n|  +")
_EDGES = re.compile(r"(\s*)(.*?)([\s.]*)", re.DOTALL)
_DURATION = re.compile(r"(?<=\d )(?:ms|s|min|h)\b")
_UNITS = {"ms": "мс", "s": "с", "min": "мин", "h": "ч"}
_ENGLISH = re.compile(r"(?<![`\w-])[a-z]{2,} [a-z]{2,}\b")
_TELLING = 9
"""A pattern with fewer characters, such as "{1} and {2}", fits anybody's sentence. It must not half translate one."""
_MOST_JOINTS = 40
_LONGEST = 3000


class _Pattern(NamedTuple):
    parts: list[str]
    """The fixed words, between which the slots lie."""
    names: list[str]
    translation: str
    clue: str


class _Found(NamedTuple):
    known: int
    """How many characters of the message have been recognised."""
    exactness: int
    """Of two readings that recognise as much, the one that has less in its slots is right."""
    text: str


class Translator:
    def __init__(self, translations: Mapping[str, str], states: Collection[str] = ()) -> None:
        """`states` are lone words that are the product's own wherever they follow a colon."""
        self._states = states
        self._whole: dict[str, str] = {}
        self._patterns: list[_Pattern] = []
        for english, translation in translations.items():
            pieces, translation = SLOT.split(_core(english)), _core(translation, english)
            parts = pieces[::3]
            if len(parts) == 1:
                self._whole[parts[0]] = translation
            elif re.search("[A-Za-z]", "".join(parts)):
                self._patterns.append(_Pattern(parts, pieces[1::3], translation, max(parts, key=len)))
        self.translate = lru_cache(2000)(self._translate)

    def _translate(self, text: str, alone: bool = False) -> str:
        if not re.search("[A-Za-z]", text):
            return text
        if len(text) > _LONGEST or len(_JOINT.findall(text)) > _MOST_JOINTS:
            lines = text.split("\n")
            if len(lines) > 1:
                return "\n".join(map(self.translate, lines))
        patterns = [one for one in self._patterns if one.clue in text and all(part in text for part in one.parts)]

        @cache
        def best(part: str, is_word: bool) -> _Found:
            edges = _EDGES.fullmatch(part[:_LONGEST])
            assert edges is not None
            before, core, after = edges.groups()
            found = max(readings(core, is_word), key=lambda one: one[:2])
            return found._replace(
                text=before + found.text + after * (not found.text.endswith(".") or after != ".") + part[_LONGEST:]
            )

        def readings(core: str, is_word: bool) -> Iterator[_Found]:
            if core in self._whole and (is_word or " " in core):
                yield _Found(len(core), 0, self._whole[core])
                return
            if core.endswith("?") and core[:-1] in self._whole and " " in core:
                yield _Found(len(core), 0, f"{self._whole[core[:-1]]}?")
            yield _Found(0, 0, _DURATION.sub(lambda unit: _UNITS[unit[0]], core))
            if not re.search("[A-Za-z]", core):
                return
            for pattern in patterns:
                for values in _fillings(pattern.parts, core):
                    yield filled(pattern, values)
            joints = list(_JOINT.finditer(core))
            for joint in joints if len(joints) <= _MOST_JOINTS else (*joints[:10], *joints[-10:]):
                head, tail = core[: joint.start() + (joint[0][0] in "?!")], core[joint.end() :]
                state = joint[0] == ": " and tail.replace("_", " ").partition(".")[0] in self._states
                left, right = best(head, is_word), best(tail.replace("_", " ", 2 * state), is_word or state)
                between = core[len(head) : joint.end()]
                between = between.removeprefix(".") if left.text.endswith(".") else between
                yield _Found(
                    left.known + right.known, left.exactness + right.exactness, left.text + between + right.text
                )

        def filled(pattern: _Pattern, values: list[str]) -> _Found:
            known, exactness, put = len("".join(pattern.parts).strip()), -sum(map(len, values)), {}
            for name, value, ahead in zip(pattern.names, values, pattern.parts, strict=False):
                is_quoted = ahead.endswith(("'", '"', "`")) and "'" not in value
                inner = _Found(0, 0, value) if is_quoted else best(value, f"{{{name}!w}}" in pattern.translation)
                known, exactness, put[name] = known + inner.known, exactness + inner.exactness, inner.text
            if not pattern.parts[0] and re.search("[.:] ", values[0]):  # what goes before is another message's
                exactness -= _LONGEST
            if len("".join(pattern.parts)) < _TELLING and any(map(_ENGLISH.search, put.values())):
                return _Found(-1, 0, "")
            return _Found(known, exactness, SLOT.sub(lambda slot: put.get(slot[1], slot[0]), pattern.translation))

        return best(text, alone).text


def _core(text: str, english: str | None = None) -> str:
    """Without its full stop, which messages gain and lose as they are put together. One that shortens a word stays."""
    return text.strip() if english is not None and not english.strip().endswith(".") else text.strip().rstrip(".")


def _fillings(parts: list[str], text: str, most: int = 4) -> Iterator[list[str]]:
    """The first few ways in which the text is these fixed words with something between them."""
    first, *middle, last = parts
    if not (text.startswith(first) and text.endswith(last)) or len(text) < len(first) + len(last):
        return
    inner = text[len(first) : len(text) - len(last)]
    if not middle:
        yield [inner]
        return
    at = -1
    while most and (at := inner.find(middle[0], at + 1)) >= 0:
        for rest in _fillings(["", *middle[1:], ""], inner[at + len(middle[0]) :], 2):
            yield [inner[:at], *rest]
        most -= 1
