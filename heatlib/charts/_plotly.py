"""A chart written straight to plotly's JSON: plotly's Python objects take longer than a redraw may."""

import base64
import html
import json
from typing import Any

import numpy as np

from heatlib import glossary
from heatlib._palette import FAINT, INK
from heatlib.charts._marks import CONTOURS, DIVERGING, GRID, MAPS, NO_VALUE, Axis, Mark, listed, log_ticks

Json = dict[str, Any]
_PANEL_GAP = 16  # px


def figure(x: Axis, panels: list[Axis], marks: list[Mark], *, labelled: bool = True) -> Json:
    """Return the figure, its numbers as arrays. Unless it is `labelled`, names and notes are left to the page."""
    layout: Json = {
        "margin": {"l": 58 if x.visible else 4, "r": 12, "t": 8, "b": 40 if x.visible else 4},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": labelled and any(mark.labelled and mark.kind not in ("note", "arrow") for mark in marks),
        "plot_bgcolor": NO_VALUE if any(m.style.get("diverging") or m.kind == "contour" for m in marks) else "white",
        "barmode": "overlay" if any(mark.style.get("flat") for mark in marks) else "group",
        "separators": ".\u202f",  # a comma between thousands reads as a decimal mark in half the world
        "xaxis": _axis(x, marks, "x") | {"anchor": _y(len(panels) - 1)},
        "shapes": [_shape(mark) for mark in marks if mark.kind in ("span", "rule")],
        "annotations": [note for mark in marks for note in _annotations(mark, x, panels[mark.panel], labelled)],
    }
    total = top = sum(panel.height for panel in panels)
    for number, panel in enumerate(panels):
        axis = _axis(panel, [mark for mark in marks if mark.panel == number], "y")
        axis["domain"] = [(top - panel.height + _PANEL_GAP * (number < len(panels) - 1)) / total, top / total]
        layout[_y(number).replace("y", "yaxis")] = axis | ({"scaleanchor": "x"} if panel.equal else {})
        top -= panel.height
    return {"data": [trace for mark in marks for trace in _traces(mark, labelled)], "layout": layout}


def titled(plain: Json, title: str, height: int) -> Json:
    heading = {"text": _plain(title), "x": 0.01, "y": 0.98, "yanchor": "top", "font": {"size": 14}}
    plain["layout"] |= {"title": heading, "height": height + 70, "margin": plain["layout"]["margin"] | {"t": 80}}
    return plain


def for_page(x: Axis, panels: list[Axis], marks: list[Mark]) -> Json:
    """Return the figure without its words, and what the page needs to place those once it knows the size."""
    described, trace = [], 0
    for mark in marks:
        style = {key: value for key, value in mark.style.items() if isinstance(value, str | bool | list)}
        entry = {"kind": mark.kind, "name": mark.name, "labelled": mark.labelled, "colour": mark.colour} | style
        if count := len(_traces(mark, False)):
            trace += count
            entry["trace"] = trace - 1
        else:
            entry |= {"x": _finite(mark.x), "y": _finite(mark.y)}
        described.append(entry | {"axis": _y(mark.panel)})
    titles = [axis.scale.text for axis in (x, *panels) if axis.visible]
    titles += [mark.name for mark in marks if mark.kind in ("heatmap", "contour")]
    return {
        "figure": dumps(figure(x, panels, marks, labelled=False) | {"marks": described}),
        "rows": len({name for mark in marks if mark.style.get("flat") for name in mark.y.tolist()}),
        "help": {title: text for title in titles if (text := glossary.explain(title))},
    }


def dumps(data: Json) -> str:
    return json.dumps(data, default=_encoded, separators=(",", ":"))


def _y(panel: int) -> str:
    return f"y{panel + 1}" if panel else "y"


