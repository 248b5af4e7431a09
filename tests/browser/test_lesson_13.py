"""Lesson 13, served and in JupyterLab: ipywidgets and a FigureWidget. Expected values: by hand, from IEC 60751."""

import math

from playwright.sync_api import expect

from tests.browser import jupyterlab
from tests.browser.driver import PATIENCE


def warmest(supply, required):
    def percent(back):
        return math.hypot(100 * math.hypot(0.15 + 0.002 * supply, 0.15 + 0.002 * back) / (supply - back), 1)

    return max(back for back in range(supply - 50, supply - 4) if percent(back) <= required)


def the_supply_moves_the_answer_and_the_figure(page, box, supply):
    expect(page.locator(box).first).to_contain_text(f"class A: {warmest(80, 2)} °C", timeout=PATIENCE)
    supply.fill("100")
    supply.press("Enter")
    expect(page.locator(box).first).to_contain_text(f"class A: {warmest(100, 2)} °C", timeout=PATIENCE)
    page.wait_for_function(f"document.querySelector('{box} .js-plotly-plot')?._fullData[0].x[0] == 95")


def test_when_served(visitor):
    supply = visitor.open("13-own-study.ipynb").control("Supply, °C").get_by_role("textbox")
    the_supply_moves_the_answer_and_the_figure(visitor.page, ".hl-top .hl-dashboard", supply)


def test_in_jupyterlab(browser, tmp_path):
    with jupyterlab.serving(tmp_path) as address:
        page = jupyterlab.run_all(browser, address, "13-own-study.ipynb").page
        the_supply_moves_the_answer_and_the_figure(page, ".widget-vbox", page.locator(".widget-readout").first)
        page.close()
