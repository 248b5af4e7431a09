"""Lesson 12 in Chromium. Expected values: iapws, for the example small-closed, and Byts 2020, figure 4.6."""

import io
import json

import openpyxl
import pytest
from iapws import IAPWS97

from tests.support import printed

FLOW = 6 / 3600 * IAPWS97(P=0.5, T=323.15).rho  # kg/s


def megawatts(back):
    return FLOW * (IAPWS97(P=0.7, T=353.15).h - IAPWS97(P=0.5, T=back + 273.15).h) / 1e3


def click_on_chart(visitor, across, up):
    area = visitor.dashboard.locator(".hl-plot .nsewdrag").first.bounding_box()
    x, y = area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"]
    address = visitor.page.url
    visitor.page.mouse.move(x - 2, y)
    visitor.page.mouse.move(x, y)
    visitor.dashboard.locator(".hovertext").first.wait_for()
    visitor.page.mouse.click(x, y)
    visitor.page.wait_for_function("old => location.href != old", arg=address)
    return visitor.settle()


def test_sweep_compare_and_seek(visitor):
    visitor.open("12-what-if.ipynb").choose("Station", "small-closed").type("Values", "40; 45; 60 °C")
    assert visitor.number("Greatest") == pytest.approx(megawatts(40), rel=1e-4)
    rows = list(openpyxl.load_workbook(io.BytesIO(visitor.download("Save as a workbook")))["Cases"].values)
    assert [row[1] for row in rows[1:]] == pytest.approx([megawatts(back) for back in (40, 45, 60)])
    names = {}
    for cell in json.loads(visitor.download("Save as a notebook"))["cells"][1:]:
        exec("".join(cell["source"]), names)
    assert (names["table"].heat_flow / 1e6).tolist() == pytest.approx([row[1] for row in rows[1:]])

    visitor.click("Scenarios").type("Name", "Floor heating").type("Value", "30")
    assert visitor.number("Floor heating") == pytest.approx(megawatts(30), abs=1e-4)
    visitor.page.reload()
    assert visitor.settle().number("Floor heating") == pytest.approx(megawatts(30), abs=1e-4)

    visitor.click("Seek a goal").type("Goal", f"{1e3 * megawatts(42.5):.4f} kW")
    assert visitor.number("Answer") == pytest.approx(42.5, abs=1e-3)
    visitor.type("Goal", "1 MW")
    assert visitor.metric("Answer") == "none" and "goal-not-reached" in visitor.codes()


def test_a_click_on_the_map_makes_the_station_and_a_table_of_cases_opens(visitor):
    bore = "pipes.supply.meter.bore"
    visitor.open("12-what-if.ipynb").choose("Input", bore).type("Values", "80..180 mm").choose("Second input", "load")
    visitor.type("Its values", "50..150 %").choose("Result", "pipes.supply.pressure_loss").type("Points", 11)
    assert "cases-outside-limits" in visitor.codes()
    click_on_chart(visitor, 0.3, 0.2)
    assert b'bore = "110 mm"' in visitor.download("Save file")

    visitor.click("Table of cases").choose("Result", "heat_flow")
    visitor.upload("Open a table of cases", "cases.csv", b"case;load, %\nas clicked;100\nhalf;50,0\n")
    assert visitor.number("Greatest") / 0.7 == printed("11.414")
