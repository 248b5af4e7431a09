"""Lesson 13 when served: ipywidgets and a plotly FigureWidget. Expected values: by hand, from IEC 60751."""

import math

from playwright.sync_api import expect

from tests.browser.driver import PATIENCE


def warmest(supply, required):
    def percent(back):
        return math.hypot(100 * math.hypot(0.15 + 0.002 * supply, 0.15 + 0.002 * back) / (supply - back), 1)

    return max(back for back in range(supply - 50, supply - 4) if percent(back) <= required)


def test_the_sliders_move_the_answer_and_the_figure(visitor):
    page = visitor.page
    page.goto(f"{visitor.address}/voila/render/13-own-study.ipynb")
    answer = page.locator(".widget-html-content")
    expect(answer).to_contain_text(f"class A: {warmest(80, 2)} °C", timeout=PATIENCE)
    readout = page.locator(".widget-readout").first
    readout.fill("100")
    readout.press("Enter")
    expect(answer).to_contain_text(f"class A: {warmest(100, 2)} °C", timeout=PATIENCE)
    page.wait_for_function("document.querySelector('.widget-vbox .js-plotly-plot')?.data[0].x[0] == 95")
