"""A sketch of where an archive comes from."""

from heatlib._palette import BLUE, FAINT, VERMILION
from heatlib.drawing._canvas import Drawing

_SUPPLY, _RETURN, _LEFT, _RIGHT = 40, 200, 10, 290
_ROWS = (
    ("Time", "Δp₁", "t₁", "Δp₂", "t₂"),
    ("06:00", "41.2", "114", "39.7", "62"),
    ("06:15", "41.5", "114", "39.9", "62"),
    ("06:30", "0", "0", "0", "0"),
    ("07:30", "40.3", "113", "38.8", "61"),
    ("…", "", "", "", ""),
)


def logger() -> Drawing:
    """Draw two metered pipes, their logger, and the file that it writes, with a dropout and a gap in it."""
    drawing = Drawing(680, 240, "Two metered pipes, a logger, and its file with a row of zeros and missing rows")
    for y, tail, tip, colour, name, index in (
        (_SUPPLY, _LEFT, _RIGHT, VERMILION, "Supply", "₁"),
        (_RETURN, _RIGHT, _LEFT, BLUE, "Return", "₂"),
    ):
        inward = 1 if y == _SUPPLY else -1
        drawing.line((tail, y), (tip - 14 * inward, y), colour=colour, width=9)
        drawing.arrowhead((tip, y), (tail, y), colour, 30)
        drawing.text(50, y + 5 - 22 * inward, name, size=15, bold=True)
        for side in (-1, 1):
            drawing.line((115, y + 2.5 * side), (115, y + 16 * side), width=4)
        for x, symbol in ((115, "Δp"), (195, "t")):
            drawing.line((x, y), (x, 120), colour=FAINT, dash="3 3")
            drawing.circle(x, y + 39 * inward, 17)
            drawing.text(x, y + 39 * inward + 5, symbol + index, size=14)
    drawing.box(85, 105, 140, 30, radius=5)
    drawing.text(155, 125, "Logger", size=15)
    drawing.line((225, 120), (312, 120))
    drawing.arrowhead((318, 120), (225, 120), size=10)
    drawing.box(320, 30, 250, 180, "#f1f4f7", FAINT, 6)
    drawing.text(445, 20, "Its file, the archive", size=15, bold=True)
    for n, row in enumerate(_ROWS):
        for place, cell in enumerate(row):
            drawing.text(372 + 46 * place, 58 + 27 * n, cell, "end", VERMILION if n == 3 else None, 14, bold=n == 0)
    drawing.text(578, 139, "a dropout", "start", VERMILION, 14)
    drawing.text(578, 166, "after a gap", "start", VERMILION, 14)
    return drawing