def _axis(axis: Axis, marks: list[Mark], along: str) -> Json:
    made: Json = {
        "title": {"text": _plain(axis.scale.text), "standoff": 6},
        "visible": axis.visible,
        "automargin": True,
        "ticklabelstandoff": 3,
        "showgrid": not any(mark.kind in MAPS for mark in marks),
        "gridcolor": GRID,
        "zerolinecolor": "#b8c1ca",
        "exponentformat": "power",
        "minexponent": 5,
    }
    limits = axis.limits([getattr(mark, along) for mark in marks if mark.kind == "contour"])
    if limits:
        made["range"] = [float(np.log10(end)) for end in limits] if axis.log else limits
    if axis.log:
        drawn = np.concatenate([[], *(getattr(mark, along).astype(float).ravel() for mark in marks)])
        ends = np.array(limits) if limits else drawn[(drawn > 0) & np.isfinite(drawn)]
        made["type"] = "log"
        if ends.size:
            made["tickvals"], made["ticktext"] = log_ticks(ends.min(), ends.max())
    if along == "y" and any(mark.style.get("flat") for mark in marks):
        made |= {"autorange": "reversed", "type": "category", "dtick": 1}
    return made


def _traces(mark: Mark, labelled: bool) -> list[Json]:
    style, colour = mark.style, mark.colour
    trace: Json = {"x": _values(mark.x), "y": _values(mark.y), "yaxis": _y(mark.panel), "name": _plain(mark.name)}
    trace |= {"type": "scatter", "mode": "lines", "showlegend": mark.labelled, "hoverlabel": {"namelength": -1}}
    for key in style.keys() & {"error_x", "error_y"}:
        whisker = {"color": INK if mark.kind == "bars" else colour, "thickness": 1, "width": 2}
        trace[key] = {"array": _values(style[key])} | whisker
    match mark.kind:
        case "line":
            return [trace | {"line": {"color": colour, "dash": style["dash"], "width": style["width"]}}]
        case "points":
            rim = {"color": "white", "width": float(style["size"] > 6)}
            marker = {"color": colour, "symbol": style["symbol"], "size": style["size"], "line": rim}
            texts = {"text": list(map(_plain, style["text"])), "textposition": "top center"} if style["text"] else {}
            return [trace | {"mode": "markers+text" if texts and labelled else "markers", "marker": marker} | texts]
        case "band":
            trace["line"] = {"width": 0}
            lower = {"y": _values(style["low"]), "name": _plain(f"{mark.name}, lower"), "showlegend": False}
            return [trace | lower, trace | {"fill": "tonexty", "fillcolor": _translucent(colour, 0.2)}]
        case "polygon":
            closed = {axis: np.r_[trace[axis], trace[axis][:1]] for axis in "xy"}
            line = {"color": FAINT if colour == "#ffffff" else colour, "width": 1.2 * style["outline"]}
            fill = {"fill": "toself", "fillcolor": _translucent(colour, style["opacity"]), "hoverinfo": "skip"}
            return [trace | closed | fill | {"line": line}]
        case "arrow":  # unseen, so that the axes reach both ends
            return [trace | {"line": {"width": 0}, "showlegend": False, "hoverinfo": "skip"}]
        case "bars":
            del trace["mode"]
            return [trace | {"type": "bar", "orientation": "h" if style["flat"] else "v", "marker": {"color": colour}}]
        case kind if kind in MAPS:
            del trace["mode"]
            return [
                trace
                | {"type": "heatmap", "z": style["z"].astype("f4"), "hoverongaps": mark.kind == "contour"}
                | _map(mark)
            ]
    return []


def _map(mark: Mark) -> Json:
    style = mark.style
    if mark.kind == "region":
        # A contour, because plotly draws every heatmap below every contour map.
        clear, grey = _translucent(mark.colour, 0), _translucent(mark.colour, 0.92)
        edge = {"contours": {"start": 0.5, "end": 0.5, "size": 1}, "autocontour": False, "line": {"color": FAINT}}
        shades = {"colorscale": [[0, clear], [0.49, clear], [0.51, grey], [1, grey]], "showscale": False}
        return {"type": "contour", "z": np.nan_to_num(style["z"]).astype("f4"), "hoverinfo": "skip"} | edge | shades
    made: Json = {"name": "", "colorbar": {"title": {"text": _plain(mark.name), "side": "right"}, "thickness": 12}}
    if mark.kind == "contour":
        levels = style["levels"].tolist()
        lines = {"start": levels[0], "end": levels[-1], "size": levels[1] - levels[0], "showlabels": True}
        made |= {"type": "contour", "z": style["z"], "colorscale": _scale(CONTOURS), "autocontour": False}
        return made | {"contours": lines | {"labelfont": {"size": 11, "color": INK}}, "line": {"color": FAINT}}
    made |= {"colorscale": _scale(DIVERGING), "zmid": 0} if style["diverging"] else {"colorscale": "Cividis"}
    if limit := style["limit"]:
        made |= {"zmin": -limit if style["diverging"] else 0, "zmax": limit}
    return made


