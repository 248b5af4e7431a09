"""Charts in one look, written straight to plotly's JSON: its Python objects take longer than a redraw may."""

import base64
import html
import json
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from heatlib._palette import BLUE, FAINT, GREEN, INK, ORANGE, PURPLE, SKY, VERMILION
from heatlib.tables import Table
from heatlib.units import significant

_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, FAINT, "#882255", "#999933")
_DIVERGING = [[0, BLUE], [0.5, "#f7f7f7"], [1, VERMILION]]


class Chart:
    """A chart with a title and two axis labels. Every method adds to it and returns it.

    `colour` is a position in the colour-blind-safe palette, or "ink"; by default each series takes the next.
    All text is shown as typed, never as markup.
    """

    def __init__(
        self,
        title: str,
        x: str,
        y: str,
        *,
        height: int = 330,
        log_x: bool = False,
        log_y: bool = False,
        x_range: tuple[float, float] | None = None,
        y_range: tuple[float, float] | None = None,
    ) -> None:
        self.title, self.height = title, height
        self._labels = x, y
        self._traces: list[dict[str, Any]] = []
        self._series: list[tuple[Any, ...]] = []  # name, x, y, z
        self._value_label = ""
        self._colours_used = 0
        self._layout: dict[str, Any] = {
            "xaxis": _axis(x, log_x, x_range),
            "yaxis": _axis(y, log_y, y_range),
            "margin": {"l": 10, "r": 14, "t": 10, "b": 10},
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
            "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
            "plot_bgcolor": "white",
            "barmode": "group",
            "separators": ".\u202f",  # a comma between thousands reads as a decimal mark in half the world
            "shapes": [],
            "annotations": [],
        }

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        *,
        colour: int | str | None = None,
        dash: str = "solid",
        width: float = 2,
        legend: bool = True,
    ) -> Self:
        """Add a curve; NaN leaves a gap. `dash` is "solid", "dash", "dot" or "dashdot"."""
        style = {"color": self._colour(colour), "dash": dash, "width": width}
        return self._add(x, y, name, legend, type="scatter", mode="lines", line=style)

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        *,
        colour: int | str | None = None,
        symbol: str = "circle",
        size: float = 10,
        legend: bool = True,
    ) -> Self:
        """Add markers."""
        marker = {
            "color": self._colour(colour),
            "symbol": symbol,
            "size": size,
            "line": {"color": "white", "width": float(size > 6)},
        }
        return self._add(x, y, name, legend, type="scatter", mode="markers", marker=marker)

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, *, colour: int | str | None = None
    ) -> Self:
        """Fill between two curves."""
        edge: dict[str, Any] = {"type": "scatter", "mode": "lines", "line": {"width": 0}}
        self._add(x, low, f"{name}, lower", False, **edge)
        self._add(x, high, f"{name}, upper", True, fill="tonexty", fillcolor=self._colour(colour) + "33", **edge)
        self._traces[-1]["name"] = _plain(name)
        return self

    def bars(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        *,
        colour: int | str | None = None,
        error: ArrayLike | None = None,
    ) -> Self:
        """Add bars, with whiskers of ± `error`. If `y` holds text they lie flat, the first on top."""
        flat = np.asarray(y).dtype.kind in "US"
        options: dict[str, Any] = {
            "type": "bar",
            "orientation": "h" if flat else "v",
            "marker": {"color": self._colour(colour)},
        }
        if flat:
            self._layout["barmode"] = "overlay"
            self._layout["yaxis"] |= {"autorange": "reversed", "type": "category", "dtick": 1}
        if error is not None:
            options["error_x" if flat else "error_y"] = {
                "array": _encoded(error),
                "color": INK,
                "thickness": 1,
                "width": 2,
            }
            self._series.append(
                (f"{name} ±".strip(), *(np.broadcast_arrays(error, y) if flat else np.broadcast_arrays(x, error)), None)
            )
        return self._add(x, y, name, True, **options)

    def heatmap(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        label: str,
        *,
        diverging: bool = False,
        limit: float | None = None,
    ) -> Self:
        """Add a map of `z`, with a row for each `y`. A `diverging` one is white at zero, and saturates at ± `limit`."""
        self._value_label = label
        scale: dict[str, Any] = {"colorscale": _DIVERGING, "zmid": 0} if diverging else {"colorscale": "Cividis"}
        if limit:
            scale |= {"zmin": -limit if diverging else 0, "zmax": limit}
        if diverging:
            self._layout["plot_bgcolor"] = "#dfe3e8"  # so that "no value" differs from zero
        for axis in ("xaxis", "yaxis"):
            self._layout[axis]["showgrid"] = False
        bar = {"title": {"text": _plain(label), "side": "right"}, "thickness": 12}
        self._traces.append(
            {
                "type": "heatmap",
                "x": _encoded(x),
                "y": _encoded(y),
                "z": _encoded(z, "f4"),
                "colorbar": bar,
                "hoverongaps": False,
                "name": "",
                **scale,
            }
        )
        self._series.append((label, *np.meshgrid(np.asarray(x), np.asarray(y)), z))
        return self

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
        shape = {"type": "rect", "x0": _scalar(start), "x1": _scalar(stop), "yref": "paper", "y0": 0, "y1": 1}
        self._layout["shapes"].append(shape | {"fillcolor": "#616e7c26", "line": {"width": 0}, "layer": "below"})
        if label:
            # Labels take turns at the top left and the bottom right, so that overlapping spans stay readable.
            odd = sum("textangle" in other for other in self._layout["annotations"]) % 2
            place = {"x": self._placed("x", stop if odd else start), "xanchor": "right" if odd else "left"}
            place |= {"yref": "paper", "y": 1 - odd, "yanchor": "bottom" if odd else "top"}
            self._annotate(label, FAINT, textangle=-90, **place)
        return self

    def rule(self, *, x: float | None = None, y: float | None = None, label: str = "") -> Self:
        """Draw a dotted line across the chart, at `x` or at `y`."""
        at, along, across = (x, "x", "y") if y is None else (y, "y", "x")
        shape = {
            "type": "line",
            f"{along}0": _scalar(at),
            f"{along}1": _scalar(at),
            f"{across}ref": "paper",
            f"{across}0": 0,
            f"{across}1": 1,
        }
        text = {"text": _plain(label), "textposition": "end", "font": {"size": 11}, "yanchor": "bottom"}
        self._layout["shapes"].append(
            shape | {"line": {"color": FAINT, "width": 1, "dash": "dot"}} | ({"label": text} if label else {})
        )
        return self

    def note(self, x: float, y: float, text: str) -> Self:
        """Write `text` at a point."""
        self._annotate(text, INK, x=self._placed("x", x), y=self._placed("y", y))
        return self

    def to_table(self) -> Table:
        """Return the plotted numbers, one point a row."""
        extra = [self._value_label] if self._value_label else []
        rows = [
            [name, *point][: 3 + len(extra)]
            for name, x, y, z in self._series
            for point in zip(
                *(_listed(np.broadcast_to(np.asarray(values), np.shape(x)).ravel()) for values in (x, y, z)),
                strict=True,
            )
        ]
        return Table(["Series", *self._labels, *extra], rows)

    def to_json(self) -> str:
        """Return the figure as plotly's JSON, without the title."""
        legend = any(trace.get("showlegend") for trace in self._traces)
        for position, name in enumerate(("xaxis", "yaxis"), 1):
            if (axis := self._layout[name]).get("type") == "log":
                drawn = np.concatenate([[], *(np.ravel(series[position]) for series in self._series)])
                span = 10.0 ** np.array(axis["range"]) if "range" in axis else drawn[(drawn > 0) & np.isfinite(drawn)]
                axis |= _log_ticks(span.min(), span.max()) if span.size else {}
        return json.dumps({"data": self._traces, "layout": self._layout | {"showlegend": legend}})

    def to_plotly(self) -> Any:
        """Return a `plotly.graph_objects.Figure`, to restyle or export."""
        import plotly.graph_objects

        return plotly.graph_objects.Figure(self.standalone())

    def standalone(self) -> dict[str, Any]:
        """Return the figure as plain data, with its title and height."""
        figure: dict[str, Any] = json.loads(self.to_json())
        title = {"text": _plain(self.title), "x": 0.01, "y": 0.98, "yanchor": "top", "font": {"size": 14}}
        figure["layout"] |= {"title": title, "height": self.height + 70, "margin": self._layout["margin"] | {"t": 80}}
        return figure

    def _ipython_display_(self) -> None:
        from importlib import import_module

        import_module("heatlib.workbook").Dashboard(lambda page: page.chart(self))._ipython_display_()

    def _placed(self, axis: str, value: Any) -> Any:
        # Unlike everything else in plotly, an annotation on a log axis takes the logarithm.
        return float(np.log10(value)) if self._layout[f"{axis}axis"].get("type") == "log" else _scalar(value)

    def _annotate(self, text: str, colour: str, **place: Any) -> None:
        font = {"size": 11, "color": colour}
        self._layout["annotations"].append({"text": _plain(text), "showarrow": False, "font": font, **place})

    def _colour(self, colour: int | str | None) -> str:
        if isinstance(colour, str):
            return INK
        if colour is None:
            colour, self._colours_used = self._colours_used, self._colours_used + 1
        return _COLOURS[colour % len(_COLOURS)]

    def _add(self, x: ArrayLike, y: ArrayLike, name: str, legend: bool, **options: Any) -> Self:
        x, y = np.broadcast_arrays(np.atleast_1d(x), np.atleast_1d(y))
        self._traces.append(
            {
                "x": _encoded(x),
                "y": _encoded(y),
                "name": _plain(name),
                "showlegend": bool(name) and legend,
                "hoverlabel": {"namelength": -1},
                **options,
            }
        )
        self._series.append((name, x, y, None))
        return self


