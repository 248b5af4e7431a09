"""A sketch of the simplest heat meter."""

from heatlib._palette import BLUE, FAINT, VERMILION
from heatlib.drawing._canvas import Drawing

_SUPPLY, _RETURN, _LEFT, _RIGHT = 52, 212, 92, 468


def heat_meter(supply: str = "", back: str = "") -> Drawing:
    """Draw a plate, its transmitters and two thermometers between a source and a consumer, with a note on each pipe."""
    drawing = Drawing(560, 252, "A heat meter: a plate and a thermometer in the supply, a thermometer in the return")
    for x, words in ((1, ("Boiler", "house")), (_RIGHT, ("Housing", "estate"))):
        drawing.box(x, 22, _LEFT - 1, 220, "#f1f4f7", FAINT, 6)
        for row, word in enumerate(words):
            drawing.text(x + _LEFT / 2, 128 + 18 * row, word, size=15)
    for y, tail, tip, colour in ((_SUPPLY, _LEFT, _RIGHT, VERMILION), (_RETURN, _RIGHT, _LEFT, BLUE)):
        drawing.line((tail, y), (tip + (14 if tip < tail else -14), y), colour=colour, width=9)
        drawing.arrowhead((tip, y), (tail, y), colour, 30)
    drawing.text(_RIGHT - 30, _SUPPLY - 16, f"Supply {supply}".strip(), "end", size=15, bold=True)
    drawing.text(_RIGHT - 30, _RETURN + 28, f"Return {back}".strip(), "end", size=15, bold=True)
    drawing.text(220, _SUPPLY - 24, "orifice plate", size=14)
    for side in (-1, 1):
        drawing.line((220, _SUPPLY + 2.5 * side), (220, _SUPPLY + 17 * side), width=4)
        drawing.line((220 + 9 * side, _SUPPLY + 4), (220 + 9 * side, 84))
    sensors = [(145, 94, "p", _SUPPLY), (220, 94, "Δp", None), (350, 94, "t₁", _SUPPLY), (350, 178, "t₂", _RETURN)]
    for x, y, symbol, pipe in sensors:
        if pipe is not None:
            drawing.line((x, pipe), (x, y))
        drawing.line((x, y), (x, 137), colour=FAINT, dash="3 3")
        drawing.circle(x, y, 15)
        drawing.text(x, y + 5, symbol, size=15)
    drawing.box(120, 122, 300, 29, radius=5)
    drawing.text(270, 142, "Flow computer: mass flow, heat flow", size=15)
    return drawing
