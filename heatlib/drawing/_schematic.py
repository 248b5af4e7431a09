"""The schematic of a station: its pipes, what is measured in each, and the formula."""

import math

from heatlib import measures, schemes, units
from heatlib._palette import BLUE, FAINT, GREEN, ORANGE, PURPLE, SKY, VERMILION
from heatlib.drawing._canvas import Drawing, shortened
from heatlib.station import Calculation

_COLOURS = {
    "supply": VERMILION,
    "return": BLUE,
    "hot-water": ORANGE,
    "circulation": PURPLE,
    "make-up": GREEN,
    "cold-water": SKY,
}
_OUTWARD = ("supply", "hot-water")
_WIDTH, _ROW, _LEFT, _RIGHT = 640, 60, 74, 566


def schematic(calculation: Calculation, flow_unit: str = "t/h") -> Drawing:
    """Draw the station between its heat source and its consumer."""
    pipes, scheme = calculation.system.pipes, schemes.catalogue()[calculation.station.scheme]
    bottom = 6 + _ROW * len(pipes)
    drawing = Drawing(_WIDTH, bottom + 24, f"Schematic: {scheme.title}")
    for x, name in ((1, "Source"), (_RIGHT, "Consumer")):
        drawing.box(x, 6, _LEFT - 1, bottom - 6, "#f1f4f7", FAINT, 6)
        drawing.text(x + _LEFT / 2, bottom / 2 + 8, name)
    for row, name in enumerate(pipes):
        _draw_pipe(drawing, 36 + _ROW * row, name, calculation, flow_unit)
    drawing.text(_WIDTH / 2, bottom + 18, f"Heat flow = {scheme.formula}", size=14)
    return drawing


def _draw_pipe(drawing: Drawing, y: float, name: str, calculation: Calculation, flow_unit: str) -> None:
    pipe, result = calculation.system.pipes[name], calculation.result.pipes[name]
    colour = _COLOURS[pipe.role]
    index = next(index for index, role in schemes.ROLES.items() if role == pipe.role)
    end = _RIGHT - 24 if pipe.role in ("make-up", "cold-water") else _RIGHT
    tail, tip = ((_LEFT, y), (end, y)) if pipe.role in _OUTWARD else ((end, y), (_LEFT, y))
    drawing.line(
        tail,
        (tip[0] + math.copysign(10, tail[0] - tip[0]), y),
        colour=colour,
        width=3,
        dash=None if pipe.phase == "water" else "9 3",
    )
    drawing.arrowhead(tip, tail, colour, 15)
    drawing.text(_LEFT + 18, y - 8, f"{shortened(name, 16)} ({index})", "start", bold=True)
    drawing.text(_LEFT + 18, y + 17, pipe.phase.replace("-", " "), "start", FAINT, 12)

    def reading(x: float, symbol: str, value: float, unit: str) -> None:
        if symbol:
            drawing.circle(x, y, 9)
            drawing.text(x, y + 4, symbol, size=12)
        text = units.pretty(units.unit(unit).spell(value, 5)) if math.isfinite(value) else "no result"
        drawing.text(x, y - 14, text, size=12)

    if result.mass_flow is not None:
        reading(285, "" if pipe.meter else "q", result.mass_flow, flow_unit)
    if pipe.meter:
        for side in (-1, 1):
            drawing.line((285, y + 3 * side), (285, y + 11 * side), width=4)
        drawing.text(295, y + 17, "Δp", "start", FAINT, 12)
    reading(390, "p", result.state.pressure, measures.spelling("pressure"))
    reading(485, "t", result.state.temperature, measures.spelling("temperature"))
