"""The steps that procedures are written in. Each takes the run and a key that is unique in it."""

from daq.sequencer.steps.arrival import Goal, wait_arrival
from daq.sequencer.steps.ask import ask, ask_number, ask_yes_no, confirm
from daq.sequencer.steps.collect import collect
from daq.sequencer.steps.output import make_safe, set_output
from daq.sequencer.steps.scan import scan
from daq.sequencer.steps.spread import spread
from daq.sequencer.steps.timed import timed
from daq.sequencer.steps.wait import change_cadence, wait_for, wait_steady, wait_until

__all__ = [
    "Goal",
    "ask",
    "ask_number",
    "ask_yes_no",
    "change_cadence",
    "collect",
    "confirm",
    "make_safe",
    "scan",
    "set_output",
    "spread",
    "timed",
    "wait_arrival",
    "wait_for",
    "wait_steady",
    "wait_until",
]
