"""Drawings as SVG."""

from heatlib.drawing._canvas import Drawing
from heatlib.drawing._open_system import open_system
from heatlib.drawing._run import meter_run
from heatlib.drawing._schematic import schematic
from heatlib.drawing._section import section

__all__ = ["Drawing", "meter_run", "open_system", "schematic", "section"]
