"""Lesson 12's dashboard from Python. 11.4142 MW is the figure of Byts 2020, figure 4.6."""

import pytest

from heatlib import study, units
from heatlib.workbook import Dashboard
from tests.notebooks.lessons import executed

RETURN = "pipes.return.temperature"


@pytest.fixture
def dashboard():
    return Dashboard(executed("12-what-if.ipynb")[0]["view"])


def typed(dashboard, path):
    return dashboard._session.memory["station"].get(path)


def test_a_click_makes_the_station_and_leaves_the_sweep_as_it_was(dashboard):
    before = dashboard.metrics
    assert typed(dashboard.click(60, 13.3e6), RETURN) == "60 °C"
    assert dashboard.metrics == before


def test_a_click_in_other_units_and_on_a_bar(dashboard):
    dashboard.set("Units", "us").click(140, 13.3e6)
    assert units.to_si(typed(dashboard, RETURN)) == pytest.approx(333.15, abs=0.01)
    dashboard.set("Input", "pipes.supply.meter.device").click(11.4e6, "ISA 1932 nozzle")
    assert typed(dashboard, "pipes.supply.meter.device") == "nozzle-isa1932"


def test_a_goal_becomes_the_station(dashboard):
    dashboard.set("tab:Seek a goal").set("Goal", "13").set("Make it the station").set("tab:Scenarios")
    assert dashboard.metrics["Now"].startswith("13.00 ±")


def test_every_fault_of_a_steam_line_gives_a_bias(dashboard):
    dashboard.set("station", "steam-line").set("tab:Not as we think").set("Real age of the plate", "")
    assert dashboard.metrics["Bias of the heat flow"] == "0 %"
    faults = {"Real roughness": 2, "Real bore d": 86, "Real dryness": 0.95, "Drift of Δp": "-1 %", "Fixed κ": 1.1}
    for label, value in faults.items():
        assert dashboard.set(label, value).metrics["Bias of the heat flow"].startswith("-"), label
        dashboard.set(label, "")
    dashboard.set("Fixed density").set("Real pressure", "1.6")
    assert float(dashboard.metrics["Bias of the heat flow"][:-1]) < -9  # the root of 1.3/1.6 is 0.90


def test_a_goal_that_moves_gives_what_a_fresh_search_does(dashboard):
    dashboard.set("tab:Seek a goal")
    for goal in ("13 MW", "90 MW", "9 MW"):
        assert (
            dashboard.set("Goal", goal).metrics["Answer"]
            == study.seek("thesis", RETURN, "heat_flow", goal, hold="flow").text
        )
    assert dashboard.set("Make it the station").set("tab:Scenarios").metrics["Now"].startswith("9.00 ±")
