"""Calibrating a Δp device on a water rig: C against Re, with its uncertainty.

>>> sheet = "h [mm], mass [kg], time [s]\\n60, 80, 62.6\\n200, 140, 60.2\\n450, 200, 57.4"
>>> calibration = calibrate(read(sheet, manometer="mercury"), Rig("orifice-corner", bore=0.026, pipe_bore=0.0525))
>>> calibration.coefficients.round(3)
array([0.608, 0.606, 0.606])
"""

from heatlib.laboratory._calibration import Calibration, Estimate, calibrate
from heatlib.laboratory._columns import QuestionError
from heatlib.laboratory._readings import MANOMETERS, Readings
from heatlib.laboratory._rig import Rig, Uncertainties
from heatlib.laboratory._sheet import blank_sheet, read
from heatlib.laboratory._stations import put_into, station_for
from heatlib.laboratory._virtual import FAULTS, VirtualRig, virtual_rig

__all__ = [
    "FAULTS",
    "MANOMETERS",
    "Calibration",
    "Estimate",
    "QuestionError",
    "Readings",
    "Rig",
    "Uncertainties",
    "VirtualRig",
    "blank_sheet",
    "calibrate",
    "put_into",
    "read",
    "station_for",
    "virtual_rig",
]
