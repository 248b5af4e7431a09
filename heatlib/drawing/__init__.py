"""Drawings: as SVG, and as charts where the sliders move a computed curve."""

from heatlib.drawing._canvas import Drawing
from heatlib.drawing._chamber import chamber
from heatlib.drawing._heat_meter import heat_meter
from heatlib.drawing._jet import jet
from heatlib.drawing._logger import logger
from heatlib.drawing._open_system import open_system
from heatlib.drawing._pumping import pumped_circuit
from heatlib.drawing._rig import weighing_rig
from heatlib.drawing._run import meter_run
from heatlib.drawing._schematic import schematic
from heatlib.drawing._section import section
from heatlib.drawing._sensors import sensors
from heatlib.drawing._settling import settling
from heatlib.drawing._steam_line import steam_line
from heatlib.drawing._substation import substation

__all__ = [
    "Drawing",
    "chamber",
    "heat_meter",
    "jet",
    "logger",
    "meter_run",
    "open_system",
    "pumped_circuit",
    "schematic",
    "section",
    "sensors",
    "settling",
    "steam_line",
    "substation",
    "weighing_rig",
]
