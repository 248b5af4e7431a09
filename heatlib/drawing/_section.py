"""A dimensioned section of a device and its taps, to scale."""

from heatlib import measures, units
from heatlib._palette import BLUE, FAINT, METAL, SKY
from heatlib.drawing._canvas import Drawing, Point
from heatlib.installation import Plate
from heatlib.station import Calculation

_WIDTH, _DETAIL = 720, 190


def section(calculation: Calculation, pipe: str) -> Drawing:
    """Draw the device of `pipe`. An orifice also gets its edge enlarged."""
    profile, plate, meter = calculation.profile(pipe), calculation.plate(pipe), calculation.system.pipes[pipe].meter
    assert meter
    d, D = meter.bore, meter.pipe_bore
    along = [x for x, _ in (*profile.outline, *profile.taps)]
    first, last = min(along) - 0.45 * D, max(along) + 0.45 * D
    room = _WIDTH - 20 - (_DETAIL if plate else 0)
    scale = min(room / (last - first), 190 / D)
    first, last = (first + last) / 2 - room / scale / 2, (first + last) / 2 + room / scale / 2
    axis = 48 + 0.58 * D * scale
    drawing = Drawing(_WIDTH, 2 * axis + 22 * len(profile.spans) - 22, f"Section: {meter.device.title}")

    def at(x: float, r: float) -> Point:
        return 10 + (x - first) * scale, axis - r * scale

    own_wall = meter.device.family == "venturi"
    ends = (min(along), max(along)) if own_wall else (0.0, profile.outline[-1][0])
    for side in (1, -1):
        for start, stop in ((first, ends[0]), (ends[1], last)):
            corners = (start, 0.5), (stop, 0.5), (stop, 0.55), (start, 0.55)
            drawing.polygon(*(at(x, side * r * D) for x, r in corners), fill="#eef1f4", outline=FAINT)
        drawing.polygon(*(at(x, side * r) for x, r in profile.outline))
    drawing.line(at(first, 0), at(last, 0), colour=FAINT, dash="12 3 2 3")
    for (x, r), label, anchor, shift in zip(profile.taps, ("p1", "p2"), ("end", "start"), (-5, 5), strict=True):
        drawing.line(at(x, r), (at(x, r)[0], 22), colour=BLUE, width=2.5)
        drawing.text(at(x, r)[0] + shift, 30, label, anchor, BLUE)

    drawing.line((14, 26), (58, 26), colour=SKY, width=3)
    drawing.arrowhead((68, 26), (14, 26), SKY, 12)
    drawing.text(14, 16, "flow", "start", FAINT, 12)
    beside = profile.throat - (0.16 * D if plate else 0)
    for x, size, name in ((first + 26 / scale, D, "D"), (beside, d, "d")):
        drawing.dimension(at(x, size / 2), at(x, -size / 2))
        # The label stands clear of the centre line: turned along the upper half, or level just above it.
        turned = name == "D" or size * scale > 150
        place = at(x, 0)[0] - 5, axis - (max(size * scale / 4, 34) if turned else 5)
        drawing.text(*place, f"{name} = {_size(size, 6)}", "middle" if turned else "end", size=12, upright=turned)
    for side in (1, -1) if plate else ():
        drawing.line(at(beside - 4 / scale, side * d / 2), at(0, side * d / 2), colour=FAINT, width=0.6)
    for row, (name, start, stop) in enumerate(profile.spans):
        y = axis + 0.58 * D * scale + 16 + 22 * row
        left, right = at(start, 0)[0], at(stop, 0)[0]
        for x in (left, right):
            drawing.line((x, axis + 0.58 * D * scale), (x, y + 4), colour=FAINT, width=0.6)
        drawing.dimension((left, y), (right, y))
        rightmost = max(at(end, 0)[0] for _, _, end in profile.spans[row:])
        label = f"{name} = {_size(stop - start, 3)}"
        if right - left > 7 * len(label):
            drawing.text((left + right) / 2, y - 4, label, size=12)
        else:
            drawing.text(
                *((left - 11, y + 4, label, "end") if rightmost > right else (right + 11, y + 4, label, "start")),
                size=12,
            )
    drawing.text(
        _WIDTH - 4,
        14,
        f"Sizes in {measures.unit('length')} at {measures.amount(293.15, 'temperature')}",
        "end",
        FAINT,
        12,
    )
    if plate:
        _edge(drawing, plate, axis)
    return drawing


def _edge(drawing: Drawing, plate: Plate, axis: float) -> None:
    left, bottom, scale = _WIDTH - _DETAIL + 62, axis + 30, 70 / plate.thickness
    edge, bevel = left + plate.edge * scale, (plate.thickness - plate.edge) * scale
    drawing.polygon(
        (left, bottom - 105),
        (left, bottom),
        (edge, bottom),
        (left + 70, bottom - bevel),
        (left + 70, bottom - 105),
        fill=METAL,
    )
    for y, right, name, size in ((bottom + 18, edge, "e", plate.edge), (bottom - 117, left + 70, "E", plate.thickness)):
        drawing.dimension((left, y), (right, y))
        drawing.text((left + right) / 2, y + (16 if name == "e" else -6), f"{name} = {_size(size, 3)}", size=12)
    if bevel > 1:
        drawing.text(left + 76, bottom - bevel / 2 + 10, "45°", "start", size=12)
    drawing.text(left - 5, bottom + 2, "sharp", "end", FAINT, 12)
    drawing.text(left + 35, bottom + 56, "The edge, enlarged", colour=FAINT, size=12)


def _size(metres: float, digits: int) -> str:
    return units.significant(measures.value(metres, "length"), digits)
