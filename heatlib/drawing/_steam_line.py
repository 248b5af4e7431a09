"""A sketch of a steam line whose controller has no steam tables."""

from heatlib._palette import FAINT, ORANGE, VERMILION
from heatlib.drawing._canvas import Drawing

_PIPE, _DIALS, _BOX = 50, 96, 128


def steam_line(note: str = "") -> Drawing:
    """Draw a plate and its three transmitters on a steam line, and the formulas that their controller runs."""
    drawing = Drawing(560, 226, "A steam line with a plate, whose transmitters feed a small controller")
    drawing.line((4, _PIPE), (540, _PIPE), colour=ORANGE, width=11)
    drawing.arrowhead((556, _PIPE), (4, _PIPE), ORANGE, 32)
    drawing.text(4, _PIPE - 18, f"Steam {note}".strip(), "start", size=15, bold=True)
    drawing.text(380, _PIPE - 26, "orifice plate", size=14)
    for side in (-1, 1):
        drawing.line((380, _PIPE + 3 * side), (380, _PIPE + 19 * side), width=4)
        drawing.line((380 + 9 * side, _PIPE + 5), (380 + 9 * side, _DIALS))
    for x, symbol in ((110, "t"), (190, "p"), (380, "Δp")):
        if symbol != "Δp":
            drawing.line((x, _PIPE), (x, _DIALS))
        drawing.line((x, _DIALS), (x, _BOX), colour=FAINT, dash="3 3")
        drawing.circle(x, _DIALS, 15)
        drawing.text(x, _DIALS + 5, symbol, size=15)
    drawing.box(40, _BOX, 480, 96, "#f1f4f7", FAINT, 6)
    drawing.text(280, _BOX + 22, "A small controller, with no steam tables", size=15)
    for x, words in ((60, "κ(p, t) = ?"), (250, "ε from κ"), (380, "mass flow")):
        wide, asked = {60: 160, 250: 100, 380: 120}[x], x == 60
        drawing.box(x, _BOX + 42, wide, 36, "white", VERMILION if asked else FAINT, 5)
        drawing.text(x + wide / 2, _BOX + 65, words, size=14, bold=asked)
        if x < 380:
            drawing.line((x + wide, _BOX + 60), (x + wide + 24, _BOX + 60))
            drawing.arrowhead((x + wide + 30, _BOX + 60), (x, _BOX + 60))
    return drawing
