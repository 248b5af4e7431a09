"""An SVG canvas on which text is always text."""

import math
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

from markupsafe import Markup

from heatlib._palette import INK, METAL
from heatlib.tables import printable

Point = tuple[float, float]


class Drawing:
    """An SVG picture, `width` by `height` in its own units. It shows in a notebook; `str` gives its source."""

    def __init__(self, width: float, height: float, title: str) -> None:
        self._root = ElementTree.Element("svg")
        size = {"viewBox": f"0 0 {width:g} {height:g}", "style": f"max-width:{width:g}px;width:100%;height:auto"}
        face = {"font-family": "system-ui, sans-serif", "font-size": "13", "fill": INK}
        self._root.attrib |= {"xmlns": "http://www.w3.org/2000/svg", "role": "img", **size, **face}
        self._add("title").text = printable(title)

    def __str__(self) -> str:
        return ElementTree.tostring(self._root, encoding="unicode")

    def __html__(self) -> Markup:
        return Markup(str(self))

    def _repr_html_(self) -> str:
        return str(self)

    def _add(self, tag: str, **attributes: Any) -> ElementTree.Element:
        named = {
            name.replace("_", "-"): f"{v:.2f}" if isinstance(v, float) else str(v)
            for name, v in attributes.items()
            if v is not None
        }
        return ElementTree.SubElement(self._root, tag, named)

    def line(self, *points: Point, colour: str = INK, width: float = 1, dash: str | None = None) -> None:
        self._add(
            "polyline", points=_joined(points), fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dash
        )

    def polygon(self, *points: Point, fill: str = METAL, outline: str = INK) -> None:
        self._add("polygon", points=_joined(points), fill=fill, stroke=outline, stroke_linejoin="round")

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        fill: str = "white",
        outline: str = INK,
        radius: float = 0,
    ) -> None:
        self._add("rect", x=x, y=y, width=width, height=height, rx=radius, fill=fill, stroke=outline)

    def circle(self, x: float, y: float, radius: float, fill: str = "white") -> None:
        self._add("circle", cx=x, cy=y, r=radius, fill=fill, stroke=INK)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "middle",
        colour: str | None = None,
        size: float | None = None,
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        turn = f"rotate(-90 {x:.2f} {y:.2f})" if upright else None
        element = self._add(
            "text",
            x=x,
            y=y,
            text_anchor=anchor,
            fill=colour,
            font_size=size,
            font_weight="600" if bold else None,
            transform=turn,
        )
        element.text = printable(text)

    def arrowhead(self, tip: Point, tail: Point, colour: str = INK, size: float = 7) -> None:
        angle = math.atan2(tail[1] - tip[1], tail[0] - tip[0])
        barbs = [
            (tip[0] + size * math.cos(angle + turn), tip[1] + size * math.sin(angle + turn)) for turn in (-0.35, 0.35)
        ]
        self.polygon(tip, *barbs, fill=colour, outline="none")

    def dimension(self, start: Point, end: Point, colour: str = INK) -> None:
        """Draw a dimension line; its arrows go outside where there is no room between its ends."""
        self.line(start, end, colour=colour)
        for tip, other in ((start, end), (end, start)):
            outside = (2 * tip[0] - other[0], 2 * tip[1] - other[1])
            self.arrowhead(tip, other if math.dist(start, end) > 16 else outside, colour)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def _joined(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
