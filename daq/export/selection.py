"""Which samples an export takes: a run's or all, narrowed to a span and to some channels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from daq.errors import InputError, nearest
from daq.export.moments import Moment, Zone, parse_moment, show, span_ms
from daq.store.runs import StoredRun
from daq.store.samples import BENCH, END_OF_TIME_MS, StoredChannel
from daq.store.store import Store


@dataclass(frozen=True)
class Selection:
    channels: dict[int, StoredChannel]
    span: tuple[int, int] = (-END_OF_TIME_MS, END_OF_TIME_MS)
    """start < time ≤ end."""
    sheet_zone: Zone = None
    """That of a spreadsheet's times: the one in which the span was typed."""


def everything(store: Store, run: StoredRun | None) -> Selection:
    """Among all samples, those of a table or a log bear their run's number, so as not to mix with the bench's."""
    channels = store.samples.channels()
    if run is not None:
        own = {number: channels[number] for number in sorted(run.channels.values())}
        return Selection(own, (run.started, run.ended or END_OF_TIME_MS)) if run.origin == "bench" else Selection(own)
    owners = {number: one.id for one in store.runs.all() for number in one.channels.values()}
    return Selection(
        {
            number: one if one.source == BENCH else replace(one, name=f"{one.name} (run {owners[number]})")
            for number, one in sorted(channels.items())
            if one.source == BENCH or number in owners
        }
    )


@dataclass(frozen=True)
class Request:
    """What was typed."""

    since: str | None
    until: str | None
    names: Sequence[str]
    zone: Zone
    now_ms: int

    def moments(self) -> tuple[Moment | None, Moment | None]:
        since, until = (
            None if typed is None else parse_moment(option, typed, self.zone, self.now_ms)
            for option, typed in (("--from", self.since), ("--to", self.until))
        )
        return since, until


def narrowed(store: Store, run: StoredRun | None, request: Request) -> tuple[Selection, list[str]]:
    """With what the user must be told: how the times were understood, and which channels have nothing."""
    whole, zone = everything(store, run), request.zone
    since, until = request.moments()
    channels = _named(whole.channels, request.names) if request.names else whole.channels
    if (stored := store.columns.extent(*whole.span, channels)) is None:
        raise InputError("No samples of these channels are stored, so no file is written. `daq runs` lists the runs.")
    first, last = span_ms(since, until, stored[1] if run else request.now_ms, stored[0] - 1 if run else None)
    if first is not None and last is not None and first > last:
        raise InputError(f"--from is {show(first, zone)}, which is after --to, {show(last, zone)}. Correct one.")
    first = min(stored[0], stored[0] if last is None else last) if first is None else first
    if last is None:
        last = stored[1] if stored[1] >= first else max(first, request.now_ms)
    span = max(whole.span[0], first - 1), min(whole.span[1], last)
    if not (present := store.columns.present(*span, channels)):
        raise InputError(
            f"There are no samples from {show(first, zone)} to {show(last, zone)}, so no file is written. "
            f"Choose a span between {show(stored[0], zone)} and {show(stored[1], zone)}."
        )
    kept = {number: channel for number, channel in channels.items() if number in present}
    notes = [f"The span is from {show(first, zone)} to {show(last, zone)}."] if since or until else []
    if request.names:
        lacking = {one.name for one in channels.values()} - {one.name for one in kept.values()}
        notes += [f"The channel '{name}' has no samples in this span, so it is left out." for name in sorted(lacking)]
    return Selection(kept, span, zone if since or until else None), notes


def _named(channels: dict[int, StoredChannel], names: Sequence[str]) -> dict[int, StoredChannel]:
    """In the order of `names`. One name may stand for several, such as a simulated channel and the real one."""
    chosen: dict[int, StoredChannel] = {}
    for name in names:
        found = {number: one for number, one in channels.items() if one.name == name} or {
            number: one for number, one in channels.items() if one.name.casefold() == name.strip().casefold()
        }
        if not found:
            known = nearest(name, {one.name for one in channels.values()})
            raise InputError(f"--channel: there is no channel '{name}' among these samples. {known}")
        chosen |= found
    return chosen
