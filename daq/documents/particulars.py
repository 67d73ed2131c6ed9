"""What the documents state and no instrument measures: numbers, names, marks."""

import re
import time
from collections.abc import Collection, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from daq.bench.lab import Signatory
from daq.bench.schema import keys_of, problem, validate
from daq.errors import InputError, nearest
from daq.store.events import Event
from daq.store.runs import StoredRun
from daq.store.store import Store

EVENT = "particulars"
REFERENCE_KEYS = ("type_number", "standard_number")


def _sticker(typed: str) -> str:
    if not re.fullmatch("[0-9]{11}", typed):
        raise ValueError(f"{typed!r} should be exactly 11 digits. In a file, put them in quotes")
    return typed


def _yes_or_no(typed: object) -> object:
    return {"да": True, "нет": False}.get(typed.lower(), typed) if isinstance(typed, str) else typed


YesOrNo = Annotated[bool, BeforeValidator(_yes_or_no)]


class Particulars(Signatory):
    lab: str | None = None
    protocol_number: str | None = None
    certificate_number: str | None = None
    place: str | None = None
    at_customer: YesOrNo | None = None
    remarks: str | None = None
    type: str | None = None
    modification: str | None = None
    manufacturer: str | None = None
    year: Annotated[int, Field(ge=1900, le=2100)] | None = None
    type_number: str | None = None
    standard_number: str | None = None
    owner: str | None = None
    owner_address: str | None = None
    sticker: Annotated[str, AfterValidator(_sticker)] | None = None
    mark_in_passport: YesOrNo | None = None
    mark_on_item: YesOrNo | None = None


KEYS = keys_of(Particulars)


def checked(values: Mapping[str, Any], origin: object, under: str = "") -> dict[str, Any]:
    """Those that thermodaq knows get their types; a template's own stay as they are."""
    known = {key: value for key, value in values.items() if key in KEYS and value is not None}
    return dict(values) | validate(Particulars, known, origin, under).model_dump(exclude_unset=True)


def given_afterwards(store: Store, run: StoredRun) -> list[Event]:
    return [event for event in store.events.read(run=run.id) if event.kind == EVENT]


def parse_settings(settings: Collection[str], known: Collection[str]) -> dict[str, Any]:
    """From `NAME=VALUE`. An empty value takes a particular back."""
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


def record(store: Store, run: StoredRun, values: Mapping[str, Any], who: str) -> None:
    """Adds them to the audit trail. The seal stays whole, since it covers only the events before it."""
    listed = "; ".join(f"{name} = {'(none)' if value is None else value}" for name, value in values.items())
    message = f"Particulars for the documents of run {run.id}: {listed}"
    now_ms = time.time_ns() // 1_000_000
    store.events.add(Event(now_ms, EVENT, "info", message, run.simulated, run.id, who, dict(values)))
