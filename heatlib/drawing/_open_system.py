"""A building that draws its hot water from the heating network."""

from heatlib._palette import BLUE, FAINT, ORANGE, SKY, VERMILION
from heatlib.drawing._canvas import Drawing, Point

_SUPPLY, _RETURN, _TAP = 50, 190, 120


def open_system(supply: str, back: str, hot_water: str, cold_water: str) -> Drawing:
    """Draw an open system, with these words on its four pipes. The hot water's flowmeter is marked as optional."""
    drawing = Drawing(640, 270, "An open system: the building draws hot water from the network")
    drawing.box(1, 20, 96, 200, "#f1f4f7", FAINT, 6)
    drawing.text(49, 124, "Boiler house")
    drawing.box(330, 8, 309, 224, "none", FAINT, 6)
    drawing.text(628, 224, "Block of flats", "end", FAINT, 12)
    drawing.box(345, 98, 76, 44, "#f1f4f7", FAINT, 4)
    drawing.text(383, 124, "Radiators")

    def pipe(colour: str, *points: Point) -> None:
        drawing.line(*points, colour=colour, width=3)
        drawing.arrowhead(points[-1], points[-2], colour, 14)

    pipe(VERMILION, (97, _SUPPLY), (383, _SUPPLY), (383, 96))
    pipe(BLUE, (383, 142), (383, _RETURN), (99, _RETURN))
    pipe(ORANGE, (383, _SUPPLY), (450, _SUPPLY), (450, _TAP), (590, _TAP))
    pipe(SKY, (49, 264), (49, 222))
    drawing.text(596, _TAP + 4, "Taps", "start")
    for x, y, symbol, name, words in (
        (215, _SUPPLY, "G₁", "Supply", supply),
        (215, _RETURN, "G₂", "Return", back),
        (530, _TAP, "G₃", "Hot water", hot_water),
    ):
        drawing.circle(x, y, 13)
        drawing.text(x, y + 4, symbol, size=12)
        drawing.text(x, y - 20, name, bold=True)
        drawing.text(x, y + 30, words, size=12)
    drawing.text(530, _TAP + 47, "Is this flowmeter needed?", colour=FAINT, size=12)
    drawing.text(62, 254, f"Cold water makes up the loss: {cold_water}", "start", size=12)
    return drawing
