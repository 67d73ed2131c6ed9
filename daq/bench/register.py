"""The register of the lab's reference instruments. Several benches may share its file."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, RootModel

from daq.bench.schema import CorrectionRows, Filled, Table, problem, validate
from daq.bench.sensor import sensor_of
from daq.bench.terms import Term
from daq.bench.text import parse_toml, read_text
from daq.errors import nearest

REGISTER_FILE = "references.toml"


def _date(typed: Any) -> date:
    if type(typed) is date:
        return typed
    text = typed.strip() if isinstance(typed, str) else ""
    if found := re.fullmatch(r"(\d{1,2})\.(\d{1,2})\.(\d{4})", text):
        return date(*map(int, reversed(found.groups())))
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    raise ValueError(f'{typed!r} is not a date. Write 2030-12-31 or "31.12.2030"')


class Reference(Table):
    name: Filled
    type: Filled
    serial: Filled
    certificate: Filled
    valid_until: Annotated[date, BeforeValidator(_date)]
    """The last day on which it may be used."""
    error_limit: Filled
    """As the documents are to print it."""
    correction: CorrectionRows | None = None
    type_number: str | None = None
    """Its type's number in the state register; `standard_number` is its own, if it is listed as a standard."""
    standard_number: str | None = None
    sensor: dict[str, Any] | None = None
    """A thermometer's own coefficients, for the channel that reads it."""
    uncertainty: Term | None = None
    drift: Term | None = None
    """How far it may move between its calibrations."""


APPLIED = {"correction": "corrections", "sensor": "coefficients"}
"""The keys of an entry that its channel's readings are worked out with, and what each holds."""


@dataclass(frozen=True)
class Register:
    path: Path
    entries: dict[str, Reference]

    def as_stored(self) -> list[dict[str, Any]]:
        return [{"id": name, **entry.model_dump(mode="json")} for name, entry in self.entries.items()]

    def missing(self, name: str) -> str:
        if not self.path.exists():
            return f"'{name}' should be in the register {self.path}, and there is no such file"
        return f"the register {self.path} has no '{name}'. {nearest(name, self.entries)}"


def load_register(bench_file: Path, name: str = REGISTER_FILE) -> Register:
    """With no file the register is empty."""
    return read_register(bench_file.parent / Path(name).expanduser())


def read_register(path: Path) -> Register:
    if not path.exists():
        return Register(path, {})
    entries = validate(RootModel[dict[str, Reference]], parse_toml(read_text(path), path), path).root
    for name, entry in entries.items():
        if entry.sensor is not None and sensor_of(entry.sensor, path, f"{name}.sensor") is None:
            raise problem(path, f"{name}.sensor.type", 'should be "its90" or "platinum"')
    return Register(path, entries)
