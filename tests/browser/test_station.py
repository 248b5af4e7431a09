"""The station dashboard in Chromium. Expected values: Byts 2020, figure 4.6, and fluids where a test says so."""

import pytest
from fluids.flow_meter import differential_pressure_meter_solver

from heatlib import station

DP = "pipes.supply.meter.dp"


def test_changing_dp_gives_the_right_heat_flow(visitor):
    visitor.page.goto(visitor.address)
    visitor.follow("Station")
    assert visitor.metric("Heat flow") == "11.4142 MW"
    # The supply flow at 5000 kgf/m² from fluids, with the printed properties, bores and Kp.
    supply = 1.00395 * differential_pressure_meter_solver(
        D=0.207174,
        D2=0.0929742,
        P1=830620,
        P2=830620 - 5000 * 9.80665,
        rho=935.123,
        mu=2.1309e-4,
        k=1.3,
        taps="corner",
        epsilon_specified=1,
    )
    expected = pytest.approx((supply * 546.767 - 162.177 / 3.6 * 293.432) / 1e3, abs=3e-4)
    assert visitor.type(DP, 5000).number("Heat flow") == expected
    assert visitor.click("Reset").metric("Heat flow") == "11.4142 MW"
    assert visitor.slide(DP, 4980).control(DP).locator("input").first.input_value() == "4980"
    assert visitor.type(DP, "49.03325 kPa").number("Heat flow") == expected
    assert visitor.choose(DP, "bar").control(DP).locator("input").first.input_value() == "0.4903325"
    assert visitor.choose("Unit of power", "kW").number("Heat flow") / 1e3 == expected


def test_bad_input_stays_and_no_stale_result_does(visitor):
    field = "pipes.supply.temperature"
    visitor.open("02-station.ipynb").type(field, "hot")
    assert visitor.control(field).locator("input").first.input_value() == "hot"
    assert "not a number" in visitor.control(field).inner_text()
    assert visitor.dashboard.locator(".hl-metric, .hl-plot").count() == 0
    assert visitor.type(field, 200).metric("Heat flow") == "no result"
    assert "saturation temperature is 171.9" in visitor.control(field).inner_text()
    assert "wrong-phase" not in visitor.click("Apply").codes()


def test_a_file_goes_in_and_comes_out_whole_and_its_text_stays_text(visitor, thesis):
    name = '<img src=x onerror="window.hacked=1"> $x$'
    pipes = {name: thesis.get("pipes.supply") | {"role": "supply"}, "return": thesis.get("pipes.return")}
    text = thesis.edited({"pipes": pipes}).text
    visitor.open("02-station.ipynb").choose("station", "small-closed")
    visitor.upload("Open file", "notepad.toml", text.replace("\n", "\r\n").encode("utf-16"))
    assert visitor.metric("Heat flow") == "11.4142 MW"
    assert f"Flow in {name}" in visitor.dashboard.inner_text()
    assert visitor.dashboard.locator("img").count() == 0
    assert visitor.download("Save file").decode() == text
    assert b"Mass flow, t/h" in visitor.download("Download the data of")
    assert "file-too-large" in visitor.upload("Open file", "big.toml", b"#" * 1_100_000).codes()
    visitor.page.reload()
    assert station.loads(visitor.settle().download("Save file")).text == text
