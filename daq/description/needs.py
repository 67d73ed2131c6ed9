"""What a description declares to the rules of evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from daq.description.acts import Act, Arrive, Readings, Setting, Settle, Stage, Timed
from daq.description.walk import Place, walk
from daq.evidence.needs import Dial, Need, Needs
from daq.sequencer.record import Record
from daq.sequencer.steps.scan import by_hand_key


def needs_of(stages: Sequence[Stage], record: Record) -> Needs:
    found = Needs()
    for act, place in walk(stages, None, record):
        if isinstance(act, Setting) and act.allowed and isinstance(act.value, float):
            found.dials[act.key] = Dial(act.key, place.stage.title, act.unit, act.value, act.allowed)
        found.readings.update((need.key, need) for need in _needs(act, place))
    return found


def _needs(act: Act, place: Place) -> Iterator[Need]:
    if not isinstance(act, Settle | Arrive | Readings | Timed):
        return
    need = Need(
        act.key,
        place.stage.title,
        (act.column,) if isinstance(act, Settle | Arrive) else tuple(act.columns),
        dials=tuple(setting.key for setting in place.settings),
        point=place.stage.point,
        follows=place.settled.key if place.settled else None,
        spare=place.is_spare,
    )
    if isinstance(act, Settle | Arrive):
        yield replace(need, follows=None, timed=act.title is not None)
    elif isinstance(act, Timed):
        if act.cycling:  # any column may be read in the window or by hand
            need = replace(need, columns=(*act.columns, *act.cycling.by_hand.columns), drift=act.cycling.drift)
        settling, exact, controlled = (
            act.settling or act.after_s is not None,
            act.exact,
            act.cycling and act.cycling.control.channel,
        )
        yield replace(need, duration_s=act.duration_s, settling=settling, exact=exact, controlled=controlled or None)
        if act.cycling:
            yield replace(need, key=act.cycling.by_hand.key, count=act.cycling.by_hand.count, follows=None)
    else:
        yield (need := replace(need, count=act.count, family=act.family))
        if act.before_each:
            for number in range(1, act.count + 1):
                yield replace(need, key=f"{act.key}/{number}", count=1, family=act.key)
        elif act.batch or any(column.reads == "item" for column in act.columns):
            yield replace(need, key=by_hand_key(act.key))