def _shape(mark: Mark) -> Json:
    x, y = listed(mark.x), listed(mark.y)
    shape = {"name": _plain(mark.name), "showlegend": mark.labelled}
    upright = {"x0": x[0], "x1": x[-1], "yref": "paper", "y0": 0, "y1": 1}
    if mark.kind == "span":
        fill = {"fillcolor": _translucent(FAINT, 0.15), "line": {"width": 0}, "layer": "below"}
        return shape | upright | {"type": "rect"} | fill
    level = {"xref": "paper", "x0": 0, "x1": 1, "yref": _y(mark.panel), "y0": y[0], "y1": y[0]}
    line = {"type": "line", "line": {"color": FAINT, "width": 1, "dash": "dot"}}
    return shape | line | (upright if mark.style["upright"] else level)


def _annotations(mark: Mark, along: Axis, across: Axis, labelled: bool) -> list[Json]:
    if mark.kind not in ("arrow", "note") or None in _finite(mark.x) + _finite(mark.y):
        return []
    # Unlike everything else in plotly, an annotation on a log axis takes the logarithm.
    x, y = (listed(np.log10(values) if axis.log else values) for values, axis in ((mark.x, along), (mark.y, across)))
    place = {"xref": "x", "yref": _y(mark.panel), "x": x[-1], "y": y[-1]}
    words = place | {"text": _plain(mark.name), "showarrow": False, "font": {"size": 12, "color": mark.colour}}
    if mark.kind == "note":
        return [words | {"xanchor": mark.style["anchor"].replace("centre", "center")}] * labelled
    tail = {"axref": "x", "ayref": place["yref"], "ax": x[0], "ay": y[0], "text": "", "arrowcolor": mark.colour}
    head = {"arrowhead": 2, "startarrowhead": 2, "arrowside": "end+start" if mark.style["both"] else "end"}
    arrow = [place | tail | head | {"arrowwidth": 1.3 if mark.style["both"] else 2}]
    if labelled and mark.name:
        side = "right" if (x[1] - x[0]) * (y[1] - y[0]) > 0 else "left"
        arrow.append(words | {"x": sum(x) / 2, "y": sum(y) / 2, "xanchor": side, "yanchor": "bottom"})
    return arrow


def _scale(colours: Any) -> list[list[Any]]:
    return [[position / (len(colours) - 1), colour] for position, colour in enumerate(colours)]


def _translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*bytes.fromhex(colour[1:]), opacity)


def _plain(text: Any) -> str:
    return html.escape(str(text), quote=False)


def _finite(values: np.ndarray) -> list[Any]:
    return [None if isinstance(value, float) and not np.isfinite(value) else value for value in listed(values)]


def _values(values: np.ndarray) -> Any:
    if values.dtype.kind in "USM" or (values.dtype.kind == "O" and any(isinstance(v, str) for v in values.flat)):
        return [_plain(text) for text in listed(values)]
    return np.asarray(values, float)


def _encoded(array: Any) -> Any:
    if isinstance(array, np.generic):
        return array.item()
    dtype = "f4" if array.dtype == np.float32 else "f8"
    data = base64.b64encode(np.ascontiguousarray(array, f"<{dtype}").tobytes()).decode()
    return {"dtype": dtype, "bdata": data} | ({"shape": ", ".join(map(str, array.shape))} if array.ndim > 1 else {})
