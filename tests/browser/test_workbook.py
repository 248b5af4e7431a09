"""The workbook as a whole, in Chromium."""

import datetime

import pytest
from fluids.flow_meter import differential_pressure_meter_dP, differential_pressure_meter_solver
from iapws import IAPWS97

from heatlib import station, units
from heatlib.course import lessons
from tests.archive import logs
from tests.browser import driver, looks
from tests.notebooks.test_dashboards import NAMES


def test_a_whole_job(visitor):
    """Design a meter within a loss limit, lay out its run, print the protocol, and total an archive with it."""
    visitor.open("06-beta.ipynb").choose("standard", "iso-5167").type("duty.max_flow", 150).type("duty.max_loss", 12)
    bore = visitor.number("Bore to buy")
    visitor.click("Use this design").follow("Meter run").choose("pipes.supply.run.upstream.0.fitting", "gate-valve")
    file = station.loads(visitor.download("Protocol"))
    assert (file.get("pipes.supply.meter.bore"), file.get("pipes.supply.run.upstream.0.fitting")) == (
        f"{bore:g} mm",
        "gate-valve",
    )

    # fluids checks the design, with the bores grown to 130 °C as in Byts 2020, figure 4.6.
    dp, supply = units.to_si(file.get("pipes.supply.meter.dp")), IAPWS97(P=0.83062, T=403.15)
    plate = {"D": 0.207174, "D2": bore / 1e3 * 92.9742 / 92.8, "P1": 830620, "P2": 830620 - dp}
    flow = differential_pressure_meter_solver(
        rho=supply.rho, mu=supply.mu, k=1.3, taps="corner", epsilon_specified=1, **plate
    )
    assert 3.6 * flow == pytest.approx(150, rel=1e-5)
    assert differential_pressure_meter_dP(C=0.606, **plate) < 12e3
    # ISO 5167-2, table 3: a gate valve needs 14 D at β = 0.6 and 12 D at 0.5; downstream is 7 D.
    assert 0.55 < plate["D2"] / plate["D"] < 0.6
    assert visitor.number("Straight pipe in all") == pytest.approx((14 + 7) * 0.2069, abs=1e-3)

    rows = [[logs.START + datetime.timedelta(hours=n), dp, 0, 130, 70] for n in range(11)]
    log = logs.text(rows, ["time", "supply dp [Pa]", "return dp [Pa]", *logs.HEADINGS[2:]])
    visitor.follow("Archive").upload("Open an archive", "day.csv", log.encode())
    assert visitor.number("Mass") == pytest.approx(1500, rel=1e-5)
    assert visitor.number("Energy") == pytest.approx(1500 * supply.h / 1e3, abs=0.5)


def test_the_landing_page_shows_its_pictures_and_leads_to_the_glossary(visitor):
    visitor.page.goto(visitor.address)
    shown = "[...document.images].filter(image => image.naturalWidth).length"
    visitor.page.wait_for_function(f"{shown} === {len(lessons())}")
    visitor.page.get_by_role("link", name="glossary", exact=True).click()
    assert "коефіцієнт витікання" in visitor.page.get_by_role("row", name="Discharge coefficient C").first.inner_text()
    assert not looks.barriers(visitor, "html")


@pytest.mark.parametrize("name", NAMES)
def test_every_tab_at_three_widths(visitor, name):
    """Nothing overflows or scrolls inside itself, no label crosses a curve, and axe-core finds nothing serious."""
    faults = []
    for tab in visitor.open(name).dashboard.locator(".hl-tabs button").all_inner_texts() or [None]:
        if tab:
            visitor.click(tab)
        for width in looks.WINDOWS:
            looks.resize(visitor, width)
            faults += [(tab, width, fault) for fault in looks.overflows(visitor) + looks.crossings(visitor)]
        faults += [(tab, fault) for fault in looks.barriers(visitor, ".hl-dashboard")]
    visitor.read()
    looks.resize(visitor, 390)
    assert faults + looks.overflows(visitor) + looks.barriers(visitor, "html") == []


def test_two_pages_keep_their_own_answers_and_units_follow_the_visitor(visitor, browser):
    other = driver.Visitor(browser, visitor.address).open("02-station.ipynb")
    visitor.open("02-station.ipynb").choose("scheme", "single-pipe").choose("Unit of power", "kW")
    assert other.click("All figures").metric("Heat flow") == "11.4142 MW"
    assert visitor.follow("Uncertainty").number("Heat flow") == pytest.approx(162.188 / 3.6 * 546.767, abs=5)
    other.leave()


def test_a_token_keeps_out_those_without_it_and_is_given_once(browser):
    with driver.heatlib("serve", "--token", "class-7") as (address, _):
        visitor = driver.Visitor(browser, address)
        for query in ("", "?token=guess"):
            visitor.page.goto(f"{address}/voila/render/02-station.ipynb{query}")
            assert not visitor.page.locator(".hl-nav").count()
        visitor.page.goto(f"{address}/?token=class-7")
        visitor.follow("Station").choose("scheme", "single-pipe")
        assert visitor.follow("Uncertainty").number("Heat flow") == pytest.approx(162.188 / 3.6 * 0.546767, abs=0.005)


def test_a_narrow_window_and_the_keyboard(visitor):
    visitor.page.set_viewport_size({"width": 800, "height": 800})
    slider = visitor.open("05-error-limits.ipynb").control("Return temperature, °C").get_by_role("slider")
    for _ in range(10):
        slider.press("ArrowRight")
    assert visitor.settle().number("Class limit") == pytest.approx(2 + 4 * 3 / 20 + 0.072, abs=0.005)
    plot = visitor.dashboard.locator(".hl-plot").first.bounding_box()
    assert plot["y"] + plot["height"] < 800 and slider.bounding_box()["y"] < 800
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= 800
    unnamed = "all => all.filter(control => !control.labels.length && !control.ariaLabel).length"
    assert visitor.dashboard.locator("input, select").evaluate_all(unnamed) == 0


def test_a_dragged_slider_queues_no_stale_redraws(visitor):
    slider = visitor.open("06-beta.ipynb").control("duty.max_loss").get_by_role("slider")
    before = int(visitor.dashboard.get_attribute("data-frames"))
    slider.evaluate(
        "s => { for (let kPa = 60; kPa >= 10; kPa--) { s.value = kPa; s.dispatchEvent(new Event('input')); } }"
    )
    assert visitor.settle().number("Pressure loss") <= 10
    assert int(visitor.dashboard.get_attribute("data-frames")) - before <= 3  # of 51 moves
