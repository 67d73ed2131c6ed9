"""What every program file has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

from pydantic import Field

from daq.bench.derived import measured_behind
from daq.bench.load import Bench, Channel
from daq.bench.schema import Cadence, Filled, Seconds, Table, Word, problem
from daq.bench.stored import StoredBench
from daq.errors import InputError, nearest

OF_ONE_ITEM = ("sticker", "certificate_number", "standard_number")
"""Particulars that no two items can share."""


class Item(Table):
    """The thing being verified."""

    name: Filled
    type: str | None = None
    serial: Filled
    manufacturer: str | None = None
    year: int | None = None
    owner: str | None = None


class Timeouts(Table):
    """When a wait is given up, which ends the run and makes the bench safe."""

    steady: Seconds = 6 * 3600.0
    data: Seconds = 30 * 60.0
    answer: Seconds = 18 * 3600.0


@dataclass(frozen=True)
class Role:
    """A channel that the program uses."""

    key: str
    """Where the program names it, such as "roles.reference"."""
    channel: str
    unit: str | None = None
    set_points: Mapping[str, Sequence[float]] | None = None
    """For an output: the values it will be set to, under the program's key for them."""
    is_reference: bool = False
    """The item is judged by it, so an entry of the register should stand behind it."""
    entry: str | None = None
    """The one that the program names for it, which counts if its channel names none."""
    errors: Mapping[float, float] | None = None
    """What the program's `reference.error` takes its error to be at each point, in K."""


class Program(Table):
    procedure: Word
    cadence: Cadence | None = None
    item: Item
    timeouts: Timeouts = Field(default_factory=Timeouts)
    references: list[str] = Field(default_factory=list)
    """Entries of the register that are used besides those that the bench's channels name."""
    document: dict[str, str | bool | int | date] = Field(default_factory=dict)
    """Particulars that only the documents need. They can also be given after the run."""

    def examined(self) -> Item:
        """What the run as a whole is of."""
        return self.item

    def channels(self) -> list[Role]:
        return []

    def with_units(self, unit_of: Callable[[str], str | None]) -> Self:
        """For a program that leaves its channels' units to the bench or the log. None from `unit_of` is unknown."""
        return self

    def heading(self) -> str | None:
        """Stands in the place of the standard's designation, for a program that follows none."""
        return None

    def outputs(self) -> list[str]:
        return list(dict.fromkeys(role.channel for role in self.channels() if role.set_points is not None))

    def check_sensors(self, bench: StoredBench, origin: object) -> None:
        """For a program that leans on what the bench file says of its channels, with or without instruments."""

    def check_against(self, bench: Bench, origin: object) -> None:
        """Raises everything that would stop this program on this bench. A procedure may add to it."""
        problems = [str(problem(origin, *found)) for role in self.channels() for found in _misfits(role, bench)]
        if problems:
            raise InputError("\n".join(problems))
        self.check_sensors(StoredBench(bench.text, bench.register.as_stored(), bench.path), origin)


def _misfits(role: Role, bench: Bench) -> list[tuple[str, str]]:
    channel = bench.channels.get(role.channel)
    if channel is None:
        return [
            (
                role.key,
                f"{bench.path} has no channel '{role.channel}'. {nearest(role.channel, bench.channels)}",
            )
        ]
    if role.unit is not None and channel.unit != role.unit:
        return [
            (
                role.key,
                f"channel '{channel.name}' is in {channel.unit or 'no unit'}, and {role.unit} is needed",
            )
        ]
    if role.set_points is None:
        if _is_only_set(channel, bench):
            return [(role.key, f"channel '{channel.name}' is a set point, and this role needs a measurement")]
        return []
    if channel.table.limits is None:
        return [(role.key, channel.refusal(0) or "")]
    refused = [
        (key, refusal)
        for key, values in role.set_points.items()
        for value in values
        if (refusal := channel.refusal(value) or _uncertified(channel, value))
    ]
    if channel.table.safe is None:
        advice = f"Add safe = … to channels.{channel.name} in {bench.path}"
        refused.append((role.key, f"channel '{channel.name}' has no value to be left at after a run. {advice}"))
    return refused


def _is_only_set(channel: Channel, bench: Bench) -> bool:
    behind = (bench.channels[name] for name in measured_behind([channel.name], bench.formulas))
    return all(one.table.limits is not None or (one.port.writable and not one.port.by_hand) for one in behind)


def _uncertified(channel: Channel, value: float) -> str | None:
    if (rows := channel.source_correction) is None or rows.reaches(value):
        return None
    return f"{value:g} is outside the corrections of channel '{channel.name}', {rows.at[0]:g} to {rows.at[-1]:g}"
