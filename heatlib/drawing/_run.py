"""A meter run: its fittings, and each straight length against what it must be. Lengths are to scale."""

from collections.abc import Callable

from heatlib import measures
from heatlib._palette import BLUE, FAINT, GREEN, INK, METAL, ORANGE, SKY, VERMILION
from heatlib.drawing._canvas import Drawing
from heatlib.installation import CONDITIONERS, Layout, Length

_WIDTH, _AXIS, _SYMBOL, _ROW = 760, 64, 26, 38
_STATUS = {"A": (GREEN, "enough"), "B": (ORANGE, "shortened"), "short": (VERMILION, "too short")}


def meter_run(layout: Layout) -> Drawing:
    """Draw the run with the flow from left to right. A star marks a computed length."""
    *upstream, downstream = layout.lengths
    reach = [length.start + max(length.actual, length.a) for length in upstream]
    parts = [
        layout.conditioner,
        layout.thermowell if layout.thermowell and layout.thermowell.side == "upstream" else None,
        *layout.run.steps,
    ]
    before = max([layout.bore, *reach, *(part.distance or 0 for part in parts if part)])
    after = max(downstream.actual, downstream.a, (layout.thermowell and layout.thermowell.distance) or 0, layout.bore)
    # Each fitting is a symbol of one size, whatever its own length.
    scale = (_WIDTH - 70 - _SYMBOL * (len(upstream) + 1)) / (before + after)
    device = 35 + _SYMBOL * len(upstream) + before * scale

    def x_of(distance: float, order: int = 0) -> float:
        return device - distance * scale - _SYMBOL * order

    drawing = Drawing(_WIDTH, 134 + _ROW * len(layout.lengths), "The meter run")
    right = device + downstream.actual * scale
    _pipe(drawing, device, right, 1)
    _fitting(drawing, layout.run.downstream.kind, right, 1, 1, "")
    end = device
    for order, (part, length) in enumerate(zip(layout.parts, upstream, strict=True)):
        near = x_of(length.start + length.actual, order)
        _pipe(drawing, near, end, part.bore / layout.bore)
        end = near - _SYMBOL
        _fitting(
            drawing,
            part.fitting.kind,
            end,
            part.upstream_bore / layout.bore,
            part.bore / layout.bore,
            str(part.index + 1),
        )
    _pipe(drawing, 4, end, layout.parts[-1].upstream_bore / layout.bore if layout.parts else 1)
    drawing.line((8, 16), (40, 16), colour=SKY, width=3)
    drawing.arrowhead((50, 16), (8, 16), SKY, 12)
    for side in (-1, 1):
        drawing.line((device, _AXIS + 4 * side), (device, _AXIS + 20 * side), width=4)
    drawing.text(device, _AXIS + 36, "device", size=12, bold=True)
    _small_parts(
        drawing,
        layout,
        lambda distance: x_of(distance, sum(distance > length.start + length.actual for length in upstream)),
    )
    for row, length in enumerate(layout.lengths):
        start = device if length is downstream else x_of(length.start, row)
        _length(drawing, length, 132 + _ROW * row, start, scale if length is downstream else -scale, layout.bore)
    return drawing


def _half(width: float) -> float:
    return min(max(11 * width, 5), 22)


def _pipe(drawing: Drawing, left: float, right: float, width: float) -> None:
    drawing.box(left, _AXIS - _half(width), max(right - left, 0.0), 2 * _half(width), "#eef4f8", FAINT)


