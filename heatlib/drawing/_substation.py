"""A sketch of a two-pipe substation that has no meters yet."""

from heatlib._palette import BLUE, FAINT, VERMILION
from heatlib.drawing._canvas import Drawing

_LEFT, _RIGHT = 92, 468


def substation(supply: str = "", back: str = "") -> Drawing:
    """Draw the two pipes between a network and its consumer, each with a note on its straight stretch."""
    drawing = Drawing(560, 250, "A substation: a supply and a return, each with a straight stretch for its meter")
    for x, word in ((1, "Network"), (_RIGHT, "Hospital")):
        drawing.box(x, 8, _LEFT - 1, 200, "#f1f4f7", FAINT, 6)
        drawing.text(x + _LEFT / 2, 112, word, size=15)
    pipes = (66, _LEFT, _RIGHT, VERMILION, f"Supply: {supply}"), (168, _RIGHT, _LEFT, BLUE, f"Return: {back}")
    for y, tail, tip, colour, note in pipes:
        way = 1 if tip > tail else -1
        start, end, top = tail + 36 * way, tip - 50 * way, y - 30
        corners = (tail, top), (start, top), (start, y), (end, y), (end, top), (tip - 14 * way, top)
        drawing.line(*corners, colour=colour, width=8)
        drawing.arrowhead((tip, top), (tail, top), colour, 28)
        drawing.circle(meter := end - 60 * way, y, 14)
        drawing.text(meter, y + 5, "?", size=16, bold=True)
        drawing.dimension((start, y + 22), (end, y + 22), FAINT)
        drawing.text((start + end) / 2, y + 40, note.rstrip(": "), size=15)
    drawing.line((514, 208), (514, 232), colour=VERMILION, width=4)
    drawing.arrowhead((514, 244), (514, 208), VERMILION, 16)
    drawing.text(502, 238, "some water is drawn off", "end", size=15)
    return drawing
