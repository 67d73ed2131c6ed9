"""What the documents state and no instrument measures: numbers, names, marks."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from daq.bench.lab import Signatory
from daq.bench.schema import AnyCase, keys_of, validate

NO_STICKER = "0" * 11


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
    method: str | None = None
    verification: Annotated[Literal["initial", "periodic"], AnyCase] | None = None
    place: str | None = None
    at_customer: YesOrNo | None = None
    remarks: str | None = None
    type: str | None = None
    modification: str | None = None
    manufacturer: str | None = None
    year: Annotated[int, Field(ge=1900, le=2100)] | None = None
    type_number: str | None = None
    standard_number: str | None = None
    standards: str | None = None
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
