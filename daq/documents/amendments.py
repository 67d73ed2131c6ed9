"""Particulars that are given after the run. They go into its audit trail, where the next report finds them."""

import time
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from daq.bench.schema import problem
from daq.documents.dossier import Dossier
from daq.documents.particulars import KEYS, checked
from daq.documents.templates import Templates, own_form
from daq.errors import InputError, nearest
from daq.sequencer.program import OF_ONE_ITEM
from daq.store.chain import PARTICULARS
from daq.store.events import Event


def amend(dossier: Dossier, settings: Collection[str], who: str) -> Dossier:
    """Each setting is NAME=VALUE; an empty value takes one back. The seal holds, and the chain gets a link."""
    values = _parsed(settings, _names(dossier))
    stored = dossier.afterwards
    if len(dossier.parts()) > 1 and (own := [name for name in values if name in OF_ONE_ITEM]):
        raise InputError(f"--set {own[0]}: it belongs to one item, and this run has several. Add --item SERIAL.")
    kinds = {one.result["conclusions"].get("verification") for one in dossier.parts()}
    if "verification" in values and "verification" not in kinds:
        raise problem("--set", "verification", "this run's program says what kind of work it is, and that stands")
    if "method" in values and "method" not in dossier.result["conclusions"]:
        raise problem("--set", "method", "this run follows a method of its own, and that stands")
    news = {
        dossier.stored_as(name): value for name, value in values.items() if name not in stored or stored[name] != value
    }
    if not news:
        return dossier
    run, now_ms = dossier.run, time.time_ns() // 1_000_000
    listed = "; ".join(f"{name} = {'(none)' if value is None else value}" for name, value in news.items())
    message = f"Particulars for the documents of run {run.id}: {listed}"
    dossier.store.events.add(Event(now_ms, PARTICULARS, "info", message, run.simulated, run.id, who, news))
    return replace(dossier)  # one that has not read the trail yet


def unused(dossier: Dossier) -> list[str]:
    """Warnings of keys in `[document]` that no form prints. The run is over, so they cannot be errors."""
    if own_form(dossier):  # only filling it in shows which blanks it has
        return []
    names = _names(dossier)
    return [
        str(problem(dossier.run.program_name, f"document.{key}", f"no form uses this key. {nearest(key, names)}"))
        for key in dossier.planned
        if key not in names
    ]


def _names(dossier: Dossier) -> set[str]:
    entries = dossier.result["references"]
    numbers = {f"{entry['id']}.{key}" for entry in entries for key in ("type_number", "standard_number")}
    return {*KEYS, *numbers, *Templates(dossier).particulars()}


def _parsed(settings: Collection[str], known: Collection[str]) -> dict[str, Any]:
    values: dict[str, str | None] = {}
    names = {name.lower(): name for name in known}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--set {setting}: write it as NAME=VALUE, in quotes if the value has spaces.")
        if name.lower() not in names:
            raise problem("--set", name, f"unknown name. {nearest(name, known)}")
        if any(0xD800 <= ord(letter) <= 0xDFFF for letter in value):
            raise problem("--set", name, "the terminal did not send this as UTF-8")
        values[names[name.lower()]] = value or None
    return checked(values, "--set")
