"""The jet through an orifice plate, over the pressure along the pipe's wall."""

import numpy as np

from heatlib._arrays import Array
from heatlib.charts import Chart
from heatlib.flow import Flow

# Along the pipe, in diameters from the plate. The standard takes the loss between 1 D before it and 6 D after.
_START, _SETTLED, _END, _FACE = -1.6, 6.0, 7.4, 0.06


def jet(metered: Flow) -> Chart:
    """Draw one flow through a plate with corner taps. Δp and the permanent loss are computed; the rest is a sketch."""
    beta, dp, loss = float(metered.beta), float(metered.dp), float(metered.pressure_loss)
    narrowest = 1.1 - beta  # the jet is at its thinnest nearer the plate as the hole widens
    chart = Chart(
        "The jet and the pressure along the pipe",
        "Distance from the plate, in pipe diameters",
        "",
        caption="The taps read Δp. Part of it comes back as the jet slows down, and the rest is lost for good. "
        "The dots are computed; the jet and the dashed curve are a sketch.",
        height=150,
        x_range=(_START, _END),
        y_range=(-0.8, 0.98),
        axes=False,
    )
    _draw_pipe(chart, beta, _jet_width(metered), narrowest)
    scale = dp or 1.0
    chart.panel(("Pressure change", "pressure difference"), height=250, y_range=(-1.2 * scale, 0.2 * scale))
    x = np.r_[np.linspace(_START, -_FACE, 20), np.linspace(_FACE, _END, 90)]
    stations = [-_FACE, _FACE, narrowest, 4.5]
    chart.line(x, _eased(x, stations, [0, -dp, -1.04 * dp, -loss]), colour=0, dash="dash")
    chart.line([-_FACE, _END], [0, 0], colour="faint", dash="dot", width=1)
    chart.points([-_FACE, _FACE, _SETTLED], [0, -dp, -loss], colour=0, size=9)
    for at, drop, name in ((-0.35, dp, "Δp"), (_SETTLED, loss, "permanent loss")):
        if drop > 0:
            chart.arrow(at, 0, at, -drop, both=True)
            chart.note(at - 0.08, -drop / 2, name, anchor="right")
    return chart


def _jet_width(metered: Flow) -> float:
    """The width, as a share of D, at which a jet with no friction would carry this flow."""
    beta, coefficient = metered.beta, metered.discharge_coefficient * metered.approach_factor
    return float(beta * np.sqrt(coefficient / np.sqrt(1 + coefficient**2 * beta**4)))


def _draw_pipe(chart: Chart, beta: float, width: float, narrowest: float) -> None:
    before, after = np.linspace(_START, 0, 40), np.linspace(0, _END, 120)
    closing = 1 - (1 - beta) * np.exp(before / 0.22)
    opening = _eased(after, [narrowest, 4.5], [width, 1]) + (beta - width) * np.exp(-4 * after / narrowest)
    x, edge = np.r_[before, after], np.r_[closing, opening] / 2
    chart.polygon(np.r_[x, x[::-1]], np.r_[edge, -edge[::-1]], colour=5, opacity=0.35)
    for side in (1, -1):
        chart.line(x, side * edge / 2, colour=0, width=0.7)
        chart.line([_START, _END], [side * 0.5] * 2, colour="ink", width=3)
        chart.line([0, 0], [side * beta / 2, side * 0.62], colour="ink", width=4)
        chart.line([side * 1.6 * _FACE] * 2, [0.5, 0.8], colour=1, width=2)
    chart.note(0.2, 0.76, "taps", colour=1, anchor="left").note(0.1, -0.68, "plate", anchor="left")
    chart.arrow(-1.45, 0, -0.75, 0, colour=0)


def _eased(x: Array, stations: list[float], levels: list[float]) -> Array:
    """A smooth curve that is level at each station."""
    position = np.interp(x, stations, np.arange(len(stations)))
    share = position % 1
    return np.interp(position // 1 + share**2 * (3 - 2 * share), np.arange(len(levels)), levels)
