"""How a bench differs from the one that it is to replace."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from pydantic import BaseModel

from daq.bench.derived import with_all_needed
from daq.bench.load import Bench, Channel
from daq.bench.model import BenchFile
from daq.bench.schema import validate
from daq.bench.text import parse_toml

NEED_A_RESTART = ("name", "data_dir", "simulation", "mqtt", "web", "notify", "archive", "trace")
FREE_OF_MEANING = {"alarm", "steady", "amplitude_limit", "time_constant", "limits", "safe", "rate_per_min"}
"""A channel's keys that have no bearing on what its values mean."""

Part = Literal["setting", "instrument", "channel", "reference"]


@dataclass(frozen=True)
class Change:
    part: Part
    name: str
    action: Literal["added", "removed", "changed"]
    keys: tuple[str, ...] = ()
    how: tuple[str, ...] = ()
    """For each key, in words."""

    def __str__(self) -> str:
        keys = f": {', '.join(self.how)}" if self.keys else ""
        return f"{self.part} '{self.name}' is {self.action}{keys}"


@dataclass(frozen=True)
class Changes:
    old: Bench
    new: Bench

    @cached_property
    def listed(self) -> list[Change]:
        old, new = self.old, self.new
        keys = changed_keys(_settings(old), _settings(new))
        return [
            *(Change("setting", key, "changed") for key in keys),
            *_compared("instrument", _instruments(old), _instruments(new)),
            *_compared("channel", _channels(old), _channels(new)),
            *_compared("reference", _dumped(old.register.entries), _dumped(new.register.entries)),
        ]

    def of(self, part: Part) -> dict[str, Change]:
        return {one.name: one for one in self.listed if one.part == part}

    @cached_property
    def same_instruments(self) -> set[str]:
        """Those that keep their connection and their identity."""
        others = {name for name, one in self.of("instrument").items() if one.keys != ("timeout",)}
        return self.old.drivers.keys() - others

    @cached_property
    def same_drivers(self) -> set[str]:
        """Of those, the ones that are asked exactly what they were asked before."""
        touched = [name for name in self.of("channel") if name not in self.same_inputs]
        others = {*self.of("instrument"), *self.old.instruments_of(touched), *self.new.instruments_of(touched)}
        return self.same_instruments - others

    @cached_property
    def same_inputs(self) -> set[str]:
        """The channels that are still the same input of the same instrument."""
        old, new = self.old.channels, self.new.channels
        both = (name for name in old.keys() & new.keys() if old[name].table.instrument in self.same_instruments)
        return {name for name in both if old[name].table.source == new[name].table.source}

    @cached_property
    def same_meaning(self) -> set[str]:
        """The channels whose values go on from the earlier ones. A change of an input reaches what it goes into."""
        free = {*FREE_OF_MEANING, "cycles_from", "readback", "readback_tolerance", "reference"}
        channels, users = self.new.channels, dict[str, list[str]]()
        others = [name for name, one in self.of("channel").items() if not one.keys or {*one.keys} - free]
        for name, channel in channels.items():
            goes_on = name in self.same_inputs and _corrected(channel) == _corrected(self.old.channels[name])
            if not (channel.formula or goes_on):
                others.append(name)
            for needed in channel.inputs:
                users.setdefault(needed, []).append(name)
        return channels.keys() - with_all_needed(others, users)

    def carried_over(self) -> Bench:
        """The new bench on the old one's open links, with the drivers that need no change. The old one is spent."""
        old, new = self.old, self.new
        links = [link for name in self.same_instruments if (link := old.drivers[name].wiring.link)]
        bench = new.on_links(old.links.carried_over(links))
        bench = replace(bench, drivers=bench.drivers | {name: old.drivers[name] for name in self.same_drivers})
        return bench.with_tables(**{key: getattr(old.file, key) for key in NEED_A_RESTART})


def changed_keys(old: Mapping[str, Any], new: Mapping[str, Any], free: Collection[str] = ()) -> list[str]:
    return [key for key in {**old, **new} if old.get(key) != new.get(key) and key not in free]


def _compared(part: Part, old: Mapping[str, dict[str, Any]], new: Mapping[str, dict[str, Any]]) -> Iterator[Change]:
    for name in {**old, **new}:
        if name not in old or name not in new:
            yield Change(part, name, "added" if name in new else "removed")
        elif keys := changed_keys(old[name], new[name]):
            yield Change(part, name, "changed", tuple(keys), tuple(_how(key, old[name], new[name]) for key in keys))


def _how(key: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """A slip or a half-saved file shows here, as a wrong number or an alarm that has gone."""
    before, after = old.get(key), new.get(key)
    if before in (None, []) or after in (None, []):
        return f"{key} is {'removed' if after in (None, []) else 'new'}"
    if isinstance(before, float) and isinstance(after, float):
        return f"{key} from {before:g} to {after:g}"
    return f"{key} from {before!r} to {after!r}" if isinstance(before, str) or key == "limits" else key


def _dumped(tables: Mapping[str, BaseModel]) -> dict[str, dict[str, Any]]:
    return {name: table.model_dump() for name, table in tables.items()}


def _settings(bench: Bench) -> dict[str, Any]:
    """From the text, since a demo runs with tables of its own in place of the file's."""
    file = validate(BenchFile, parse_toml(bench.text, bench.path), bench.path)
    return file.model_dump(exclude={"instruments", "channels"})


def _instruments(bench: Bench) -> dict[str, dict[str, Any]]:
    tables = _dumped(bench.file.instruments)
    return {
        name: one | {"profile": (one.get("profile"), bench.driver_files[name].contents)} for name, one in tables.items()
    }


def _channels(bench: Bench) -> dict[str, dict[str, Any]]:
    """With the coefficients and corrections of the register."""
    return _dumped({name: one.table for name, one in bench.channels.items()})


def _corrected(channel: Channel) -> bool:
    """An output's samples are not, whatever its table says."""
    return channel.conversion.correction is not None
