"""What the XML formats share: who may have one, its mark, and asking for all that is missing at once."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from lxml import etree

from daq.documents.dossier import Dossier
from daq.errors import BenchError, InputError

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Upload:
    """A file in the making. `finish` gives it only if no field was missing or unusable."""

    def __init__(self, dossier: Dossier, draft: bool, name: str, meanings: Mapping[str, str]) -> None:
        run = dossier.run
        if dossier.replaced_by:
            raise InputError(f"Run {run.id} is replaced by run {dossier.replaced_by}. File that one.")
        if run.simulated and not draft:
            raise InputError(f"Run {run.id} is a SIMULATION and must not be filed. --draft gives a marked {name}.")
        if dossier.result["verdict"] == "incomplete":
            raise BenchError(f"{dossier.title} is incomplete, so it has no {name}. Its protocol says what is lacking.")
        self.mark = "ЧЕРНОВИК / DRAFT" * draft
        if run.simulated:
            self.mark = "ИМИТАЦИЯ, не для публикации / SIMULATION, not to be filed"
        self._dossier, self._name, self._meanings = dossier, name, meanings
        self._faults: dict[str, str] = {}
        if dossier.zone is None and not draft:  # the zone decides which day the work ended on
            self.need("timezone")

    def need(self, name: str, longest: int | None = None) -> str:
        if name not in self._dossier.given:
            self.ask(name, self._meanings[name])
        return self.optional(name, longest) or ""

    def optional(self, name: str, longest: int | None = None) -> str | None:
        value = self._dossier.given.get(name)
        if value is None:
            return None
        return self.fitting(name, str(value).lower() if isinstance(value, bool) else str(value), longest)

    def fitting(self, name: str, text: str, longest: int | None) -> str:
        if longest and len(text.strip()) > longest:
            self.ask(name, f"has {len(text.strip())} characters, and the format allows {longest}")
        return text

    def ask(self, name: str, meaning: str) -> None:
        self._faults[name] = meaning

    def finish(self, root: Any) -> bytes:
        self.check()
        return serialised(root, [self.mark])

    def check(self) -> None:
        if self._faults:
            width = max(map(len, self._faults))
            lines = [f"  {name:{width}}  {meaning}" for name, meaning in self._faults.items()]
            heading = f"The {self._name} of {self._dossier.name} needs:"
            item = "" if self._dossier.serial is None else f", with --item {self._dossier.serial} for this item's own"
            advice = f"Add --set NAME=VALUE for each{item}. What you give is kept with the run."
            raise InputError("\n".join((heading, *lines, advice)))


def serialised(root: Any, marks: Iterable[str]) -> bytes:
    """Each mark stands once, as a comment at the top."""
    for mark in dict.fromkeys(filter(None, marks)):
        root.addprevious(etree.Comment(f" {mark} "))
    return bytes(etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=True, pretty_print=True))


class Elements:
    """Makes elements. A child that is None is left out, and so is an element that has only that child."""

    def __init__(self, namespace: str, prefixes: Mapping[str, str]) -> None:
        self._namespace, self._prefixes = namespace, prefixes

    def __call__(self, tag: str, *children: Any, **attributes: str) -> Any:
        if children == (None,):
            return None
        element = etree.Element(f"{{{self._namespace}}}{tag}", attributes, self._prefixes)
        for child in children:
            if isinstance(child, str):
                element.text = NOT_IN_XML.sub(" ", child).strip()
            elif child is not None:
                element.append(child)
        return element
