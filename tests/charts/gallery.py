"""One chart of each kind, and a dashboard that uses every part of the kit."""

import numpy as np

from heatlib.findings import assumption, remark
from heatlib.workbook import Chart, Table

X = np.linspace(0.1, 0.75, 66)


def curves():
    parts = {"discharge coefficient": 0.5 + X**4, "Δp": 0.1 / X, "edge": 0.4 - 0.3 * X, "bore": 0.01 * X, "κ": 0.004}
    total = np.sqrt(sum(np.square(part) for part in parts.values()))
    chart = Chart("Curves", "Diameter ratio β", "U′q, %", caption="The least is near the middle.", y_range=(0, 1.3))
    chart.line(X, total, "total", colour="ink", width=3).parts(X, parts).rule(y=1, label="required")
    chart.span(0.1, 0.2, "Δp is too high").span(0.72, 0.75, "the pipe is too rough")
    return chart.points(X[total.argmin()], total.min(), "optimum", symbol="star", size=15)


def contours():
    celsius, pressure = np.linspace(40, 140, 41), np.linspace(1e4, 1e5, 31)
    heat = 1e3 * np.sqrt(pressure[:, None]) * (celsius - 30)
    chart = Chart("Map", ("Temperature t", "temperature"), ("Δp", "pressure difference"), caption="It rises.")
    chart.contour(celsius + 273.15, pressure, heat, ("Heat flow", "power"))
    chart.forbid(celsius + 273.15, pressure, pressure[:, None] / 1e3 + celsius > 195, "the water boils")
    return chart.points(363.15, 4e4, "now", colour=1)


def drawing():
    along = np.linspace(-2, 6, 81)
    jet = 1 - 0.6 * np.exp(-((np.where(along < 0.5, 1.6, 0.45) * (along - 0.5)) ** 2))
    chart = Chart("A jet", "Distance, in pipe bores", "", axes=False, height=170, caption="The jet narrows.")
    chart.polygon(np.r_[along, along[::-1]], np.r_[jet, -jet[::-1]], "jet", colour=5)
    for side in (1, -1):
        chart.polygon([0, 0.1, 0.1, 0], side * np.array([0.7, 0.7, 1.2, 1.2]), colour="metal", opacity=1, outline=True)
    chart.arrow(-1.8, 0, -0.8, 0, "flow").note(0.6, 0.8, "vena contracta", anchor="left")
    chart.panel(("Pressure change", "pressure difference")).line(along, 6e4 * (jet - 1) - 2e4 * (along > 0.5), "wall")
    return chart.arrow(5.5, 0, 5.5, -2e4, "loss", both=True)


def whiskers():
    chart = Chart("Runs", "Reynolds number", "C", log_x=True, caption="Three runs.")
    chart.points([1e4, 1e5, 2e6], [0.61, 0.605, 0.603], "runs", error=0.002, text=["first", "second", "third"])
    return chart.band([1e4, 2e6], [0.6, 0.598], [0.615, 0.608], "standard")


def bars():
    names = ["supply: the discharge coefficient of the orifice", "<b>$x$</b> & co", "=1+1"]
    return Chart("Bars <i>", "Share, %", "", caption="One leads.").bars([60, 30, 10], names, "share", error=[3, 2, 1])


def days():
    times = np.arange("2024-01-01", "2024-01-11", dtype="M8[D]")
    chart = Chart("Days", "Day", ("Energy", "energy"), caption="Two days are missing.")
    return chart.bars(times, 1e9 * np.arange(1, 11), "ours").span(times[2], times[4], "no data")


def colours():
    return Chart("Colours", "x", "y", caption="A saddle.").heatmap(X, X, X - X[:, None], "Deviation, %", diverging=True)


CHARTS = [curves, contours, drawing, whiskers, bars, days, colours]


def view(page):
    tab = page.tabs("Curves", "Map", "The rest", "Table", was={"Against β": "Curves"})
    hot = page.quantity("Supply temperature", "temperature", 5, 350, 130, 1, was="Hot side, °C")
    with page.only("Map"):
        page.toggle("Gauge pressure")
        page.choice("Fluid", {"water": "Water", "steam": "Steam"}, groups={"Liquid": ["water"], "Gas": ["steam"]})
        page.text("Notes", lines=3, help="Anything.")
    page.metric("Temperature", page.amount(hot, "temperature"), "of the supply", was="Hot")
    page.metric("Clicked", page.kept.get("point", "nowhere"), help="The last click.")
    page.findings([assumption("edge", "The edge is new", "pipes.supply.meter.edge_radius", effect="up to 0.3 %")])
    page.findings([remark("hot", "That is hot", "Supply temperature")] if hot > 473 else [])
    if tab == "Curves":
        page.chart(curves())
    elif tab == "Map":
        page.chart(contours(), on_click=lambda x, y: page.kept.update(point=f"{x:.2f} K, {y:.0f} Pa"))
    elif tab == "The rest":
        for make in CHARTS[2:]:
            page.chart(make(), half=True)
    else:
        columns = ["Pipe", *((f"{kind.capitalize()} in the pipe", kind) for kind in ("pressure", "density", "power"))]
        page.table(Table([*columns, "Reynolds number", "Discharge coefficient"], [["supply", 1e6, 1e3, 1e6, 1e6, 0.6]]))
