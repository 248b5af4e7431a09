"""A chart: what can be drawn in one, and how it is shown and saved."""

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from heatlib import _text, measures
from heatlib._palette import BLUE, FAINT, GREEN, INK, METAL, ORANGE, PURPLE, SKY, VERMILION
from heatlib.charts import _notebook, _plotly
from heatlib.charts._marks import Axis, Mark, contour_levels, listed
from heatlib.findings import InputError, error
from heatlib.measures import Label
from heatlib.tables import Table

Colour = int | str | None
Range = tuple[float, float] | None
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, FAINT, "#882255", "#999933")
_NAMED = {"faint": FAINT, "metal": METAL, "white": "#ffffff"}
_GREYS = (METAL, "#e0d6c8", "#9aa5b1", "#d9cfe0", "#b5a898")
_SMALL = 0.05  # of the largest part: anything less would lie flat on the axis


class Chart:
    """A chart with a title, two axis labels, and a `caption` that says what to see. Methods add to it and return it.

    An axis given as (label, kind) takes all its numbers in SI, and shows them in the units in force: see
    `heatlib.measures`. `axes=False` leaves a bare drawing, and `equal=True` keeps its shapes true.
    `colour` is a position in the colour-blind-safe palette, or "ink", "faint", "metal" or "white"; by default each
    series takes the next. All text is shown as typed, never as markup.
    """

    def __init__(
        self,
        title: str,
        x: Label,
        y: Label,
        *,
        caption: str = "",
        height: int = 330,
        log_x: bool = False,
        log_y: bool = False,
        x_range: Range = None,
        y_range: Range = None,
        axes: bool = True,
        equal: bool = False,
    ) -> None:
        self.title, self.caption, self.height = title, caption, height
        self._x = Axis(measures.scale(x), log_x, x_range, axes)
        self._panels = [Axis(measures.scale(y), log_y, y_range, axes, height, equal)]
        self._marks: list[Mark] = []
        self._colours_used = 0

    def panel(
        self, y: Label, *, height: int = 200, log_y: bool = False, y_range: Range = None, axes: bool = True
    ) -> Self:
        """Start a panel below that shares the x axis. What is added from now on goes into it."""
        self._panels.append(Axis(measures.scale(y), log_y, y_range, axes, height))
        self._x.visible |= axes
        self.height += height
        return self

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        *,
        colour: Colour = None,
        dash: str = "solid",
        width: float = 2,
        legend: bool = True,
    ) -> Self:
        """Add a curve, with its name beside it; NaN leaves a gap. `dash` is "solid", "dash", "dot" or "dashdot"."""
        return self._add("line", x, y, name, self._colour(colour), legend, dash=dash, width=width)

    def parts(
        self,
        x: ArrayLike,
        curves: Mapping[str, ArrayLike],
        *,
        most: int = 5,
        combine: Literal["quadrature", "sum"] = "quadrature",
        rest: str = "others",
    ) -> Self:
        """Add the largest of `curves`, `most` at most, and fold the small ones into one named `rest`."""
        arrays = {name: np.broadcast_to(np.asarray(y, float), np.shape(x)) for name, y in curves.items()}
        # The upper quartile, so that a curve is not ranked by a pole at one end.
        finite = {name: np.abs(y[np.isfinite(y)]) for name, y in arrays.items()}
        sizes = {name: float(np.quantile(y, 0.75)) for name, y in finite.items() if y.any()}
        ranked = sorted(sizes, key=lambda name: -sizes[name])
        kept = [name for name in ranked[:most] if sizes[name] >= _SMALL * sizes[ranked[0]]]
        small = [name for name in ranked if name not in kept]
        for name in (name for name in arrays if name in kept):
            self.line(x, arrays[name], name, width=1.6)
        if small:
            stack = np.array([arrays[name] for name in small])
            folded = stack.sum(axis=0) if combine == "sum" else np.sqrt((stack**2).sum(axis=0))
            self.line(x, folded, rest if len(small) > 1 else small[0], colour="faint", dash="dot", width=1.6)
        return self

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        *,
        colour: Colour = None,
        symbol: str = "circle",
        size: float = 10,
        legend: bool = True,
        error: ArrayLike | None = None,
        x_error: ArrayLike | None = None,
        text: Sequence[str] = (),
    ) -> Self:
        """Add markers, with whiskers of ± `error` and ± `x_error`, and a `text` beside each."""
        self._add("points", x, y, name, self._colour(colour), legend, symbol=symbol, size=size, text=list(text))
        return self._whiskers(x_error, error)

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, *, colour: Colour = None) -> Self:
        """Fill between two curves."""
        lower = np.broadcast_to(self._panels[-1].scale.shown(low), np.shape(x))
        return self._add("band", x, high, name, self._colour(colour), low=lower)

    def bars(
        self, x: ArrayLike, y: ArrayLike, name: str = "", *, colour: Colour = None, error: ArrayLike | None = None
    ) -> Self:
        """Add bars, with whiskers of ± `error`. If `y` holds text they lie flat, the first on top."""
        flat = np.asarray(y).dtype.kind in "US"
        self._add("bars", x, y, name, self._colour(colour), flat=flat)
        return self._whiskers(error, None) if flat else self._whiskers(None, error)

    def heatmap(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        label: Label,
        *,
        diverging: bool = False,
        limit: float | None = None,
    ) -> Self:
        """Add a map of `z`, with a row for each `y`. A `diverging` one is white at zero, and saturates at ± `limit`."""
        scale = measures.scale(label)
        limit = limit and float(scale.shown(limit))
        return self._map("heatmap", x, y, scale.shown(z), scale.text, diverging=diverging, limit=limit)

    def contour(self, x: ArrayLike, y: ArrayLike, z: ArrayLike, label: Label, *, levels: int | None = None) -> Self:
        """Add a contour map of `z`, with a row for each `y` and about so many `levels`."""
        scale = measures.scale(label)
        shown = np.asarray(scale.shown(z), float)
        return self._map("contour", x, y, shown, scale.text, levels=contour_levels(shown, levels or 10))

    def forbid(self, x: ArrayLike, y: ArrayLike, where: ArrayLike, label: str) -> Self:
        """Grey out the part of a map in which `where` holds, and write `label` in it."""
        if np.any(where):
            grey = _GREYS[sum(mark.kind == "region" for mark in self._marks) % len(_GREYS)]
            self._map("region", x, y, np.where(where, 1.0, np.nan), label, grey)
        return self

    def polygon(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        *,
        colour: Colour = None,
        opacity: float = 0.25,
        outline: bool = False,
    ) -> Self:
        """Add a filled shape through the given corners."""
        return self._add("polygon", x, y, name, self._colour(colour), opacity=opacity, outline=outline)

    def arrow(
        self, x0: float, y0: float, x1: float, y1: float, text: str = "", *, colour: Colour = "ink", both: bool = False
    ) -> Self:
        """Add an arrow with its head at (`x1`, `y1`), or at `both` ends to mark a dimension."""
        return self._add("arrow", [x0, x1], [y0, y1], text, self._colour(colour), both=both)

    def shade(self, x: ArrayLike, where: ArrayLike, label: str = "") -> Self:
        """Shade each stretch of `x` over which `where` holds, and write `label` in the widest."""
        along = np.asarray(x)
        edges = np.flatnonzero(np.diff(np.r_[False, np.broadcast_to(where, along.shape), False])).reshape(-1, 2)
        widest = max(edges.tolist(), key=lambda span: span[1] - span[0], default=None)
        for start, stop in edges.tolist():
            self.span(along[start], along[min(stop, along.size - 1)], label if [start, stop] == widest else "")
        return self

    def span(self, start: Any, stop: Any, label: str = "") -> Self:
        """Shade from `start` to `stop` along x."""
        return self._add("span", [start, stop], np.nan, label, FAINT)

    def rule(self, *, x: float | None = None, y: float | None = None, label: str = "") -> Self:
        """Draw a dotted line across the chart, at `x` or at `y`."""
        upright = y is None
        return self._add("rule", np.nan if x is None else x, np.nan if y is None else y, label, FAINT, upright=upright)

    def note(
        self,
        x: float,
        y: float,
        text: str,
        *,
        colour: Colour = "ink",
        anchor: Literal["centre", "left", "right"] = "centre",
    ) -> Self:
        """Write `text` with its `anchor` at a point. On a page it steps aside if a curve runs through it."""
        return self._add("note", x, y, text, self._colour(colour), anchor=anchor)

    def to_table(self) -> Table:
        """Return the plotted numbers, one point a row."""
        extra = [mark.name for mark in self._marks if mark.kind in ("heatmap", "contour")][-1:]
        labels = [panel.scale.text for panel in self._panels]
        rows = [
            [f"{name} ({labels[mark.panel]})".strip() if mark.panel else name, *point][: 3 + len(extra)]
            for mark in self._marks
            for name, *columns in mark.series()
            for point in zip(*(listed(np.ravel(each)) for each in np.broadcast_arrays(*columns)), strict=True)
        ]
        return Table(["Series", self._x.scale.text, labels[0], *extra], rows)

    def to_json(self) -> str:
        """Return the figure as plotly's JSON, without the title."""
        return _plotly.dumps(_plotly.figure(self._x, self._panels, self._marks))

    def to_plotly(self) -> Any:
        """Return a `plotly.graph_objects.Figure`, to restyle or export."""
        import plotly.graph_objects

        return plotly.graph_objects.Figure(self._titled())

    def standalone(self) -> dict[str, Any]:
        """Return the figure as plain data, with its title and height."""
        return dict(json.loads(_plotly.dumps(self._titled())))

    def to_svg(self) -> str:
        """Return the chart as an SVG picture, with its title and axes."""
        return self._picture("svg").decode()

    def to_png(self) -> bytes:
        """Return the chart as a PNG picture, with its title and axes."""
        return self._picture("png")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the chart to an .svg, .png or .pdf file. This needs no browser and no network."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in ("svg", "png", "pdf"):
            problem = f"A chart cannot be saved as {Path(path).name}"
            raise InputError(error("unwritable-file", problem, mend="end the name with .svg, .png or .pdf"))
        _text.write_bytes(path, self._picture(kind))

    def __repr__(self) -> str:
        return f"<Chart: {self.title}>"

    def _ipython_display_(self) -> None:
        _notebook.show(self._spec(), self.standalone)

    def _spec(self) -> dict[str, Any]:
        """What static/chart.js draws."""
        drawn = _plotly.for_page(self._x, self._panels, self._marks)
        return {"title": self.title, "caption": self.caption, "height": self.height} | drawn

    def _titled(self) -> dict[str, Any]:
        return _plotly.titled(_plotly.figure(self._x, self._panels, self._marks), self.title, self.height)

    def _picture(self, kind: str) -> bytes:
        from heatlib.charts import _paper

        return _paper.picture(self.title, self._x, self._panels, self._marks, kind)

    def _colour(self, colour: Colour) -> str:
        if isinstance(colour, str):
            return _NAMED.get(colour, INK)
        if colour is None:
            colour, self._colours_used = self._colours_used, self._colours_used + 1
        return _COLOURS[colour % len(_COLOURS)]

    def _shown(self, x: ArrayLike, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        return np.atleast_1d(self._x.scale.shown(x)), np.atleast_1d(self._panels[-1].scale.shown(y))

    def _add(
        self, kind: str, x: ArrayLike, y: ArrayLike, name: str, colour: str, legend: bool = True, **style: Any
    ) -> Self:
        x, y = (np.array(values) for values in np.broadcast_arrays(*self._shown(x, y)))
        self._marks.append(Mark(kind, len(self._panels) - 1, x, y, name, colour, bool(name) and legend, style))
        return self

    def _map(self, kind: str, x: ArrayLike, y: ArrayLike, z: Any, name: str, colour: str = INK, **style: Any) -> Self:
        style["z"] = np.array(z, float)
        self._marks.append(Mark(kind, len(self._panels) - 1, *self._shown(x, y), name, colour, kind == "region", style))
        return self

    def _whiskers(self, along_x: ArrayLike | None, along_y: ArrayLike | None) -> Self:
        mark = self._marks[-1]
        for key, axis, size in (("error_x", self._x, along_x), ("error_y", self._panels[-1], along_y)):
            if size is not None:
                mark.style[key] = np.broadcast_to(axis.scale.shown_difference(size), mark.x.shape)
        return self
