"""The shape of a device and the places of its taps. x runs downstream from the inlet face, and r out from the axis."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from heatlib._arrays import floats
from heatlib._display import Shown
from heatlib.devices import Device
from heatlib.installation._plate import Plate
from heatlib.installation._site import millimetres
from heatlib.rules import Rules
from heatlib.tables import Table

Point = tuple[float, float]
_INCH = 0.0254


class Dimension(NamedTuple):
    """A size in words, with what the standard allows. It is `verified` if a public source confirms that."""

    name: str
    size: str
    allowed: str
    verified: bool


@dataclass(frozen=True)
class Profile(Shown):
    """Half a section through a device, in m.

    `outline` is its metal, `taps` are the points at which pressure is taken, and `spans` are the lengths worth
    drawing, each a label with its two ends along x. `throat` is the x at which d is measured.
    """

    outline: list[Point]
    taps: tuple[Point, Point]
    spans: list[tuple[str, float, float]]
    throat: float
    dimensions: list[Dimension]

    def _headline(self) -> str:
        return "; ".join(f"{size.name} {size.size}" for size in self.dimensions[:2])

    def _summary(self) -> Table:
        rows = [
            [size.name, size.size, size.allowed + " (unverified)" * (not size.verified)] for size in self.dimensions
        ]
        return Table(["Dimension", "Size", "Allowed"], rows)


def profile_of(
    device: Device, bore: float, pipe_bore: float, plate: Plate | None, rules: Rules | None = None
) -> Profile:
    """Return the profile of a device at 20 °C. An orifice needs its `plate`."""
    (rules or Rules()).note("device-profile")
    bore, pipe_bore = float(floats(bore, "meter")), float(floats(pipe_bore, "meter"))
    if plate:
        return _orifice(device.name, bore, pipe_bore, plate)
    if device.family == "venturi":
        return _venturi_tube(bore, pipe_bore)
    return (
        _long_radius(bore, pipe_bore)
        if device.name == "nozzle-long-radius"
        else _isa(bore, pipe_bore, device.name == "venturi-nozzle")
    )


def _between(least: float, greatest: float) -> str:
    return f"{millimetres(least, 'up')} to {millimetres(greatest, 'down')}"


def corner_tap_widths(d: float, D: float) -> tuple[float, float]:
    """Return the least and the greatest width of a corner tap's hole or slot."""
    least, greatest = (0.005 * D, 0.03 * D) if d / D <= 0.65 else (0.01 * D, 0.02 * D)
    return max(least, 0.001), min(max(greatest, 0.002 if D < 0.1 else 0), 0.01)


def _corner_holes(d: float, D: float) -> tuple[float, Dimension]:
    least, greatest = corner_tap_widths(d, D)
    width = min(max(least, 0.004), greatest)
    return width, Dimension("Corner tap hole or slot a", millimetres(width), _between(least, greatest), False)


def _orifice(name: str, d: float, D: float, plate: Plate) -> Profile:
    E, e = plate.thickness, plate.edge
    outline = [(0, D / 2 * 1.16), (0, d / 2), (e, d / 2), (E, d / 2 + E - e), (E, D / 2 * 1.16)]
    dimensions = [
        Dimension(
            f"Plate thickness E{'*' * plate.computed}",
            millimetres(E),
            _between(plate.least, plate.greatest) if plate.least <= plate.greatest else "none resists bending",
            False,
        ),
        Dimension("Cylindrical length e*", millimetres(e), _between(0.005 * D, min(0.02 * D, E)), True),
        Dimension("Bevel", "45°" if e < E else "none", "30° to 60°, where E exceeds e", False),
        Dimension("Flow error from bending", f"{100 * plate.flow_error:.2g} %", "up to 0.1 %", True),
        Dimension(
            "Diameters of the bore", "4 or more", f"each within {millimetres(0.0005 * d, 'down')} of the mean", True
        ),
        Dimension("Roughness of the inlet face, Ra", "", f"under {100 * d:.2g} µm", False),
    ]
    spans = [("E", 0.0, E)]
    if name == "orifice-corner":
        width, hole = _corner_holes(d, D)
        before, after, dimensions = -width / 2, E + width / 2, [*dimensions, hole]
    else:
        before, after = (-_INCH, E + _INCH) if name == "orifice-flange" else (-D, D / 2)
        start = E if name == "orifice-flange" else 0.0
        spans = [("l1", before, 0.0), ("l2", start, after), *spans]
        dimensions += [
            Dimension("Upstream tap l1", millimetres(-before), "25.4 mm" if start else "D", True),
            Dimension(
                "Downstream tap l2",
                millimetres(after - start),
                "25.4 mm" if start else "D/2, from the inlet face",
                True,
            ),
            Dimension("Tap holes", "", f"under {millimetres(min(0.13 * D, 0.013), 'down')}", False),
        ]
    return Profile(outline, ((before, D / 2), (after, D / 2)), spans, 0.0, dimensions)


def _arc(centre: Point, along: float, across: float, start: float, end: float) -> list[Point]:
    return [(centre[0] + along * math.cos(a), centre[1] + across * math.sin(a)) for a in np.linspace(start, end, 14)]


