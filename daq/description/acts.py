"""The words in which a method is described. They are data: each source of evidence has its own way with them.

Keys are those of the journal and of typed tables, which users keep, so a released key never changes.
"""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, Protocol, TypeVar

from daq.evidence.needs import Column
from daq.evidence.screen import Evidence
from daq.metrology.steady import Criterion
from daq.sequencer.record import Record
from daq.sequencer.run import Run
from daq.sequencer.text import Text
from daq.store.runs import StoredRun

Source = Literal["bench", "table", "log"]
Condition = Callable[[Record], bool]
T = TypeVar("T")

SET_VALUE = Text("Set value", "Заданная температура")


@dataclass(frozen=True)
class YesNo:
    key: str
    title: Text
    topic: str | None = None
    """What a simulated operator goes by. It is the key's first part unless given."""


@dataclass(frozen=True)
class Value:
    """A number that only the operator can give. Outside `possible` it can only be a slip of the finger."""

    key: str
    title: Text
    unit: str
    possible: tuple[float, float] | None = None
    topic: str | None = None
    data: Mapping[str, Any] = field(default_factory=dict)
    question: Text | None = None
    """On the bench, if the title is not one."""


@dataclass(frozen=True)
class Instruction:
    """Something for the operator to do. It leaves no evidence."""

    key: str
    title: Text
    topic: str
    data: Mapping[str, Any] = field(default_factory=dict)
    is_so: bool = False
    """It is so already, unless the readings after it are being taken again."""


@dataclass(frozen=True)
class Setting:
    """Moves an output. The readings that follow are filed under it, and it must hold while they are taken."""

    key: str
    channel: str
    unit: str
    value: float | Callable[[Record], float] | None
    """Only a number is printed in a blank table, where the operator may put it right."""
    _: KW_ONLY
    allowed: tuple[float, float] | None = None
    """What may really have been set, for the work to count as done at this point."""
    trimmed: bool = False
    """The dial may be turned until the point is reached, so it is the reading that shows the point."""
    title: Text | None = SET_VALUE
    """With none, a table takes the value for granted."""
    beside: bool = False
    """It goes with the setting before it, as a source's switch does."""
    shown_by: Column | None = None
    """The item's own display, by which a log with no set values is cut up."""
    in_turn: bool = False
    """The order of such settings matters. A log must show each in its place, with all its waits and pauses."""


@dataclass(frozen=True)
class Pause:
    """Lets time pass from the moment of the step `since` or, with none, from the end of the act before."""

    key: str
    title: Text
    since: str | None
    seconds: float


@dataclass(frozen=True)
class Settle:
    """Waits until a channel is steady. With a `title`, how long that took is a figure."""

    key: str
    column: Column
    criterion: Criterion
    _: KW_ONLY
    usual_s: float = 0.0
    since: str | Callable[[Record], int] | None = None
    """The step from whose moment samples count, or that time. They count from now unless it is given."""
    give_up_s: float | None = None
    blind_start: bool = False
    """A pyrometer has no value until its target is hot enough."""
    output: str | None = None
    """The heater, which shows the control cycle."""
    title: Text | None = None


@dataclass(frozen=True)
class Arrive:
    """Waits until a channel first comes within `band` of the point. In a table the answer may be "never"."""

    key: str
    title: Text
    column: Column
    point: float
    band: float
    _: KW_ONLY
    stated_s: float = 0.0
    """The time that the item's documents give. A slow item gets twice that, so that the protocol can say how slow."""
    usual_s: float = 0.0
    optional: bool = False
    """A table need not give the time."""


@dataclass(frozen=True)
class Readings:
    """So many readings of each column. In a table the operator may add rows."""

    key: str
    title: Text
    columns: Sequence[Column]
    count: int
    _: KW_ONLY
    before_each: Instruction | None = None
    """What the operator does for each reading. No log shows that, so beside a log these are typed."""
    family: str | None = None
    """For readings that are too few to vouch for each other: those of the same family are their neighbours."""

    @property
    def batch(self) -> list[str]:
        """The channels of the items, if it reads several beside a reference. A log gives the last of a stay."""
        return [column.channel for column in self.columns if column.in_batch]


@dataclass(frozen=True)
class Cycling:
    """The item is held by a controller, so a window takes whole cycles."""

    control: Column
    output: str | None
    stated_s: float | None
    """The period, if the documents give one."""
    timed: str
    """The key under which the operator may type it."""
    drift: float
    """How far the other probes may move against the control point in the window."""
    by_hand: Readings
    """Where columns go that a log lacks. Those that it has itself are read in the window if the log has them."""


