"""A sketch of a weighing rig."""

from heatlib._palette import BLUE, FAINT, INK, METAL, SKY
from heatlib.drawing._canvas import Drawing

_PIPE, _PLATE, _LEFT, _RIGHT = 50, 205, 180, 230


def weighing_rig() -> Drawing:
    """Draw a plate with a mercury manometer, a valve that sets the flow, and a tank on a scale."""
    drawing = Drawing(560, 270, "A rig: water passes a plate with a U-tube manometer, and falls into a tank on a scale")
    drawing.line((50, _PIPE), (460, _PIPE), (460, 92), colour=BLUE, width=9)
    drawing.arrowhead((460, 116), (460, 60), BLUE, 28)
    drawing.circle(36, _PIPE, 20)
    drawing.polygon((27, _PIPE - 12), (27, _PIPE + 12), (51, _PIPE))
    for side in (-1, 1):
        drawing.line((_PLATE, _PIPE + 2.5 * side), (_PLATE, _PIPE + 17 * side), width=4)
        drawing.polygon((370, _PIPE), (370 + 15 * side, _PIPE - 11), (370 + 15 * side, _PIPE + 11), fill="white")
        leg = _PLATE + 25 * side
        drawing.line(
            (_PLATE + 9 * side, _PIPE + 4), (_PLATE + 9 * side, 84), (leg, 84), (leg, 104), colour=BLUE, width=2
        )
    tube = (_LEFT, 100), (_LEFT, 245), (_RIGHT, 245), (_RIGHT, 100)
    drawing.line(*tube, colour=FAINT, width=12)
    drawing.line(*tube, colour=SKY, width=9)
    drawing.line((_LEFT, 212), *tube[1:3], (_RIGHT, 132), colour=INK, width=9)
    for x, level in ((_LEFT, 212), (_RIGHT, 132)):
        drawing.line((x + 7, level), (266, level), colour=FAINT, dash="3 3")
    drawing.dimension((260, 132), (260, 212))
    drawing.box(410, 160, 100, 62, SKY, "none")
    drawing.line((410, 122), (410, 222), (510, 222), (510, 122), width=2)
    drawing.box(398, 224, 124, 26, METAL, radius=4)
    drawing.circle(350, 185, 17)
    drawing.line((350, 172), (350, 185), (359, 191), width=2)
    drawing.line((350, 168), (350, 161), width=5)
    labels = [(36, 22, "pump"), (_PLATE, 24, "plate under test"), (370, 24, "valve"), (460, 197, "tank")]
    for x, y, text in (*labels, (460, 242, "scale: mass m"), (350, 222, "time τ"), (272, 177, "h")):
        drawing.text(x, y, text, size=15)
    for y, text in ((150, "water"), (236, "mercury")):
        drawing.text(_LEFT - 13, y, text, "end", size=15)
    return drawing