def _isa(d: float, D: float, with_diffuser: bool) -> Profile:
    # The two arcs meet on the line through their centres.
    joint = math.pi + math.atan2(5 / 6 - 0.75, 0.3041 - 0.2)
    inlet = _arc((0.2 * d, 0.75 * d), 0.2 * d, 0.2 * d, math.pi, joint) + _arc(
        (0.3041 * d, 5 / 6 * d), d / 3, d / 3, joint, 1.5 * math.pi
    )
    cut = 0.0 if d / D <= 2 / 3 else d * (0.2 - math.sqrt(max(0.75 * D / d - 0.25 * (D / d) ** 2 - 0.5225, 0)))
    inlet = [(max(x - cut, 0.0), r) for x, r in inlet]
    throat, flange, wall = 0.3041 * d - cut, 0.08 * D, 0.035 * D
    taps_at, (width, hole) = throat + 0.3 * d, _corner_holes(d, D)
    dimensions = [
        Dimension("Inlet radii R1, R2*", f"{millimetres(0.2 * d)}, {millimetres(d / 3)}", "0.2 d and d/3", False),
        Dimension(
            "Inlet face to the end of the 0.3 d throat, l*", millimetres(taps_at), "0.6041 d, less above β = 2/3", False
        ),
        hole,
    ]
    if with_diffuser:
        end = taps_at + 0.4 * d
        outlet = end + 0.7 * (D - d) / 2 / math.tan(math.radians(7.5))
        rest = [(end, d / 2), (outlet, d / 2 + 0.35 * (D - d)), (outlet, D / 2 * 1.16)]
        dimensions += [
            Dimension("Throat after the taps*", millimetres(0.4 * d), "0.4 d to 0.45 d", False),
            Dimension("Diffuser angle", "15°", "up to 30°", False),
        ]
        spans, low_tap = [("l", 0.0, taps_at), ("diffuser", end, outlet)], (taps_at, d / 2)
    else:
        rest = [
            (taps_at, d / 2),
            (taps_at, d / 2 + wall),
            (max(throat, flange), d / 2 + wall),
            (flange, min(0.75 * d, D / 2)),
            (flange, D / 2 * 1.16),
        ]
        spans, low_tap = [("l", 0.0, taps_at)], (flange + width / 2, D / 2)
    return Profile([(0, D / 2 * 1.16), *inlet, *rest], ((-width / 2, D / 2), low_tap), spans, throat, dimensions)


def _long_radius(d: float, D: float) -> Profile:
    high = d / D > 0.4
    along, across = (D / 2, (D - d) / 2) if high else (d, 2 * d / 3)
    end, wall, centre = along + 0.6 * d, min(max(0.025 * D, 0.003), 0.013), (along, d / 2 + across)
    outer = _arc(centre, along - wall, across - wall, 1.5 * math.pi, math.pi)
    outline = [
        (0, D / 2 * 1.16),
        *_arc(centre, along, across, math.pi, 1.5 * math.pi),
        (end, d / 2),
        (end, d / 2 + wall),
        *outer,
        (wall, D / 2 * 1.16),
    ]
    after = min(D / 2, end)
    dimensions = [
        Dimension(
            "Semi-axes of the ellipse*",
            f"{millimetres(along)}, {millimetres(across)}",
            "D/2 and (D − d)/2" if high else "d and 2d/3",
            False,
        ),
        Dimension("Throat*", millimetres(0.6 * d), "0.6 d", False),
        Dimension(
            "Taps l1, l2*",
            f"{millimetres(D)}, {millimetres(after)}",
            "D before and D/2 after the inlet face, never past the outlet",
            False,
        ),
    ]
    return Profile(
        outline,
        ((-D, D / 2), (after, D / 2)),
        [("l1", -D, 0.0), ("l2", 0.0, after), ("l", 0.0, end)],
        along,
        dimensions,
    )


def _venturi_tube(d: float, D: float) -> Profile:
    cone, diffuser = ((D - d) / 2 / math.tan(math.radians(angle / 2)) for angle in (21, 15))
    wall = [(-D, D / 2), (0.0, D / 2), (cone, d / 2), (cone + d, d / 2), (cone + d + diffuser, D / 2)]
    dimensions = [
        Dimension("Inlet cylinder*", millimetres(D), "D", True),
        Dimension("Convergent*", millimetres(cone), "21° ± 1°", True),
        Dimension("Throat*", millimetres(d), "d", True),
        Dimension("Diffuser, at 15°*", millimetres(diffuser), "7° to 15°", True),
        Dimension("Taps", "4 or more a ring", "D/2 before the cone, and at mid-throat", False),
    ]
    outline = wall + [(x, r + 0.08 * D) for x, r in reversed(wall)]
    spans = [("cone", 0.0, cone), ("throat", cone, cone + d), ("diffuser", cone + d, wall[-1][0])]
    return Profile(outline, ((-D / 2, D / 2), (cone + d / 2, d / 2)), spans, cone + 0.15 * d, dimensions)
