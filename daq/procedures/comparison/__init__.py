"""Thermometers by comparison with a reference, a batch at a time."""

from daq.description.method import Method
from daq.procedures.comparison.description import describe
from daq.procedures.comparison.evaluate import evaluate
from daq.procedures.comparison.program import ComparisonProgram
from daq.procedures.comparison.words import TITLES

PROCEDURE = Method(
    "comparison",
    "comparison with a reference thermometer",
    ComparisonProgram,
    describe,
    evaluate,
    TITLES,
    goes_on=lambda *_: True,  # one item's failure is nothing to the others
    takes_log=True,
)
