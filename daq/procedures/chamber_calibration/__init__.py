"""The calibration of a chamber's indicator, with an uncertainty, after DKD-R 5-7."""

from daq.description.method import Method
from daq.procedures.chamber_calibration.description import describe
from daq.procedures.chamber_calibration.evaluate import evaluate
from daq.procedures.chamber_calibration.program import CalibrationProgram
from daq.procedures.chamber_calibration.words import TITLES

PROCEDURE = Method(
    "chamber-calibration",
    "calibration of a chamber after DKD-R 5-7",
    CalibrationProgram,
    describe,
    evaluate,
    TITLES,
    goes_on=lambda *_: True,
    takes_log=True,
)
