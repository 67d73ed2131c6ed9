"""Keeps the catalogues in step with the code. `scripts/translations` runs it."""

from collections.abc import Iterator

import polib

from daq.language.catalogue import FOLDER
from daq.language.sources import ROOT, messages_in, source_files

EXTRA = "extra"
"""The flag of an entry that is not found in the code: a lone word, or a message of a library or of the system."""


def wanted() -> dict[str, str]:
    """Each message, with the first place where it stands."""
    found: dict[str, str] = {}
    for path in source_files():
        for message, line in messages_in(path) if path.parent.name != "language" else ():
            found.setdefault(message, f"{path.relative_to(ROOT).as_posix()}:{line}")
    return found


def update() -> Iterator[str]:
    """Adds new messages to their package's catalogue and drops those that are gone. Yields the untranslated."""
    places, known = wanted(), set[str]()
    catalogues = {path.stem: polib.pofile(str(path), wrapwidth=0) for path in sorted(FOLDER.glob("*.po"))}
    for catalogue in catalogues.values():
        catalogue[:] = [
            one for one in catalogue if (one.msgid in places or EXTRA in one.flags) and one.msgid not in known
        ]
        known |= {one.msgid for one in catalogue}
    for message, place in places.items():
        if message not in known:
            package, inner, *rest = place.split("/")
            catalogues.setdefault(inner if rest and package == "daq" else package, polib.POFile(wrapwidth=0)).append(
                polib.POEntry(msgid=message)
            )
    for name, catalogue in catalogues.items():
        catalogue.metadata = {"Language": "ru", "Content-Type": "text/plain; charset=UTF-8"}
        catalogue.save(str(FOLDER / f"{name}.po"))
        yield from (f"{name}.po: {places.get(one.msgid)}: {one.msgid}" for one in catalogue if not one.msgstr)


if __name__ == "__main__":
    print(*update(), sep="\n")