def _fitting(drawing: Drawing, kind: str, left: float, inlet: float, outlet: float, label: str) -> None:
    right, middle, a, b = left + _SYMBOL, left + _SYMBOL / 2, _half(inlet), _half(outlet)
    if "valve" in kind:
        drawing.polygon((left, _AXIS - 14), (right, _AXIS + 14), (right, _AXIS - 14), (left, _AXIS + 14))
        drawing.line((middle, _AXIS), (middle, _AXIS - 20), (middle - 7, _AXIS - 20), (middle + 7, _AXIS - 20))
    elif kind.startswith("abrupt"):
        drawing.box(left, _AXIS - a, _SYMBOL / 2, 2 * a, METAL)
        drawing.box(middle, _AXIS - b, _SYMBOL / 2, 2 * b, METAL)
    else:
        drawing.polygon((left, _AXIS - a), (right, _AXIS - b), (right, _AXIS + b), (left, _AXIS + a))
        marks = {
            "bend": [[(-7, 7), (-7, -1), (-3, -5), (8, -5)]],
            "bends": [[(-9, 6), (-3, 6), (3, -6), (9, -6)]],
            "tee": [[(-8, 4), (8, 4)], [(0, 4), (0, -8)]],
        }
        for stroke in marks.get(kind.split("-")[0], []):
            drawing.line(*((middle + dx, _AXIS + dy) for dx, dy in stroke), width=2.5)
        if kind == "undefined":
            drawing.text(middle, _AXIS + 5, "?", bold=True)
    if label:
        drawing.text(middle, _AXIS + 38, label, bold=True)


def _small_parts(drawing: Drawing, layout: Layout, x_of: Callable[[float], float]) -> None:
    def star(given: object) -> str:
        return "*" if getattr(given, "distance", 0) is None else ""

    if (well := layout.thermowell) and well.distance is not None:
        x = x_of(well.distance if well.side == "upstream" else -well.distance)
        drawing.line((x, _AXIS + 2), (x, 22), colour=BLUE, width=3)
        drawing.text(
            min(max(x, 130), _WIDTH - 72),
            16,
            f"thermowell, {_distance(well.distance)}{star(layout.run.thermowell)}",
            colour=BLUE,
            size=12,
        )
    if (part := layout.conditioner) and part.distance is not None:
        right = x_of(part.distance)
        left = min(x_of(part.distance + (part.length or 0)), right - 4)
        drawing.box(left, _AXIS - 11, right - left, 22, "white")
        for dy in (-6, -2, 2, 6):
            drawing.line((left, _AXIS + dy), (right, _AXIS + dy))
        drawing.text(
            (left + right) / 2,
            _AXIS - 28,
            f"{CONDITIONERS[part.kind]}, {_distance(part.distance)}{star(layout.run.conditioner)}",
            size=12,
        )
    for step in layout.run.steps:
        x = x_of(step.distance)
        drawing.line((x, _AXIS - 14), (x, _AXIS + 14), width=1.5)
        drawing.text(x, _AXIS + 26, "step", colour=FAINT, size=11)


def _length(drawing: Drawing, length: Length, y: float, start: float, scale: float, bore: float) -> None:
    colour, verdict = _STATUS[length.status]
    end = start + length.actual * scale
    drawing.box(min(start, end), y, abs(end - start), 7, colour, "none")
    for name, required in (("A", length.a), ("B", length.b))[: (length.a > 0) + (0 < length.b < length.a)]:
        x = start + required * scale
        drawing.line((x, y - 2), (x, y + 10), colour=INK, width=1.5)
        drawing.text(
            x + (-3 if (scale < 0) == (name == "A") else 3),
            y + 18,
            name,
            "end" if (scale < 0) == (name == "A") else "start",
            size=10,
        )
    needs = f"A is {_distance(length.a)}" + (f", B {_distance(length.b)}" if 0 < length.b < length.a else "")
    text = (
        f"{length.title}: {_distance(length.actual)}{'*' * length.computed} = {length.actual / bore:.3g} D, "
        f"{verdict}; {needs}"
    )
    half = 3.15 * len(text)
    drawing.text(min(max((start + end) / 2, half), _WIDTH - half), y - 6, text, size=12)


def _distance(metres: float) -> str:
    return f"{measures.value(metres, 'distance'):.3f} {measures.unit('distance')}"
