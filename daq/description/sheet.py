"""The typed table that follows from a description, and the shorter one that goes with a log.

Each entry becomes the step that the bench would have journalled under the same key.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

from daq.bench.values import to_ms
from daq.description.acts import (
    Act,
    Arrive,
    Condition,
    Instruction,
    Readings,
    Setting,
    Settle,
    Stage,
    Timed,
    Value,
    YesNo,
)
from daq.description.walk import Place, walk
from daq.sequencer.record import Record
from daq.sequencer.steps.scan import by_hand_key
from daq.sequencer.text import Text

_FROM = Text("{title}: from when", "{title}: с какого момента")
_SET_AT = Text("When {point} {unit} was set", "Когда задано {point} {unit}")
_REALLY = Text("What was really set for {point} {unit}", "Что в действительности задано для {point} {unit}")
_BY_HAND = Text(
    "Read by hand, evenly over the measuring time. Each number below may be replaced by its time, such as 14:32",
    "Отсчёты вручную, равномерно за время измерений. Номер отсчёта можно заменить его временем, например 14:32",
)
_OWN_WINDOWS = Text("The measuring times, to choose them yourself", "Интервалы измерений, если выбираете их сами")
_EDGES = {"from": Text("{stage}: from", "{stage}: начало"), "to": Text("{stage}: to", "{stage}: конец")}
_LEAST_OF_A_DISPLAY = 10


@dataclass(frozen=True)
class Waited:
    """A wait that was judged by eye: the operator types how many minutes it took.

    With `give_up_s` the answer may be "never", which leaves `steady_from_ms` None after that long.
    """

    key: str
    title: Text
    give_up_s: float | None = None
    optional: bool = False


@dataclass(frozen=True)
class Moment:
    """Only beside a log: when something was done. It is stored as an answer, in seconds from the log's first row."""

    key: str
    title: Text


@dataclass(frozen=True)
class Derived:
    """A step that has no cell. It is left out if its part is empty, or `result` gives None.

    `result` is given the record of everything above, and the time.
    """

    key: str
    kind: str
    result: Callable[[Record, int], dict[str, Any] | None]


Entry = YesNo | Value | Setting | Waited | Moment | Readings | Timed | Derived


@dataclass(frozen=True)
class Part:
    """An empty cell is an error, unless its part is `optional` and wholly empty, or is not `needed`."""

    title: Text
    entries: Sequence[Entry]
    needed: Condition | None = None
    """Asked at each empty entry, with the record of everything above it. What is filled in is always kept."""
    optional: bool = False


def sheet(stages: Sequence[Stage], goes_on: Condition, never_s: float) -> list[Part]:
    """`never_s` is how long an item that never arrived is taken to have been waited for."""
    return _parts(
        ((entry, place) for act, place in walk(stages, "table") for entry in _entries(act, place, never_s)), goes_on
    )


def sheet_beside_log(stages: Sequence[Stage], goes_on: Condition, channels: Collection[str]) -> list[Part]:
    """What a log with these channels does not show."""
    acts = list(walk(stages, "log"))
    parts = _parts(((entry, place) for act, place in acts for entry in _unlogged(act, place, acts, channels)), goes_on)
    known = {entry.key for part in parts for entry in part.entries}
    settings = [(act, place) for act, place in acts if isinstance(act, Setting)]
    dials: list[Entry] = [
        replace(act, value=None, title=_about(_REALLY, act, place))
        for act, place in settings
        if act.channel not in channels
    ]
    dials += [moment for act, place in settings if (moment := setting_moment(act, place)).key not in known]
    windows = [
        one for act, place in acts if isinstance(act, Timed) and act.cycling for one in window_moments(act, place)
    ]
    optional = (Text("Set values", "Уставки"), dials), (_OWN_WINDOWS, windows)
    return [*parts, *(Part(title, entries, lambda _: False, optional=True) for title, entries in optional if entries)]


def window_moments(window: Timed, place: Place) -> list[Moment]:
    """For an operator who chooses the window."""
    return [Moment(f"{window.key}/{edge}", text.format(stage=place.stage.title)) for edge, text in _EDGES.items()]


def setting_moment(setting: Setting, place: Place) -> Moment:
    return Moment(f"{setting.key}_at", _about(_SET_AT, setting, place))


def sighting_moment(readings: Readings) -> Moment:
    """Asks when the readings began, in place of the readings."""
    return Moment(f"{readings.key}/from", _FROM.format(title=Text(*(words.rstrip(".") for words in readings.title))))