def _axis(label: str, log: bool, span: tuple[float, float] | None) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "title": {"text": _plain(label), "standoff": 6},
        "automargin": True,
        "gridcolor": "#e9edf0",
        "zerolinecolor": "#b8c1ca",
        "exponentformat": "power",
        "minexponent": 5,
    }
    if span:
        axis["range"] = [float(np.log10(end) if log else end) for end in span]
    return axis | ({"type": "log"} if log else {})


def _log_ticks(low: float, high: float) -> dict[str, Any]:
    """Plain numbers, where plotly would write 2×10 or a bare 2."""
    decades = np.log10(high / low)
    steps = (1,) if decades > 3.5 else (1, 2, 5) if decades > 1 else (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8)
    ticks = np.outer(10.0 ** np.arange(np.floor(np.log10(low)) - 1, np.log10(high) + 1), steps).ravel()
    return {"tickvals": ticks.tolist(), "ticktext": [significant(tick, 2) for tick in ticks]}


def _plain(text: str) -> str:
    return html.escape(text, quote=False)


def _listed(values: np.ndarray) -> list[Any]:
    return list(np.datetime_as_string(values, "s").tolist() if values.dtype.kind == "M" else values.tolist())


def _scalar(value: Any) -> Any:
    return _listed(np.atleast_1d(value))[0]


def _encoded(values: ArrayLike, dtype: str = "f8") -> Any:
    array = np.asarray(values)
    if array.dtype.kind in "USM":
        return [_plain(text) for text in _listed(array)]
    data = base64.b64encode(np.ascontiguousarray(array, f"<{dtype}").tobytes()).decode()
    return {"dtype": dtype, "bdata": data} | ({"shape": ", ".join(map(str, array.shape))} if array.ndim > 1 else {})
