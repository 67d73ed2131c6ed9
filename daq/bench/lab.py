"""The `[lab]` table of a bench file: who signs the documents."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator

from daq.bench.home import read_bench_text
from daq.bench.schema import Table, validate
from daq.bench.text import parse_toml


def parse_zone(typed: str) -> tzinfo:
    text = typed.strip().replace("−", "-")
    offset = re.fullmatch(r"(?:UTC|GMT)? ?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?", text, re.IGNORECASE)
    if offset and text:
        sign, hours, minutes = offset.groups("0")
        return timezone(timedelta(hours=int(hours), minutes=int(minutes)) * (-1 if sign == "-" else 1))
    try:
        if "/" in text:  # "localtime" and its like differ between machines
            return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        pass
    raise ValueError(f'{typed!r} is not a time zone. Write it as "Europe/Moscow" or "+03:00"')


def _zone(typed: str) -> str:
    parse_zone(typed)
    return typed


def _cipher(typed: str) -> str:
    if not re.fullmatch("[А-Я]{1,3}", typed):
        raise ValueError(f"{typed!r} should be one to three Russian capitals. Latin ones that look alike will not do")
    return typed


def _country(typed: str) -> str:
    if not re.fullmatch("[A-Za-z]{2}", typed):
        raise ValueError(f'{typed!r} should be the two Latin letters of ISO 3166, such as "RU"')
    return typed.upper()


class Signatory(Table):
    """The keys of `[lab]` that one run may have otherwise."""

    address: str | None = None
    country: Annotated[str, AfterValidator(_country)] | None = None
    accreditation: str | None = None
    sign_cipher: Annotated[str, AfterValidator(_cipher)] | None = None
    head: str | None = None
    head_post: str | None = None
    verifier: str | None = None
    verifier_post: str | None = None
    timezone: Annotated[str, AfterValidator(_zone)] | None = None


NUMBERS = ("protocol_number", "certificate_number")
"""In `[lab]` these are patterns, and for one run they are its numbers."""
SLOT = re.compile(r"\{(year|yy|n)(?::0?(\d)d?)?\}")


def _pattern(typed: str) -> str:
    slots = [found[1] for found in SLOT.finditer(typed)]
    if slots.count("n") != 1 or re.search("[{}]", SLOT.sub("", typed)):
        raise ValueError('should have {n} once, for the count, and may have {year} or {yy}, as in "{n}/{yy}"')
    return typed


class Lab(Signatory):
    name: str
    protocol_number: Annotated[str, AfterValidator(_pattern)] | None = None
    certificate_number: Annotated[str, AfterValidator(_pattern)] | None = None
    logo: str | None = None
    templates: str | None = None
    """A folder; like `logo`, relative to the bench file."""


def zone_of(lab: Lab | None) -> tzinfo:
    """That in which the documents give their dates, and so that of a certificate's last day."""
    return parse_zone(lab.timezone) if lab and lab.timezone else UTC


def lab_in(bench_file: Path) -> Lab | None:
    """It reads `[lab]` alone, so the instruments may be gone or never have been."""
    tables = parse_toml(read_bench_text(bench_file), bench_file)
    table = next((value for key, value in tables.items() if key.lower() == "lab"), None)
    return None if table is None else validate(Lab, table, bench_file, "lab")
