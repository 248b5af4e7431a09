"""The drawing of each computed figure of the sources, in the source's own units. data/gallery.toml has their words."""

from collections.abc import Callable
from functools import partial

import numpy as np

from heatlib import design, fits, station, water
from heatlib._arrays import Array
from heatlib.charts import Chart
from heatlib.fits import kappa, published
from heatlib.ledger import _refits
from heatlib.ledger._refits import ENTHALPY_PRESSURES, ENTHALPY_TEMPERATURES

# Takes the axis labels and a chart's options, and returns an empty chart under the figure's number and title.
Blank = Callable[..., Chart]
_T, _P, _CELSIUS = "Temperature T, K", "Pressure p, MPa", "Temperature t, °C"
_BETA, _UNCERTAINTY = "Diameter ratio β", "Expanded uncertainty, %"
_SENSITIVITIES = "Sensitivity to temperature ChT", "Sensitivity to pressure Chp"
_COMPONENTS = {
    "discharge_coefficient": "discharge coefficient",
    "roughness_factor": "pipe roughness",
    "edge_factor": "edge",
    "pipe_bore": "pipe bore",
    "bore": "orifice bore",
    "expansibility": "expansibility",
}


def _components(blank: Blank) -> Chart:
    duty = station.duty("steam-line", "steam", max_flow="1.5 t/h")
    curve = design.curve(duty, np.linspace(0.2, 0.749, 111))
    budget = curve.flow_budget
    chart = blank(_BETA, _UNCERTAINTY).line(curve.beta, 100 * budget.relative, "flow", colour="ink", width=3)
    variances = {row.input.name: row.variance for row in budget.rows if row.input}
    for key, name in _COMPONENTS.items():
        chart.line(curve.beta, 200 * np.sqrt(variances[f"steam.{key}"]) / budget.value, name)
    return chart


def _optimum(blank: Blank) -> Chart:
    duty = station.duty("thesis", "supply", max_flow="50 t/h", max_loss="20 kPa")
    curve = design.curve(duty, np.linspace(0.23, 0.73, 101))
    chart = blank(_BETA, _UNCERTAINTY).line(curve.beta, 100 * curve.uncertainty, "flow")
    best = np.argmin(np.where(curve.allowed, curve.uncertainty, np.inf))
    chart.points(curve.beta[best], 100 * curve.uncertainty[best], "least uncertainty")
    return chart.shade(curve.beta, curve.forbidden["loss"], "loss above the allowed")


def _saturation_line(coldest: float = 273.15) -> tuple[Array, Array]:
    T = np.linspace(coldest, water.CRITICAL_TEMPERATURE, 120)
    return T, water.saturation_pressure(T) / 1e6


def _regions(blank: Blank) -> Chart:
    chart = blank(_T, _P, y_range=(0, 108)).line(*_saturation_line(), "4: saturation", colour=1, width=3)
    T = np.linspace(623.15, 863.15, 60)
    chart.line(T, fits.steam_boundary(T) / 1e6, "boundary of 2 and 3", colour=0)
    outlines = {
        "boundary of 1 and 3": ([623.15, 623.15], [fits.steam_boundary(623.15) / 1e6, 100]),
        "edge of 1 to 3": ([273.15, 273.15, 1073.15, 1073.15], [0, 100, 100, 0]),
        "edge of 5 in 1997": ([1073.15, 2273.15, 2273.15], [10, 10, 0]),
    }
    for name, corners in outlines.items():
        chart.line(*corners, name, colour="ink", width=1, legend=False)
    chart.line([1073.15, 2273.15, 2273.15], [50, 50, 10], "edge of 5 since 2007", colour="ink", width=1, dash="dot")
    for x, y, text in ((450, 60, "1: water"), (690, 85, "3"), (920, 30, "2: steam"), (1670, 5, "5: hot steam")):
        chart.note(x, y, text)
    return chart


def _superheated(blank: Blank) -> Chart:
    chart = blank(_CELSIUS, _P)
    for part, name in enumerate(("saturation", "boundary of region 3", "100 MPa")):
        T = np.linspace(*published.KAPPA_RANGES[part].temperature, 60)
        edge = fits.steam_boundary(T) / 1e6
        chart.band(T - 273.15, 0 * T, edge, f"range {part + 1}, up to {name}", colour=part)
        chart.line(T - 273.15, edge, colour=part)
    return chart


