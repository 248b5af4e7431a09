"""A circuit whose pump pays for its meter's loss."""

from heatlib._palette import BLUE, INK, VERMILION
from heatlib.drawing._canvas import Drawing


def pumped_circuit(flow: str, dp: str, loss: str) -> Drawing:
    """Draw a pump, a Δp meter and a district in one loop, with these words for the flow, the signal and the loss."""
    drawing = Drawing(640, 222, "A pump drives water through a meter, whose permanent loss it must make good")
    drawing.line((100, 80), (540, 80), colour=VERMILION, width=5)
    drawing.line((100, 180), (540, 180), colour=BLUE, width=5)
    drawing.arrowhead((512, 80), (480, 80), VERMILION, 20)
    drawing.arrowhead((300, 180), (330, 180), BLUE, 20)
    for x, name in ((4, "Boiler house"), (540, "District")):
        drawing.box(x, 55, 96, 150, radius=6)
        drawing.text(x + 48, 134, name, bold=True)
    drawing.circle(160, 80, 20)
    drawing.polygon((150, 63), (150, 97), (180, 80), fill=INK)
    drawing.text(160, 122, "Pump")
    drawing.text(160, 46, flow)
    for y in (60, 86):
        drawing.box(328, y, 4, 14, fill=INK)
    drawing.line((316, 78), (316, 42), (344, 42), (344, 78))
    drawing.text(330, 32, f"the signal, Δp = {dp}")
    for x in (240, 450):
        drawing.line((x, 84), (x, 128), dash="3 3")
    drawing.dimension((240, 120), (450, 120))
    drawing.text(345, 146, f"the permanent loss, Δω = {loss}")
    return drawing
