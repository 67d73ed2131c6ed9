"""Gathers the Russian for every message: from the gettext catalogues, and from the code's own pairs of `Text`."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import polib

from daq.language.patterns import Translator
from daq.language.sources import pairs_in, source_files

FOLDER = Path(__file__).with_name("ru")


def entries(catalogue: str = "*") -> Iterator[polib.POEntry]:
    for path in sorted(FOLDER.glob(f"{catalogue}.po")):
        yield from polib.pofile(path.read_text(encoding="utf-8"))


@cache
def russian() -> Translator:
    pairs = (pair for path in source_files() for pair in pairs_in(path))
    # Methods may word one title differently. The shortest is the most general.
    plainest = dict(sorted(pairs, key=lambda pair: -len(pair[1])))
    return Translator(
        plainest | {one.msgid: one.msgstr for one in entries() if one.msgstr not in ("", one.msgid)},
        {one.msgid for one in entries("words")},
    )
