"""What a method declares about each piece of its evidence. The rules go by nothing else."""

import math
from dataclasses import dataclass, field
from typing import Literal

from daq.sequencer.text import Text

Reads = Literal["reference", "display", "item", "other"]
"""Who gives a channel's readings, which decides what they are held to:

- "reference": a reference or a probe. Every rule applies.
- "display": something that may rightly stand still, such as an indicator or a held current. It must be possible.
- "item": what is under test, which may show anything. Only a slipped comma in a table is named.
- "other": only recorded.
"""

ROOM = "conditions/ambient_temperature"
"""The key of the room's temperature, where a method takes it."""
_FAR = 30


@dataclass(frozen=True)
class Column:
    """A channel that is read. In a table it is headed by its `title` and its name."""

    channel: str
    unit: str
    reads: Reads = "other"
    matters: float = 0.0
    """The least difference between readings that bears on the verdict. None that is smaller is ever called far."""
    expected: float | None = None
    at_dial: bool = False
    """It is expected at the value that was really set."""
    band: float = math.inf
    """Further than this from what is expected, the readings are of something else."""
    peers: str | None = None
    """Names the probes that see the same thing, and so bear witness to each other."""
    possible: tuple[float, float] | None = None
    """Outside this a typed number can only be a slip of the finger."""
    title: Text | None = None
    behind: str | None = None
    """For an input of a derived channel: that channel, with which it is read."""
    in_batch: bool = False
    """It is one of several items that are read together, so it may go without readings and hold up no other."""

    @property
    def far(self) -> float:
        """No item moves so far from one reading to the next."""
        return self.band if math.isfinite(self.band) else _FAR * self.matters


@dataclass(frozen=True)
class Dial:
    """A value that is set for a point. Outside `allowed` the work was not done at that point."""

    key: str
    where: Text
    unit: str
    point: float
    allowed: tuple[float, float]


@dataclass(frozen=True)
class Need:
    """The readings under one key: so many, a window so long, or a wait."""

    key: str
    where: Text
    """Its stage, for messages."""
    columns: tuple[Column, ...]
    count: int | None = None
    duration_s: float | None = None
    dials: tuple[str, ...] = ()
    """The keys of the settings that must hold meanwhile. The first is the one that the readings follow."""
    point: float | None = None
    follows: str | None = None
    """The wait after which nothing was touched."""
    family: str | None = None
    """Readings that are taken one at a time have those of their family as neighbours."""
    settling: bool = False
    """The item may still be on its way to the point."""
    timed: bool = False
    """For a wait: its length is a figure."""
    exact: bool = False
    """The standard names the first `duration_s`, however long the readings go on."""
    controlled: str | None = None
    """The channel that a controller holds. Any stretch of `duration_s` will do, if it shows that."""
    drift: float = math.inf
    """How far the controlled channel's peers may move against it in the window."""
    spare: bool = False
    """The work as it turned out may not have called for it."""

    @property
    def is_wait(self) -> bool:
        return self.count is None and self.duration_s is None


@dataclass(frozen=True)
class Needs:
    readings: dict[str, Need] = field(default_factory=dict)
    dials: dict[str, Dial] = field(default_factory=dict)