@dataclass(frozen=True)
class Timed:
    """A window of `duration_s`, with a row each `cadence_s` or as seldom as `longest_cadence_s`."""

    key: str
    title: Text
    columns: Sequence[Column]
    duration_s: float
    cadence_s: float
    longest_cadence_s: float | None = None
    _: KW_ONLY
    after_s: float | None = None
    """It begins so long after the setting. The item may then still be on its way."""
    fixed: bool = False
    """No later window can take its place."""
    exact: bool = False
    """The standard takes this long, however long the readings go on."""
    clause: str | None = None
    """The one that fixes the cadence. A faster log is thinned to it, since more readings would seem surer."""
    part_of: str | None = None
    """In a table it is cut out of this longer series."""
    settling: bool = False
    cycling: Cycling | None = None


@dataclass(frozen=True)
class Origin:
    """Where a timing starts from. `blind`: the channel cannot see so low."""

    channel: str
    low: float | None
    high: float
    blind: bool = False

    def holds(self, value: float) -> bool:
        return value < self.high if self.low is None else self.low <= value <= self.high


@dataclass(frozen=True)
class Timing:
    """Acts whose duration is the measurement. Whatever spoils one of them has all done again, from the origin."""

    key: str
    origin: Origin
    acts: Sequence["Act"]
    _: KW_ONLY
    prepare: Sequence["Act"] = ()
    """What brings the item to the origin on the bench. With none, it is left to cool."""
    preparing: "Stage | None" = None
    """Names that as a stage of its own."""
    usual_s: float = 0.0
    """How long the cooling takes."""
    required: bool = True
    spoiled: Callable[[Record], Text | None] = lambda _: None
    """Why it must be done again, besides what the rules of evidence find."""


@dataclass(frozen=True)
class If:
    """Acts that the work calls for only at times. With no condition, a table may have them or not."""

    condition: Condition | None
    acts: Sequence["Act"]
    title: Text | None = None
    """Sets them apart in a table, as something that is usually left out."""


@dataclass(frozen=True)
class Only:
    sources: tuple[Source, ...]
    acts: Sequence["Act"]


@dataclass(frozen=True)
class Require:
    """Stops a run on the bench, if going on would be in vain. `obstacle` gives the reason."""

    obstacle: Callable[[Record], str | None]
    overridable: bool = False


@dataclass(frozen=True)
class Recall:
    """Copies what earlier runs say into this one, which so stands on its own. `finds` gets their results, and it."""

    key: str
    title: Text
    finds: Callable[[Sequence[Mapping[str, Any]], StoredRun], dict[str, Any]]


class Work(Protocol):
    """What a method's own work on the bench is given."""

    run: Run
    kept: dict[str, Any]
    """For what it must remember between its acts. A replay must give the same."""

    def evidence(self) -> Evidence: ...

    async def perform(self, acts: Sequence["Act"]) -> None: ...

    async def vetted(self, action: Callable[[], Awaitable[T]]) -> T:
        """Does `action` again for as long as its readings are refused, a bounded number of times."""


@dataclass(frozen=True)
class Own:
    """Work on the bench that is truly a method's own. To tables, logs and the rules it is what it `yields`."""

    work: Callable[[Work], Awaitable[object]]
    yields: Sequence["Act"] = ()
    _: KW_ONLY
    usual_s: float = 0.0
    asks: Sequence[Text] = ()
    vets_itself: bool = False


@dataclass(frozen=True)
class Then:
    """Stages that only the record can name, such as a further round. The plan and a table do not have them."""

    stages: Callable[[Record], Sequence["Stage"]]


Act = (
    YesNo
    | Value
    | Instruction
    | Setting
    | Pause
    | Settle
    | Arrive
    | Readings
    | Timed
    | Timing
    | If
    | Only
    | Require
    | Recall
    | Own
    | Then
)


@dataclass(frozen=True)
class Stage:
    """A part of the work: a line of the plan, and a heading in the table."""

    key: str
    title: Text
    acts: Sequence[Act] = ()
    _: KW_ONLY
    point: float | None = None
    continues: bool = False
    """It is done at the setting of the stage before."""
    when: Condition | None = None
    """For one that the work seldom calls for. It has no share in the plan's time."""
    regardless: bool = False
    """It completes the stage before, even if that has failed the item."""
    closing: bool = False
    """It is done on the bench however the work has ended."""


def on_bench(*acts: Act) -> Only:
    return Only(("bench",), acts)
