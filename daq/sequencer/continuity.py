"""Whether the bench that a run would go on with is still the one that it began on."""

from daq import __version__
from daq.bench.changes import FREE_OF_MEANING, changed_keys
from daq.bench.load import Bench
from daq.bench.model import BenchFile
from daq.bench.register import APPLIED
from daq.bench.schema import Table, validate
from daq.bench.text import parse_toml
from daq.errors import InputError
from daq.sequencer.run import Run
from daq.software import checksum

# Keys that have no bearing on what a reading means. Any other key, a driver's own included, must stay as it was.
_FREE_OF_INSTRUMENT = {"address", "timeout", "identity"}


def channels_used(run: Run) -> list[str]:
    """The program's channels, and those of the bench that they lean on."""
    return run.rig.bench.with_helpers(role.channel for role in run.program.channels())


def instruments_used(run: Run) -> list[str]:
    return run.rig.bench.instruments_of(channels_used(run))


def expect_former_instruments(run: Run) -> None:
    """Nothing may be written to another instrument that has taken the address of one of the run's."""
    for name in instruments_used(run):
        run.rig.sampler.instruments[name].former_identity = run.stored.instruments.get(name)


def changed_files(run: Run) -> str | None:
    """What has changed in the software, the bench file or the register, and how to undo it."""
    stored = run.stored
    if stored.checksum != checksum():
        return (
            f"The calculating code has changed: the run began under thermodaq {stored.software} "
            f"({stored.checksum[:8]}), and this is {__version__} ({checksum()[:8]}). Install the former again."
        )
    return changed_bench(run, run.rig.bench)


def changed_bench(run: Run, bench: Bench) -> str | None:
    """Why the run's readings would mean something else on this bench."""
    stored, undo = run.stored, "since the run began. Put it back, and take that up with `daq reload`."
    try:
        before = validate(BenchFile, parse_toml(stored.bench, bench.path), bench.path)
        run.program.check_against(bench, stored.program_name)
    except InputError as error:
        return f"{error} {bench.path} has changed {undo}"
    entries = {entry["id"]: entry for entry in stored.standards}
    for name in bench.with_helpers(role.channel for role in run.program.channels()):
        table = bench.file.channels[name]
        if key := _changed_key(before.channels.get(name), table, FREE_OF_MEANING):
            return f"{bench.path}: channels.{name}{key} has changed {undo}"
        if not (instrument := table.instrument):
            continue
        if key := _changed_key(before.instruments[instrument], bench.file.instruments[instrument], _FREE_OF_INSTRUMENT):
            return f"{bench.path}: instruments.{instrument}{key} has changed {undo}"
        if table.reference is not None and table.reference in entries:
            entry = bench.register.entries[table.reference].model_dump(mode="json")
            for key in (key for key in APPLIED if entry[key] != entries[table.reference].get(key)):
                return f"{bench.register.path}: {table.reference}.{key} has changed {undo}"
    return None


def changed_instruments(run: Run) -> str | None:
    """Why the instruments cannot be taken for those that the run began with."""
    sampler = run.rig.sampler
    for name in instruments_used(run):
        instrument, expected = sampler.instruments[name], run.stored.instruments.get(name)
        if instrument.problem is not None:
            return f"The run needs '{name}', which is not working: {instrument.problem}"
        if expected not in (None, instrument.description):
            return f"'{name}' is now '{instrument.description}', and the run began with '{expected}'. Put that back."
    if any(sampler.channel_ids[name] != run.stored.channels.get(name) for name in channels_used(run)):
        return "Real and simulated instruments cannot share a run. Go back to those that it began with."
    return None


def _changed_key(before: Table | None, now: Table, free: set[str]) -> str | None:
    keys = changed_keys(before.model_dump() if before else {}, now.model_dump(), free)
    return f".{keys[0]}" if keys else None
