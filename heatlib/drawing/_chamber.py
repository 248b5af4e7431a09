"""The annular chambers of corner taps: their sizes, and a dimensioned section through one wall."""

import math
from typing import NamedTuple

from heatlib._palette import BLUE, FAINT, SKY
from heatlib.drawing._canvas import Drawing, Point
from heatlib.findings import InputError, error
from heatlib.installation._profile import corner_tap_widths
from heatlib.installation._site import millimetres
from heatlib.station import Calculation
from heatlib.tables import Table

_MM = 1e-3


class Chamber(NamedTuple):
    """A carrier ring of bore D, in m: its `slot` and that slot's `depth`, its square chamber's `side`, its `length`."""

    pipe_bore: float
    slots: tuple[float, float]
    slot: float
    depth: float
    side: float
    length: float
    outlet: float

    def table(self) -> Table:
        """Return the sizes beside what the standard allows."""
        narrowest, widest = millimetres(self.slots[0], "up"), millimetres(self.slots[1], "down")
        area = math.pi * self.pipe_bore * self.slot / 2 / _MM**2
        rows = [
            ["Bore of the ring b", f"{self.pipe_bore / _MM:g} mm", "D to 1.04 D"],
            ["Width of the slot a*", millimetres(self.slot), f"{narrowest} to {widest}"],
            ["Depth of the slot f*", millimetres(self.depth), "2 a or more"],
            [
                "Section of the chamber g × h*",
                f"{self.side / _MM:g} × {self.side / _MM:g} mm",
                f"{math.ceil(area)} mm² or more: half the slot's open area",
            ],
            ["Length of the ring c*", millimetres(self.length), f"up to {millimetres(self.pipe_bore / 2, 'down')}"],
            ["Outlet j*", millimetres(self.outlet), "4 mm to 10 mm"],
        ]
        return Table(["Annular chamber", "Size", "Allowed (not verified)"], rows)


def has_chambers(calculation: Calculation, pipe: str) -> bool:
    """Return whether the pipe has an orifice with corner taps, which annular chambers can serve."""
    meter = calculation.system.pipes[pipe].meter
    return bool(meter and meter.device.name == "orifice-corner" and calculation.plate(pipe))


def chamber_of(calculation: Calculation, pipe: str) -> Chamber:
    """Size the rings. The narrowest slot allowed is taken, since the chamber must grow with it."""
    meter = calculation.system.pipes[pipe].meter
    if not (meter and has_chambers(calculation, pipe)):
        raise InputError(error("missing-meter", "This pipe has no orifice with corner taps", f"pipes.{pipe}"))
    calculation.rules.note("device-profile")
    D = float(meter.pipe_bore)
    least, greatest = corner_tap_widths(float(meter.bore), D)
    least = min(least, greatest)
    slot = min(math.ceil(2 * least / _MM - 1e-9) / 2 * _MM, greatest)
    side = math.ceil(math.sqrt(math.pi * D * slot / 2) / _MM) * _MM
    return Chamber(
        D, (least, greatest), slot, max(2 * slot, 4 * _MM), side, side + math.ceil(side / 2 / _MM) * _MM, 6 * _MM
    )


def chamber(calculation: Calculation, pipe: str) -> Drawing:
    """Draw the plate between its two carrier rings, to scale, with the slots and chambers that average the pressure."""
    ring, plate = chamber_of(calculation, pipe), calculation.plate(pipe)
    assert plate
    a, f, g, c, E = ring.slot, ring.depth, ring.side, ring.length, plate.thickness
    top = f + g + (c - g)
    scale = 150 / top
    drawing = Drawing(720, 280, "Section through the annular chambers")

    def at(x: float, r: float, side: int = -1) -> Point:
        """x runs away from the plate's face on that side, and r outwards from the pipe's wall."""
        return 360 + side * (E / 2 + x) * scale, 196 - r * scale

    for side, name in ((-1, "p1"), (1, "p2")):
        near, far = (g - ring.outlet) / 2, (g + ring.outlet) / 2
        wall = [(c, 0), (c + 130 / scale, 0), (c + 130 / scale, top / 5), (c, top / 5)]
        body = [(a, 0), (c, 0), (c, top), (far, top), (far, f + g), (g, f + g), (g, f), (a, f)]
        hollow = [(0, 0), (a, 0), (a, f), (g, f), (g, f + g), (far, f + g), (far, top), (0, top)]
        drawing.polygon(*(at(*p, side) for p in hollow), fill="#dff0fa", outline="none")
        for outline in (wall, body, [(0, f + g), (near, f + g), (near, top), (0, top)]):
            drawing.polygon(*(at(*p, side) for p in outline), fill="#eef1f4")
        x, y = at(g / 2, top, side)
        drawing.line((x, y), (x, y - 28), colour=BLUE, width=2.5)
        drawing.text(x - side * 6, y - 18, name, "start" if side < 0 else "end", BLUE)
    drawing.polygon(at(0, top), at(0, top, 1), at(0, -40 / scale, 1), at(0, -40 / scale))

    def size(start: Point, end: Point, name: str, value: float, shift: Point, anchor: str = "middle") -> None:
        drawing.dimension(start, end)
        x, y = ((one + other) / 2 + move for one, other, move in zip(start, end, shift, strict=True))
        drawing.text(x, y, f"{name} = {value / _MM:.3g}", anchor, size=12)

    below = -16 / scale
    drawing.line(at(a, 0), at(a, below - 4 / scale), colour=FAINT, width=0.6)
    size(at(a, below), at(0, below), "a", a, (-14 - a * scale / 2, 4), "end")
    size(at(g, f + g / 4), at(0, f + g / 4), "g", g, (0, -5))
    size(at(g * 0.8, f, 1), at(g * 0.8, f + g, 1), "h", g, (-5, 4), "end")
    size(at(0, below, 1), at(c, below, 1), "c", c, (0, 15))
    drawing.line(at(c, 0, 1), at(c, below - 4 / scale, 1), colour=FAINT, width=0.6)
    drawing.line(at(g, f), at(c - 6 / scale, f), colour=FAINT, width=0.6)
    size(at((c + g) / 2, 0), at((c + g) / 2, f), "f", f, (0, -f * scale / 2 - 11))
    outlet = (at((g + way * ring.outlet) / 2, top + 8 / scale) for way in (1, -1))
    size(next(outlet), next(outlet), "j", ring.outlet, (-12 - ring.outlet * scale / 2, 4), "end")
    drawing.text(360, 252, "plate", colour=FAINT, size=12)
    drawing.text(*at(c + 65 / scale, top / 5 + 6 / scale), "pipe wall", colour=FAINT, size=12)
    drawing.line((70, 240), (114, 240), colour=SKY, width=3)
    drawing.arrowhead((124, 240), (70, 240), SKY, 12)
    drawing.text(70, 230, "flow", "start", FAINT, 12)
    drawing.text(716, 14, "Sizes in mm", "end", FAINT, 12)
    drawing.text(
        360, 274, "Each slot runs round the pipe, so its chamber holds the mean pressure.", colour=FAINT, size=12
    )
    return drawing
