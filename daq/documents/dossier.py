"""All that a run's documents are made from."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

from daq.audit.seal_check import breach, sealed
from daq.bench.home import Home
from daq.bench.lab import NUMBERS, Lab, lab_in, parse_zone
from daq.bench.text import parse_toml
from daq.bench.values import last_valid_day
from daq.documents import particulars
from daq.errors import BenchError, InputError
from daq.store.chain import PARTICULARS
from daq.store.events import Event
from daq.store.lookups import OF_ITEM, replacements
from daq.store.runs import StoredRun
from daq.store.store import Store

_ATTESTING = ("gost-25051.2",)
"""Test equipment is attested, initially or periodically, and never verified."""


@dataclass(frozen=True)
class Dossier:
    bench_file: Path
    lab: Lab | None
    store: Store
    run: StoredRun
    result: dict[str, Any]
    seal: dict[str, Any]
    serial: str | None = None
    """Set once it is narrowed to one item of a batch."""

    @property
    def name(self) -> str:
        return f"run {self.run.id}" + ("" if self.serial is None else f" (item {self.serial})")

    @property
    def title(self) -> str:
        """At the start of a sentence."""
        return "R" + self.name[1:]

    def parts(self) -> list["Dossier"]:
        """One for each item of a batch, as if it had been alone on the bench. Any other run is its own one part."""
        return [self._of(item) for item in self.result.get("items", ())] or [self]

    def part(self, serial: str | None) -> "Dossier":
        """With no serial number, a batch of several stays whole."""
        parts = {one.result["item"]["serial"]: one for one in self.parts()}
        if serial is None:
            return self if len(parts) > 1 else parts.popitem()[1]
        if found := next((one for own, one in parts.items() if own.casefold() == serial.strip().casefold()), None):
            return found
        raise InputError(f"--item: run {self.run.id} has no item '{serial}'. It has: {', '.join(parts) or 'none'}.")

    def _of(self, item: dict[str, Any]) -> "Dossier":
        shared = {key: value for key, value in self.result.items() if key != "items"}
        own = {key: item[key] for key in ("verdict", "doubts", "conclusions")}
        figures = [one for one in shared["characteristics"] if one["subject"] == item["serial"]]
        return replace(self, result=shared | own | {"item": item, "characteristics": figures}, serial=item["serial"])

    def stored_as(self, name: str) -> str:
        """The audit trail's name for a particular that is given now."""
        return name if self.serial is None else f"{self.serial}{OF_ITEM}{name}"

    @cached_property
    def replaced_by(self) -> int | None:
        return replacements(self.store.engine).get(self.run.id)

    def number_of(self, run: int) -> str | None:
        """That of another run's protocol, if it was given one afterwards."""
        events = (event for event in self.store.events.read(run=run) if event.kind == PARTICULARS)
        return {name: value for event in events for name, value in event.data.items()}.get("protocol_number")

    @cached_property
    def planned(self) -> dict[str, Any]:
        """The program's `[document]`."""
        table = _table(parse_toml(self.run.program, self.run.program_name), "document") or {}
        return {key.lower(): value for key, value in (table | self.result["item"].get("document", {})).items()}

    @cached_property
    def amendments(self) -> list[Event]:
        return [event for event in self.store.events.read(run=self.run.id) if event.kind == PARTICULARS]

    @property
    def afterwards(self) -> dict[str, Any]:
        """What was given for one item stands over what was given for the whole batch."""
        given = [(name.rpartition(OF_ITEM), value) for event in self.amendments for name, value in event.data.items()]
        return {name: value for whose in ("", self.serial) for (own, _, name), value in given if own == whose}

    @cached_property
    def given(self) -> dict[str, Any]:
        """The particulars that are known. The later source wins: bench file, program, audit trail."""
        values = {} if self.lab is None else self.lab.model_dump(exclude={*NUMBERS}) | {"lab": self.lab.name}
        values = {key: value for key, value in values.items() if key in particulars.KEYS}
        afterwards = self.afterwards
        item = {key: self.result["item"][key] for key in ("type", "manufacturer", "year", "owner")}
        said = {"method": self.result["conclusions"].get("method")} | item
        try:
            for name, table in (("item", said), ("document", self.planned)):
                standing = {key: value for key, value in table.items() if key not in afterwards and value is not None}
                values |= particulars.checked(standing, self.run.program_name, name)
        except InputError as error:
            raise InputError(f"{error}\nThe run keeps its program, so put that right with --set NAME=VALUE.") from None
        return {key: value for key, value in (values | afterwards).items() if value is not None and str(value).strip()}

    @property
    def kind(self) -> str:
        """Such as "initial", "periodic" or "calibration". A lab's own sequence is a "measurement"."""
        kind = str(self.result["conclusions"].get("verification", ""))
        return str(self.given.get("verification", kind)) if kind == "verification" else kind

    @property
    def method(self) -> str | None:
        """None if it is for the lab to name, and it has not."""
        return self.given.get("method") if "method" in self.result["conclusions"] else self.result["standard"]

    @property
    def has_notice(self) -> bool:
        return self.result["verdict"] == "fail" and self.work not in ("measurement", "calibration")

    @property
    def is_certified(self) -> bool:
        """A calibration may have a certificate that says that the item does not conform."""
        verdict, is_whole = self.result["verdict"], self.result["conclusions"].get("certified")
        is_sound = not any(one["refused"] for one in self.result.get("doubts", ()))
        return self.work != "measurement" and (verdict == "pass" or bool(verdict == "fail" and is_whole and is_sound))

    @property
    def work(self) -> str:
        if self.kind in ("calibration", "measurement"):
            return self.kind
        return "attestation" if "attestation" in self.kind or self.run.procedure in _ATTESTING else "verification"

    @cached_property
    def zone(self) -> tzinfo | None:
        """The lab's, never the printing machine's. A typed or logged date is read in the zone that it was stored by."""
        if self.run.origin == "bench":
            return parse_zone(self.given["timezone"]) if "timezone" in self.given else None
        lab = _table(parse_toml(self.run.bench, "the run's bench file"), "lab") or {}
        return parse_zone(str(_table(lab, "timezone") or "UTC"))

    def local(self, time_ms: int) -> datetime:
        return datetime.fromtimestamp(time_ms / 1000, self.zone or UTC)

    @property
    def ended(self) -> datetime:
        assert self.run.ended is not None
        return self.local(self.run.ended)

    @property
    def valid_until(self) -> date | None:
        months = self.result["conclusions"].get("interval_months")
        return last_valid_day(self.ended.date(), months) if months and self.result["verdict"] == "pass" else None


@contextmanager
def open_dossier(bench_file: Path, which: str | int = "last") -> Iterator[Dossier]:
    """Of the bench file it reads only `[lab]` and `data_dir`, so the instruments may be gone or never have been."""
    lab = lab_in(bench_file)
    with Store(Home.of(bench_file).database) as store:
        run = store.runs.find(which)
        if cause := breach(store, run.id):
            raise BenchError(f"Run {run.id} gets no documents: {cause}. Restore it from a backup.")
        yield Dossier(bench_file, lab, store, *sealed(store, run.id))


def _table(document: dict[str, Any], name: str) -> Any:
    return next((value for key, value in document.items() if key.lower() == name), None)
