"""Why a sound bench file cannot be taken up just now, and what to do about it."""

from collections.abc import Iterator

from daq.acquisition.channel_alarms import breaches
from daq.acquisition.convert import convert
from daq.acquisition.instrument import Instrument
from daq.acquisition.mover import Mover, same
from daq.acquisition.pace import too_short
from daq.bench.changes import NEED_A_RESTART, Change, Changes
from daq.bench.register import APPLIED
from daq.bench.schema import problem
from daq.sequencer.continuity import changed_bench, channels_used, instruments_used
from daq.sequencer.rig import Rig
from daq.sequencer.run import Run
from drivers.base import Reading

_Found = Iterator[tuple[str, str]]
"""A key of the file, and the cause."""


def refusals(changes: Changes, rig: Rig, run: Run | None) -> Iterator[str]:
    if rig.outputs.closed:
        yield "The daemon is stopping. It reads the bench file when it starts again."
        return
    if run is not None and run.held and (cause := changed_bench(run, changes.new)):
        yield cause
        return
    found = [*_needing_a_restart(changes), *(_used_by(run, changes) if run else ())]
    found = found or [*_of_outputs(changes, rig), *_of_alarms(changes, rig, run), *_of_pace(changes, rig, run)]
    yield from (str(problem(changes.new.path, key, cause)) for key, cause in found)


def _needing_a_restart(changes: Changes) -> _Found:
    for key in changes.of("setting"):
        if key in NEED_A_RESTART:
            yield key, "can change only with a restart. Put it back to reload the rest, or restart the daemon"


def _used_by(run: Run, changes: Changes) -> _Found:
    advice = f"and run {run.id} is using it. Put it back, or reload once the run has ended"
    if "cadence" in changes.of("setting"):
        yield "cadence", f"has changed, {advice}"
    if run.held:  # it goes by the bench that it began on, so that what was changed in an outage can be put back
        return
    for used, found in ((instruments_used(run), changes.of("instrument")), (channels_used(run), changes.of("channel"))):
        for change in (found[name] for name in used if name in found):
            what = "has changed" if change.keys else "is gone"
            if change.keys and all(
                key in APPLIED and getattr(changes.new.file.channels[change.name], key) is None for key in change.keys
            ):
                what = f"has changed, here or in {changes.new.register.path}"
            yield _key(change), f"{what}, {advice}"


def _key(change: Change) -> str:
    return ".".join((f"{change.part}s", change.name, *change.keys[:1]))


def _of_outputs(changes: Changes, rig: Rig) -> _Found:
    for name, mover in rig.outputs.movers.items():
        old, new = mover.channel, changes.new.channels.get(name)
        keys = changes.of("channel")[name].keys if name in changes.of("channel") else ()
        is_given_up = (
            new is None
            or new.table.limits is None
            or name not in changes.same_inputs
            or new.unit != old.unit
            or (new.table.safe is None and old.table.safe is not None)
        )
        stands = f"stands at {mover.known or 0:g} {old.unit}".rstrip()
        if (is_given_up or {"limits", "safe", "rate_per_min"} & {*keys}) and rig.outputs.is_under_way(name):
            advice = "Reload once it has arrived. If its instrument cannot be reached, restart the daemon"
            cause = f"this output is on its way to a value, so it and its instrument '{mover.instrument.name}'"
            yield f"channels.{name}", f"{cause} must stay as they are, the profile too. {advice}"
        elif is_given_up and _is_away(mover):
            cause = f"this output {stands}, and the change to it or its instrument could leave it there unguarded"
            advice = f"First `daq set {name} {old.table.safe:g}`. If that cannot reach it, restart the daemon"
            yield f"channels.{name}", f"{cause}. {advice}"
        elif new and not is_given_up and (at := mover.known) is not None and new.refusal(at) and not old.refusal(at):
            yield f"channels.{name}.limits", f"the output {stands}, outside these. First `daq set` it within them"


def _is_away(mover: Mover) -> bool:
    safe = mover.channel.table.safe
    return safe is not None and (mover.unconfirmed or (mover.known is not None and not same(mover.known, safe)))


def _of_alarms(changes: Changes, rig: Rig, run: Run | None) -> _Found:
    """A slip in a limit must not end a run or undo a `daq set`. On a bench at rest the alarm simply sounds."""
    if run is None and not any(one.written_ms and _is_away(one) for one in rig.outputs.movers.values()):
        return
    latest = {name: one for name, (_, one) in rig.sampler.latest.items() if name in changes.same_inputs}
    readings = {name: Reading(one.value if one.raw is None else one.raw) for name, one in latest.items()}
    values = convert(changes.new.channels, readings)
    for name, channel in changes.new.channels.items():
        known = changes.old.channels[name].table.alarm if name in changes.same_meaning else []
        value = values[name].value if name in values else None
        for table in channel.table.alarm:
            if table in known or not (table.action == "safe" or (table.action == "pause" and run is not None)):
                continue
            effect = "pause the run" if table.action == "pause" else "end the run" if run else "move the outputs"
            recent = rig.live.series(name).values[-3:].tolist() if name in changes.same_meaning else []
            if value is None or (table.frozen and len(set(recent)) < 2):
                unseen = "have a value" if value is None else "move"
                cause = f"could {effect} at once, since the channel has not been seen to {unseen}"
                yield f"channels.{name}.alarm", f'{cause}. Reload with action = "warn" first, and look at it'
                continue
            for cause in breaches(channel, table, value).values():
                advice = f"Check the limit. If it is right, first {'`daq abort`' if run else 'make the bench safe'}"
                yield f"channels.{name}.alarm", f"would sound at once and {effect}: {cause} {advice}"


def _of_pace(changes: Changes, rig: Rig, run: Run | None) -> _Found:
    """A bench that loses samples already may be made better a step at a time."""
    new, sampler = changes.new.with_tables(trace=None), rig.sampler
    instruments = [Instrument(new, name) for name in new.drivers]
    for one in instruments:
        if one.name in changes.same_drivers:
            one.timings_s.extend(sampler.instruments[one.name].timings_s)
    cadence_s = sampler.cadence_ms / 1000 if run else new.file.idle_cadence or new.file.cadence
    cause = too_short(instruments, cadence_s)
    if cause and not too_short(sampler.instruments.values(), sampler.cadence_ms / 1000):
        yield "cadence", f"samples would be lost. {cause}"
