"""A sketch of the velocity profile settling between a fitting and the device."""

from collections.abc import Callable

import numpy as np

from heatlib import devices, installation
from heatlib._arrays import Array, Values
from heatlib.charts import Chart
from heatlib.installation import Layout

_ACROSS = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 61))  # from wall to wall, closer together near them
_DEVELOPED = (1 - _ACROSS**2) ** (1 / 5)


def settling(layout: Layout, beta: float) -> Chart:
    """Draw the flow after the nearest upstream fitting. The lengths are computed; the profiles are a sketch."""
    part, length, bore = layout.parts[0], layout.lengths[0], layout.bore
    device, least, enough = (float((length.start + metres) / bore) for metres in (length.actual, length.b, length.a))
    end = 6 * np.ceil(max(1.15 * device, 1.25 * enough, 8) / 6)
    chart = Chart(
        f"A sketch of the flow after the fitting: {part.title.lower()}",
        "Distance after the fitting, in pipe diameters",
        "",
        caption="Each curve is the speed across the pipe, and the dotted one is a settled flow's. The curves are a "
        "sketch; the lengths are the standard's, and the pipe is drawn far too thick.",
        height=230,
        x_range=(-0.13 * end, 1.01 * end),
        y_range=(-1.75, 1.7),
        axes=False,
    )
    _draw_pipe(chart, end, is_bend="bend" in part.fitting.kind)
    evened = device - (layout.conditioner.distance or 0.0) / bore if layout.conditioner else np.inf
    left = _decay(part.fitting.kind, evened)
    width = end / 11
    last = max(device - 1.3 * width, 0)  # the last profile is the one that meets the device
    places = np.linspace(0, last, int(last / (1.45 * width)) + 1)
    speeds = _apart([at + width * _profile(part.fitting.kind, at, left(at)) for at in places])
    across = _apart([_ACROSS] * places.size)
    chart.polygon(speeds, across, colour=5, opacity=0.4).line(speeds, across, colour=0)
    chart.line(_apart([at + width * _DEVELOPED for at in places]), across, colour="ink", dash="dot", width=1)
    chart.line([device] * 5, [-1.25, -beta, np.nan, beta, 1.25], colour=1, width=5)
    chart.note(device, 1.5, "device", colour=1)
    if 0 < evened < end:
        chart.line([evened] * 2, [-1, 1], colour=2, width=5, dash="dot").note(evened, -1.35, "conditioner", colour=2)

    chart.panel("Disturbance (sketch)", height=150, y_range=(0, 1.05))
    for start, stop, colour, name in (
        (0, least, 1, "too short"),
        (least, enough, 4, "+0.5 %"),
        (enough, end, 2, "enough"),
    ):
        if stop > start:
            chart.polygon([start, stop, stop, start], [0, 0, 1.05, 1.05], colour=colour, opacity=0.13)
            chart.note((start + stop) / 2, 0.93, name)
    along = np.linspace(0, end, 200)
    chart.line(along, left(along), colour=0, dash="dash")
    return chart.points(device, left(device), f"device at {device:.3g} D", colour=1)


def _apart(curves: list[Array]) -> Array:
    """Join curves into one with gaps, which is quicker to draw than many."""
    return np.concatenate([np.r_[curve, np.nan] for curve in curves])


def _decay(kind: str, evened: float) -> Callable[[Values], Values]:
    """The share of the disturbance that is left. It is all but gone at the length that the widest orifice needs."""
    longest = installation.required_diameters(devices.get("orifice-corner"), kind, 0.75)[0]
    return lambda at: np.exp(-4 * at / longest) * np.where(at > evened, 0.15, 1.0)


def _profile(kind: str, at: float, left: float) -> Array:
    if "expan" in kind:
        shape = 0.5 - 1.5 * _ACROSS**2  # a jet in the middle
    elif "reduc" in kind or "vessel" in kind:
        shape = 0.5 * _ACROSS**2 - 0.12  # flatter than a settled flow
    else:
        shape = 0.6 * _ACROSS * (np.cos(at / 4) if "perpendicular" in kind else 1)  # swirl carries the fast side round
    return np.asarray(_DEVELOPED * np.maximum(1 + left * shape, 0))


def _draw_pipe(chart: Chart, end: float, is_bend: bool) -> None:
    turn = np.linspace(np.pi, np.pi / 2, 20)
    for side, reach in ((1, 0.12), (-1, 0.025)):
        x, y = (reach * end * np.cos(turn), -1.7 + (1.7 + side) * np.sin(turn)) if is_bend else ([-0.12 * end], [side])
        chart.line(np.r_[x, end], np.r_[y, side], colour="ink", width=3)
    if not is_bend:
        chart.polygon(
            np.array([-0.09, 0, 0, -0.09]) * end, [-1.25, -1.25, 1.25, 1.25], colour="metal", opacity=0.9, outline=True
        )
    chart.note(-0.06 * end, 1.5, "bend" if is_bend else "fitting")
