"""Lesson 13, served and in JupyterLab: ipywidgets and a FigureWidget. Expected values: by hand, from IEC 60751."""

import math

from playwright.sync_api import expect

from tests.browser import jupyterlab
from tests.browser.driver import PATIENCE


def warmest(supply, required):
    def percent(back):
        return math.hypot(100 * math.hypot(0.15 + 0.002 * supply, 0.15 + 0.002 * back) / (supply - back), 1)

    return max(back for back in range(supply - 50, supply - 4) if percent(back) <= required)


def the_sliders_move_the_answer_and_the_figure(page):
    answer = page.locator(".widget-html-content")
    expect(answer).to_contain_text(f"class A: {warmest(80, 2)} °C", timeout=PATIENCE)
    readout = page.locator(".widget-readout").first
    readout.fill("100")
    readout.press("Enter")
    expect(answer).to_contain_text(f"class A: {warmest(100, 2)} °C", timeout=PATIENCE)
    page.wait_for_function("document.querySelector('.widget-vbox .js-plotly-plot')?.data[0].x[0] == 95")


def test_when_served(visitor):
    visitor.page.goto(f"{visitor.address}/voila/render/13-own-study.ipynb")
    the_sliders_move_the_answer_and_the_figure(visitor.page)


def test_in_jupyterlab(browser, tmp_path):
    with jupyterlab.serving(tmp_path) as address:
        page = jupyterlab.run_all(browser, address, "13-own-study.ipynb").page
        the_sliders_move_the_answer_and_the_figure(page)
        page.close()
