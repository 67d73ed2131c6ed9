"""Whether the reference instruments allow a run, and the record of which they are."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from daq.bench.lab import zone_of
from daq.bench.load import Bench
from daq.bench.register import APPLIED, Register, read_register
from daq.bench.schema import problem
from daq.errors import InputError
from daq.sequencer.program import Program


def admit(
    register: Register, names: Iterable[str], origin: object, last_day: date, override: str | None
) -> list[dict[str, Any]]:
    """The entries, which must be valid until the work's last day unless `override` gives a reason."""
    if override is not None and not override.strip():
        raise InputError("An override needs a reason, which goes on the protocol.")
    used = []
    for name in dict.fromkeys(names):
        entry = register.entries.get(name)
        if entry is None:
            raise problem(origin, "references", register.missing(name))
        expired = entry.valid_until < last_day
        if expired and override is None:
            cause = (
                f"certificate {entry.certificate} runs out on {entry.valid_until}, and the work ends on {last_day}. "
                "Enter the new certificate, or give your reason to go on with --override"
            )
            raise problem(register.path, f"{name}.valid_until", cause)
        used.append({"id": name, **entry.model_dump(mode="json"), "expired": expired})
    return used


def admit_on_bench(
    bench: Bench, program: Program, origin: object, until_ms: int, override: str | None
) -> list[dict[str, Any]]:
    """Reads the register anew, so that a renewed certificate needs no reload unless its corrections changed."""
    register = read_register(bench.register.path)
    channels = [bench.channels[name] for name in bench.with_helpers(role.channel for role in program.channels())]
    wired = [channel.table.reference for channel in channels if channel.table.reference]
    last_day = datetime.fromtimestamp(until_ms / 1000, zone_of(bench.file.lab)).date()
    used = admit(register, [*wired, *program.references], origin, last_day, override)
    for key in APPLIED:
        for name in wired:
            if getattr(register.entries[name], key) != getattr(bench.register.entries[name], key):
                raise problem(register.path, f"{name}.{key}", "has changed. Put it into effect with `daq reload`")
        for name in program.references:
            if name not in wired and getattr(register.entries[name], key) is not None:
                cause = f"'{name}' has {APPLIED[key]}, and no channel of this program applies them"
                raise problem(origin, "references", f'{cause}. Give its channel reference = "{name}" in {bench.path}')
    return used