def _family(chart: Chart, x: Array, rows: Array, names: list[str]) -> Chart:
    """Draw more curves than the palette has colours, so every other one is dashed."""
    for n, (along, row, name) in enumerate(zip(np.broadcast_to(x, rows.shape), rows, names, strict=True)):
        chart.line(along, row, name, colour=n // 2, dash="dash" if n % 2 else "solid", width=1.5)
    return chart


def _kappa(part: int, blank: Blank) -> Chart:
    T, p, values = _refits.isotherms(part, points=41)
    return _family(blank(_P, "Isentropic exponent κ"), p, values, [f"{t:g} K" for t in T])


def _kappa_coefficient(which: int, blank: Blank) -> Chart:
    T, p, values = _refits.isotherms(0)
    fine = np.linspace(T[0], T[-1], 101)
    chart = blank(_T, ("a0, 1/MPa²", "a1, 1/MPa", "a2")[which])
    chart.points(T, _refits.quadratics(p, values)[which], "our quadratic on each isotherm", size=8)
    return chart.line(fine, published.kappa_coefficients(0, fine)[which], "printed polynomial")


def _kappa_deviation(part: int, blank: Blank) -> Chart:
    errors = published.kappa_errors(part, (11, 11), with_edge=part > 0)
    p, T = errors.points
    chart = blank(_P, "Deviation from the exact κ, %")
    return _family(chart, p / 1e6, 100 * errors.deviations, [f"{t:g} K" for t in T[:, 0]])


def _by_temperature(which: int, blank: Blank) -> Chart:
    T, p = np.linspace(300, 580, 57), np.array(ENTHALPY_PRESSURES)
    rows = _refits.sensitivities(p[:, None], T)[which]
    return _family(blank(_T, _SENSITIVITIES[which]), T, rows, [f"{value:g} MPa" for value in p])


def _by_pressure(which: int, blank: Blank) -> Chart:
    T, p = ENTHALPY_TEMPERATURES, np.array(ENTHALPY_PRESSURES)
    rows = _refits.sensitivities(p, T[:, None])[which]
    return _family(blank(_P, _SENSITIVITIES[which]), p, rows, [f"{t:g} K" for t in T])


def _averaged(which: int, blank: Blank) -> Chart:
    fine = np.linspace(300, 580, 101)
    chart = blank(_T, ("ChT, averaged", "Chp/(p/16.53 MPa), averaged")[which])
    chart.points(ENTHALPY_TEMPERATURES, _refits.averaged_sensitivities()[which], "IF97", size=8)
    return chart.line(fine, np.polyval(_refits.enthalpy_cubic(which).round(4), fine / 100), "cubic")


def _loss(device: str, blank: Blank) -> Chart:
    betas, ratios = _refits.LOSS_POINTS[device]
    fine = np.linspace(betas[0], betas[-1], 66)
    chart = blank(_BETA, "Pressure loss over Δp").points(betas, ratios, "the thesis's points", size=8)
    chart.line(fine, published.loss_ratio(device, fine), "printed quadratic")
    return chart.line(fine, fits.target("loss-ratio", device).exact(fine), "standard's equation", dash="dot")


def _paper_range(blank: Blank) -> Chart:
    celsius = np.linspace(0, 650, 1301)
    top = np.minimum(fits.steam_boundary(celsius + 273.15), 10e6)
    p = np.linspace(0, top, 201)[1:]
    spoiled = kappa.paper_spoiled(p, celsius + 273.15)
    sound = np.where(spoiled.any(0), p[spoiled.argmax(0), np.arange(celsius.size)], top)
    chart = blank(_CELSIUS, _P).band(celsius, 0 * top, sound / 1e6, "claimed, clear of the poles", colour=0)
    chart.band(celsius, sound / 1e6, top / 1e6, "claimed, but spoiled by a pole", colour=1)
    chart.line(celsius, top / 1e6, colour="ink", width=1)
    pressures, T, _ = kappa.table()
    return chart.points(T - 273.15, pressures / 1e6, "tabulated states", colour="ink", size=3)


DRAWINGS: dict[str, Callable[[Blank], Chart]] = {
    "1.2": _components,
    "3.1": _regions,
    "3.2": _superheated,
    **{f"3.{part + 3}": partial(_kappa, part) for part in range(3)},
    **{f"3.6{letter}": partial(_kappa_coefficient, n) for n, letter in enumerate("abc")},
    **{f"3.7{letter}": partial(_by_temperature, n) for n, letter in enumerate("ab")},
    **{f"3.8{letter}": partial(_by_pressure, n) for n, letter in enumerate("ab")},
    **{number: partial(_averaged, n) for n, number in enumerate(("3.9", "3.10"))},
    **{f"3.11{letter}": partial(_kappa_deviation, n) for n, letter in enumerate("abc")},
    "4.14": _optimum,
    **{f"4.{15 + n}": partial(_loss, device) for n, device in enumerate(_refits.LOSS_POINTS)},
    "paper-1": _paper_range,
}
