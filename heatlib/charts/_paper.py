"""A chart as a picture for a paper, drawn by matplotlib so that it needs no browser."""

import io
import textwrap
from typing import Any

import matplotlib
import numpy as np
from matplotlib import colors, dates, patches, ticker
from matplotlib.figure import Figure

from heatlib._palette import FAINT, INK
from heatlib.charts._marks import CONTOURS, DIVERGING, GRID, MAPS, NO_VALUE, Axis, Mark, log_ticks
from heatlib.tables import printable

_STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,  # text is shown as typed
    "text.usetex": False,
    "text.color": INK,
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "svg.fonttype": "none",  # so that it can be edited
    "svg.hashsalt": "heatlib",  # the same chart gives the same file
}
_DASHES = {"dash": "--", "dot": ":", "dashdot": "-."}
_MARKERS = {
    "square": "s",
    "diamond": "D",
    "star": "*",
    "cross": "P",
    "x": "X",
    "triangle-up": "^",
    "triangle-down": "v",
}
_HATCHES = ("", "//", "\\\\", "..", "xx")
_INCHES_WIDE, _PIXELS_PER_INCH, _POINTS_PER_PIXEL = 7.2, 96, 0.75


def picture(title: str, x: Axis, panels: list[Axis], marks: list[Mark], kind: str) -> bytes:
    """Return the bytes of an "svg", "png" or "pdf" file. Names stand in a legend below, where they cross nothing."""
    with matplotlib.rc_context(_STYLE):
        heights = [panel.height for panel in panels]
        keyed = [mark for mark in marks if mark.labelled and mark.kind not in ("note", "arrow")]
        columns = min(4, max(1, 100 // max((len(mark.name) + 8 for mark in keyed), default=1)))
        tall = sum(heights) / _PIXELS_PER_INCH + 0.5 + 0.2 * -(-len(keyed) // columns)
        figure = Figure((_INCHES_WIDE, tall), layout="constrained")
        plots = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        figure.suptitle(textwrap.fill(printable(title), 85), x=0.01, ha="left", weight="bold", size=10)
        handles = [(_draw(plots, mark, marks), mark) for mark in marks]
        for number, (plot, panel) in enumerate(zip(plots, panels, strict=True)):
            _frame(plot, x, panel, [mark for mark in marks if mark.panel == number])
        plots[-1].set_xlabel(printable(x.scale.text))
        if legend := [(handle, printable(mark.name)) for handle, mark in handles if any(mark is m for m in keyed)]:
            figure.legend(*zip(*legend, strict=True), loc="outside lower center", ncols=columns, frameon=False)
        file = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
        figure.savefig(file, format=kind, dpi=200, metadata=undated)
    return file.getvalue()


def _frame(plot: Any, x: Axis, y: Axis, marks: list[Mark]) -> None:
    plot.set_ylabel(textwrap.fill(printable(y.scale.text), max(20, y.height // 7)))
    if not any(mark.kind in MAPS for mark in marks):
        plot.grid(color=GRID)
    for along, axis in (("x", x), ("y", y)):
        ruler = getattr(plot, f"{along}axis")
        # With nothing above zero, matplotlib has no ends for a log axis.
        log = axis.log and bool(axis.span or np.isfinite(getattr(plot.dataLim, f"minpos{along}")))
        if log:
            plot.set(**{f"{along}scale": "log"})
        if limits := axis.limits([getattr(mark, along) for mark in marks if mark.kind == "contour"]):
            plot.set(**{f"{along}lim": np.array(limits, "M8[s]") if isinstance(limits[0], str) else limits})
        if log:
            ticks, texts = log_ticks(*sorted(getattr(plot, f"get_{along}lim")()))
            ruler.set(major_locator=ticker.FixedLocator(ticks), major_formatter=ticker.FixedFormatter(texts))
            ruler.set_minor_formatter(ticker.NullFormatter())
        if any(getattr(mark, along).dtype.kind == "M" for mark in marks):
            ruler.set_major_formatter(dates.ConciseDateFormatter(ruler.get_major_locator()))
    if any(mark.style.get("flat") for mark in marks):
        plot.invert_yaxis()
    if y.equal:
        plot.set_aspect("equal", adjustable="box")
    if not y.visible:
        plot.set_axis_off()


def _draw(plots: Any, mark: Mark, marks: list[Mark]) -> Any:
    """Draw a mark, and return what stands for it in the legend."""
    plot, x, y, style, colour = plots[mark.panel], mark.x, mark.y, mark.style, mark.colour
    whiskers = {f"{along}err": np.abs(style[key]) for along in "xy" if (key := f"error_{along}") in style}
    match mark.kind:
        case "line":
            dash = _DASHES.get(style["dash"], "-")
            return plot.plot(x, y, color=colour, ls=dash, lw=style["width"] * _POINTS_PER_PIXEL)[0]
        case "points":
            for *point, text in zip(x, y, style["text"], strict=False):
                plot.annotate(printable(text), point, (4, 5), textcoords="offset points")
            marker = {"marker": _MARKERS.get(style["symbol"].removesuffix("-open"), "o")}
            marker |= {"mfc": "none"} if style["symbol"].endswith("-open") else {}
            size = style["size"] * _POINTS_PER_PIXEL
            return plot.errorbar(x, y, **whiskers, ls="", color=colour, ms=size, elinewidth=0.8, zorder=3, **marker)
        case "band":
            return plot.fill_between(x, style["low"], y, color=colour, alpha=0.2, lw=0)
        case "polygon":
            fill = colors.to_rgba(colour, style["opacity"])
            return plot.fill(x, y, facecolor=fill, edgecolor=colour, lw=0.9 * style["outline"], zorder=2)[0]
        case "bars":
            return _bars(plot, mark, [m for m in marks if m.kind == "bars" and m.panel == mark.panel], whiskers)
        case "span":
            # Spans with different names are told apart by their hatching.
            names = list(dict.fromkeys(other.name for other in marks if other.kind == "span" and other.name))
            hatch = _HATCHES[names.index(mark.name) % len(_HATCHES)] if mark.name else ""
            look = {"facecolor": FAINT + "26", "edgecolor": FAINT + "55", "lw": 0, "hatch": hatch, "zorder": 0}
            return [each.axvspan(*x, **look) for each in plots].pop()
        case "rule":
            rules = [other for other in marks if other.kind == "rule" and other.name]
            turn = next((n for n, other in enumerate(rules) if other is mark), 0)
            line = {"color": FAINT, "lw": 0.7, "ls": ((0, (8, 4)), "-.", ":")[turn % 3]}
            drawn = [each.axvline(x[0], **line) for each in plots] if style["upright"] else [plot.axhline(y[0], **line)]
            return drawn[0]
        case "note":
            align = style["anchor"].replace("centre", "center")
            return plot.annotate(printable(mark.name), (x[0], y[0]), color=colour, ha=align, va="center")
        case "arrow":
            plot.plot(x, y, lw=0)  # so that the axes reach both ends
            head = {"arrowstyle": "<|-|>" if style["both"] else "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
            plot.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=head)
            # A rising shaft would run through a label at its upper right.
            side = -1 if (x[1] - x[0]) * (y[1] - y[0]) > 0 else 1
            align = "center" if y[0] == y[1] else "right" if side < 0 else "left"
            place = {"xy": (x.mean(), y.mean()), "xytext": (4 * side, 3), "ha": align, "va": "bottom"}
            return plot.annotate(printable(mark.name), textcoords="offset points", color=colour, **place)
    return _map(plot, mark)


def _bars(plot: Any, mark: Mark, group: list[Mark], whiskers: dict[str, Any]) -> Any:
    look = {"color": mark.colour, "error_kw": {"elinewidth": 0.8, "capsize": 2}, **whiskers}
    if mark.style["flat"]:
        return plot.barh(mark.y, mark.x, **look)
    named = mark.x.dtype.kind in "USO"
    places = np.concatenate([other.x for other in group])
    if named:
        names = list(dict.fromkeys(places.tolist()))
        plot.set_xticks(range(len(names)), [textwrap.fill(name, max(8, 90 // len(names))) for name in names])
        x, pitch = np.array([names.index(name) for name in mark.x.tolist()]), 1.0
    else:
        x, places = (dates.date2num(each) if each.dtype.kind == "M" else each for each in (mark.x, places))
        pitch = min(np.diff(np.unique(places)), default=1.0)
        if mark.x.dtype.kind == "M":
            plot.xaxis_date()
    width = 0.8 * pitch / len(group)
    turn = next(n for n, other in enumerate(group) if other is mark)
    return plot.bar(x + (turn - (len(group) - 1) / 2) * width, mark.y, width, **look)


def _map(plot: Any, mark: Mark) -> Any:
    style = mark.style
    grid = mark.x, mark.y, np.ma.masked_invalid(style["z"])
    if mark.kind == "region":
        plot.pcolormesh(*grid, cmap=colors.ListedColormap([mark.colour]), rasterized=True, zorder=1.9)
        return patches.Patch(color=mark.colour)
    if mark.kind == "contour" and min(style["z"].shape) > 1:
        drawn = plot.contourf(*grid, style["levels"], cmap=colors.LinearSegmentedColormap.from_list("", CONTOURS))
        lines = plot.contour(*grid, style["levels"], colors=FAINT, linewidths=0.5, zorder=1.2)
        plot.clabel(lines, colors=INK, fontsize=8, zorder=1.3)
    elif style.get("diverging"):
        plot.set_facecolor(NO_VALUE)
        shades = colors.LinearSegmentedColormap.from_list("", DIVERGING)
        drawn = plot.pcolormesh(*grid, cmap=shades, norm=colors.CenteredNorm(0, style["limit"]), rasterized=True)
    else:
        ends = {"vmin": 0, "vmax": style["limit"]} if style.get("limit") else {}
        drawn = plot.pcolormesh(*grid, cmap="cividis", rasterized=True, **ends)
    return plot.figure.colorbar(drawn, ax=plot, label=printable(mark.name), aspect=30, pad=0.02)
