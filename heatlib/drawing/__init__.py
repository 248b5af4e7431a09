"""Drawings as SVG."""

from heatlib.drawing._canvas import Drawing
from heatlib.drawing._schematic import schematic

__all__ = ["Drawing", "schematic"]
