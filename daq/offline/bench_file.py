"""What `daq evaluate` needs of a bench file, which may have no instruments or not be there at all."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field, model_validator

from daq.bench.correction import Correction
from daq.bench.derived import check_derived_keys, measured_behind, parse_formulas
from daq.bench.home import Home, read_bench_text
from daq.bench.lab import Lab, zone_of
from daq.bench.model import BenchFile
from daq.bench.register import REGISTER_FILE, Register, load_register
from daq.bench.schema import CorrectionRows, Table, keys_of, problem, refuse_unknown, validate
from daq.bench.stored import StoredBench
from daq.bench.text import parse_toml
from daq.errors import InputError
from daq.language import tr
from daq.metrology.formula import Formula
from daq.sequencer.program import Program

_FIRST_BENCH = """\
# {about}

name = "records"
data_dir = "data"    # {data}

# [lab]              # {lab}
# name = "Наименование лаборатории"
# timezone = "Europe/Moscow"
"""
_ITS_COMMENTS = {
    "about": "Says where the runs of `daq evaluate` are kept. References go into references.toml, beside it.",
    "data": "the database goes here, relative to this file",
    "lab": "for the documents",
}


class _Channel(Table):
    model_config = ConfigDict(extra="allow")

    reference: str | None = None
    correction: CorrectionRows | None = None
    formula: str | None = None
    sensor: Any = None
    cold_junction: Any = None

    @model_validator(mode="after")
    def _no_slip(self) -> "_Channel":
        """With no instrument, no driver's key is possible."""
        if self.formula is not None:
            check_derived_keys(self.model_fields_set)
        elif "instrument" not in (self.model_extra or {}):
            refuse_unknown(self.model_extra or {}, keys_of(_Channel))
        return self


class _File(Table):
    model_config = ConfigDict(extra="allow")

    data_dir: str = "data"
    register_file: str = REGISTER_FILE
    lab: Lab | None = None
    simulation: dict[str, Any] | None = None
    channels: dict[str, _Channel] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _no_slip(self) -> "_File":
        refuse_unknown(self.model_extra or {}, keys_of(BenchFile))
        return self


@dataclass(frozen=True)
class OfflineBench:
    path: Path
    text: str
    home: Home
    register: Register
    zone: tzinfo
    """That of the documents, in which a time with no zone is taken."""
    simulated: bool
    channels: Mapping[str, _Channel]
    formulas: Mapping[str, Formula]

    @classmethod
    def at(cls, path: Path, may_be_new: bool) -> "OfflineBench":
        if may_be_new and not path.exists():
            text = _FIRST_BENCH.format_map({name: tr(comment) for name, comment in _ITS_COMMENTS.items()})
        else:
            text = read_bench_text(path)
        file = validate(_File, parse_toml(text, path), path)
        zone = zone_of(file.lab)
        register = load_register(path, file.register_file)
        formulas = parse_formulas({name: one.formula for name, one in file.channels.items()}, path)
        home = Home.at(path, file.data_dir)
        return cls(path, text, home, register, zone, file.simulation is not None, file.channels, formulas)

    @cached_property
    def stored(self) -> StoredBench:
        return StoredBench(self.text, self.register.as_stored(), self.path)

    def references(self, program: Program) -> list[str]:
        wired = {name: one.reference for name, one in self._used(program).items() if one.reference}
        for name, reference in wired.items():
            if reference not in self.register.entries:
                raise problem(self.path, f"channels.{name}.reference", self.register.missing(reference))
        return [*wired.values(), *program.references]

    def corrections(self, program: Program, choice: str | None) -> dict[str, Correction]:
        """By channel. Readings do not show whether they have been corrected, so `choice` must, if it matters."""
        found, entries, applied = {}, self.register.entries, set()
        certified = [name for name in self.references(program) if name in entries and entries[name].correction]
        for name, channel in self._used(program).items():
            if channel.reference in certified and channel.correction:
                raise problem(self.path, f"channels.{name}.correction", "is given in the register too. Keep one")
            if channel.reference is not None and (rows := entries[channel.reference].correction):
                found[name] = Correction.of(rows, f"{self.register.path}: {channel.reference}.correction")
                applied.add(channel.reference)
            elif channel.correction:
                found[name] = Correction.of(channel.correction, f"{self.path}: channels.{name}.correction")
        if choice is None and (found or certified):
            raise InputError(
                f"There are corrections for {', '.join(dict.fromkeys(certified or found))}. Give --corrections add if "
                "the readings are as the instruments showed them, or --corrections included if they are corrected."
            )
        if choice != "add":
            return {}
        for derived in (role.channel for role in program.channels() if role.channel in self.formulas):
            for name in found.keys() & measured_behind([derived], self.formulas):
                raise InputError(
                    f"'{derived}' is computed from '{name}', whose corrections cannot be added to it afterwards. "
                    "Give readings that are corrected, with --corrections included."
                )
        for name in set(certified) - applied:
            advice = f'Add [channels.NAME] with reference = "{name}" for the channel that it read'
            raise problem(self.path, "channels", f"'{name}' has corrections, and no channel applies them. {advice}")
        return found

    def _used(self, program: Program) -> dict[str, _Channel]:
        names = measured_behind((role.channel for role in program.channels()), self.formulas)
        return {name: self.channels[name] for name in names if name in self.channels}