def is_logged(act: Readings, place: Place, channels: Collection[str]) -> bool:
    """Away from a setting, a log shows only what is the same all along, such as the room."""
    is_placed = place.setting is not None or act.count == 1
    has_all = all(column.channel in channels or column.in_batch for column in act.columns)
    has_an_item = not act.batch or any(name in channels for name in act.batch)
    return is_placed and act.before_each is None and has_all and has_an_item


def is_reaimed(place: Place, acts: Sequence[tuple[Act, Place]]) -> bool:
    """Whether one column holds several sightings at this setting, one after another."""
    alike = [act for act, other in acts if isinstance(act, Readings) and other.setting is place.setting]
    is_aimed = any(isinstance(act, Instruction) and other.setting is place.setting for act, other in acts)
    return (
        place.setting is not None
        and is_aimed
        and len({tuple(one.channel for one in act.columns) for act in alike}) < len(alike)
    )


def _about(text: Text, setting: Setting, place: Place) -> Text:
    shown = text.format(point=setting.value, unit=setting.unit)
    return Text("{what} ({stage})", "{what} ({stage})").format(what=shown, stage=_title(place))


def _title(place: Place) -> Text:
    return next((one.title for one in reversed(place.ifs) if one.title), place.stage.title)


def _parts(entries: Iterable[tuple[Entry, Place]], goes_on: Condition) -> list[Part]:
    def needed(place: Place, record: Record) -> bool:
        return goes_on(record) and place.is_called_for(record)

    parts = []
    for _, group in groupby(entries, lambda one: (id(one[1].stage), *map(id, one[1].ifs))):
        own, places = zip(*group, strict=True)
        optional = any(one.condition is None for one in places[0].ifs)
        parts.append(Part(_title(places[0]), own, None if optional else partial(needed, places[0]), optional))
    return parts


def _entries(act: Act, place: Place, never_s: float) -> Iterator[Entry]:
    match act:
        case Setting(title=None):
            yield Derived(act.key, "set", partial(_taken_for_granted, act))
        case Settle(title=Text() as title):
            yield Waited(act.key, title)
        case Arrive():
            yield Waited(act.key, act.title, never_s, act.optional)
        case Timed(part_of=str()):
            yield Derived(act.key, "collect", partial(_cut_out, act, place))
        case YesNo() | Value() | Setting() | Readings() | Timed():
            yield act
            if isinstance(act, Timed) and act.cycling and act.cycling.by_hand.columns:
                yield act.cycling.by_hand


def _taken_for_granted(setting: Setting, _: Record, now_ms: int) -> dict[str, Any]:
    return {"channel": setting.channel, "value": setting.value, "time_ms": now_ms}


def _cut_out(window: Timed, place: Place, record: Record, _: int) -> dict[str, Any] | None:
    whole, setting = record.step(window.part_of or ""), place.setting and record.step(place.setting.key)
    if not whole or not setting:
        return None
    start_ms = setting["time_ms"] + to_ms(window.after_s or 0)
    end_ms = start_ms + to_ms(window.duration_s)
    covered = end_ms - whole["end_ms"] < whole["cadence_ms"]
    return whole | {"start_ms": start_ms, "end_ms": min(end_ms, whole["end_ms"])} if covered else None


def _unlogged(act: Act, place: Place, acts: list[tuple[Act, Place]], channels: Collection[str]) -> Iterator[Entry]:
    match act:
        case YesNo() | Value():
            yield act
        case Setting() if act.channel not in channels and place.timing and place.timing.required:
            yield setting_moment(act, place)
        case Readings() if not is_logged(act, place, channels):
            yield act
        case Readings() if any(name not in channels for name in act.batch):
            unlogged = [one for one in act.columns if not (one.in_batch and one.channel in channels)]
            yield replace(act, key=by_hand_key(act.key), columns=unlogged)
        case Readings() if is_reaimed(place, acts):
            yield sighting_moment(act)
        case Timed() if act.cycling:
            by_hand = act.cycling.by_hand
            displays = [column for column in act.columns if column.channel not in channels]
            if columns := [*displays, *(column for column in by_hand.columns if column.channel not in channels)]:
                yield replace(
                    by_hand,
                    title=_BY_HAND,
                    columns=columns,
                    count=max(_LEAST_OF_A_DISPLAY * bool(displays), by_hand.count),
                )
