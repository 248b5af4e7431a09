"""A pipe whose thermometer and pressure transmitter feed a flow computer."""

from heatlib._palette import FAINT, INK, VERMILION
from heatlib.drawing._canvas import Drawing

_PIPE, _DIAL = 150, 88


def sensors(temperature: str, pressure: str, enthalpy: str) -> Drawing:
    """Draw the way from two readings to an enthalpy, with these words beside each."""
    drawing = Drawing(640, 190, "A thermometer and a pressure transmitter feed a flow computer, which gives h")
    drawing.line((10, _PIPE), (626, _PIPE), colour=VERMILION, width=5)
    drawing.arrowhead((636, _PIPE), (10, _PIPE), VERMILION, 18)
    drawing.text(10, _PIPE + 26, "Supply pipe", "start", FAINT, 12)
    for x, symbol, name, words, side in (
        (150, "t", "Thermometer", temperature, -1),
        (490, "p", "Transmitter", pressure, 1),
    ):
        drawing.line((x, _PIPE), (x, _DIAL), colour=INK, width=2)
        drawing.line((x, _DIAL), (x, 40), (x - side * 68, 40), colour=FAINT, width=1.5)
        drawing.arrowhead((x - side * 70, 40), (x, 40), FAINT, 10)
        drawing.circle(x, _DIAL, 15)
        drawing.text(x, _DIAL + 5, symbol)
        drawing.text(x + side * 22, _DIAL - 2, name, "start" if side > 0 else "end", size=12, bold=True)
        drawing.text(x + side * 22, _DIAL + 15, words, "start" if side > 0 else "end", size=12)
    drawing.box(220, 10, 200, 60, "#f1f4f7", FAINT, 6)
    drawing.text(320, 34, "Flow computer", bold=True)
    drawing.text(320, 55, enthalpy, size=12)
    return drawing
