"""The dashboard kit in Chromium, on a notebook that uses every part of it."""

from pathlib import Path
from xml.etree import ElementTree

import nbformat
import pytest

from tests.browser import driver, looks

ROOT = Path(__file__).parents[2]
START = (
    f"import sys; sys.path.insert(0, {str(ROOT)!r})\nfrom tests.charts import gallery\nfrom heatlib.workbook import *\n"
)
CURVES = """
import numpy as np
def view(page):
    x = np.arange(page.slider("Points", 1, 20, 12, 1))
    chart = Chart("Curves", "x", "y", x_range=(0, 20), y_range=(-1, 1))
    page.chart(chart.line(x, np.where(x == x.size // 2, np.nan, np.sin(x)), "with a gap").points(x, np.cos(x), "dots"))
Dashboard(view)
"""
NOTEBOOKS = {
    "curves": [START + CURVES],
    "index": [START + "Dashboard(gallery.view)", "gallery.whiskers()"],
    "boxed": [
        START + "import ipywidgets as w\n"
        "w.Tab([w.Label('First'), w.HBox([w.Label('Beside it'), Dashboard(gallery.view).widget])], titles=['A', 'B'])"
    ],
}


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("gallery")
    for name, sources in NOTEBOOKS.items():
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
        nbformat.write(notebook, folder / f"{name}.ipynb")
    with driver.heatlib("serve", "--notebooks", folder) as started:
        yield started


def test_every_name_is_written_once_and_crosses_nothing(visitor):
    visitor.open("index.ipynb")
    for width in looks.WINDOWS:
        looks.resize(visitor, width)
        assert not looks.crossings(visitor)
        words = visitor.dashboard.locator(".hl-label").evaluate_all("all => all.map(label => label.dataset.name)")
        assert {"total", "discharge coefficient", "Δp", "edge", "optimum", "required", "Δp is too high"} <= set(words)
        assert "the pipe is too rough" in " ".join([*words, visitor.dashboard.locator(".hl-key").inner_text()])
    # The check itself can fail.
    visitor.page.evaluate("document.querySelector('[data-name=total]').setAttribute('transform', 'scale(25)')")
    assert looks.crossings(visitor)


def test_help_comes_on_hover_and_on_focus_and_goes_on_escape(visitor):
    tip = visitor.open("index.ipynb").page.get_by_role("tooltip")
    visitor.dashboard.locator(".xtitle").hover(force=True)
    tip.get_by_text("Diameter ratio β: the bore").wait_for()
    visitor.dashboard.locator('[data-metric="Clicked"]').focus()
    assert tip.inner_text() == "The last click."
    visitor.page.keyboard.press("Escape")
    assert not tip.count()
    visitor.control("Supply temperature").locator("input").first.focus()
    assert "Temperature t: " in tip.inner_text()


def test_a_click_on_a_map_reaches_python_in_si_and_a_reload_keeps_everything(visitor):
    """The map spans 40 to 140 °C and 10 to 100 kPa."""
    area = visitor.open("index.ipynb").click("US").click("Map").dashboard.locator(".nsewdrag").first.bounding_box()
    visitor.page.mouse.click(area["x"] + 0.25 * area["width"], area["y"] + area["height"] / 3)
    visitor.dashboard.get_by_text("338.15 K, 70000 Pa").wait_for()
    visitor.type("Supply temperature", 212).page.reload()
    assert (visitor.settle().metric("Temperature"), visitor.metric("Clicked")) == ("212 °F", "338.15 K, 70000 Pa")
    assert visitor.dashboard.locator(".xtitle").text_content() == "Temperature t, °F"


def test_a_chart_is_saved_with_its_title_axes_and_labels(visitor):
    picture = ElementTree.fromstring(visitor.open("index.ipynb").download("Save as SVG"))
    assert {"Curves", "Diameter ratio β", "U′q, %", "total"} <= set(picture.itertext())
    assert visitor.download("Save as PNG").startswith(b"\x89PNG")
    with visitor.read().page.expect_download() as arriving:  # a chart in the text has no kernel to ask
        visitor.page.locator(".hl-lone").get_by_text("CSV").click()
    assert '"runs",100000,0.605\n' in Path(arriving.value.path()).read_text(encoding="utf-8")


def test_on_a_phone_the_headline_stays_in_sight_of_the_inputs(visitor):
    looks.resize(visitor.open("index.ipynb").click("The rest"), 390)
    visitor.click("Inputs ↓")
    for part in (visitor.control("Supply temperature"), visitor.dashboard.locator(".hl-metric").first):
        assert 0 <= part.bounding_box()["y"] < 800
    assert not looks.overflows(visitor) and not looks.overflows(visitor.click("Results ↑").click("Table"))


def test_a_dashboard_works_inside_a_box_that_starts_closed(visitor):
    visitor.page.goto(f"{visitor.address}/voila/render/boxed.ipynb")
    visitor.page.wait_for_selector(".hl-dashboard[data-frames]", state="attached")
    visitor.page.get_by_role("tab", name="B").click()
    assert visitor.dashboard.locator(".hl-plot .main-svg").first.bounding_box()["width"] > 600
    assert visitor.slide("Supply temperature", 90).metric("Temperature") == "90 °C"


def test_a_chart_out_of_sight_is_brought_up_to_date_too(visitor):
    visitor.open("index.ipynb").click("The rest").click("US")
    assert visitor.dashboard.locator(".ytitle").all_text_contents()[-2:] == ["Energy, MMBtu", "y"]


@pytest.mark.parametrize("points", [2, 19])
def test_curves_that_move_between_fixed_axes_end_as_if_drawn_afresh(visitor, points):
    shapes = """plot => [...plot.querySelectorAll('.scatterlayer path')].map(
        path => [path.getAttribute('d'), path.getAttribute('transform'), getComputedStyle(path).opacity])"""
    plot = visitor.open("curves.ipynb").dashboard.locator(".hl-plot")
    first = plot.evaluate(shapes)
    visitor.slide("Points", points).page.wait_for_url(lambda address: f"={points}" in address)
    moved = plot.evaluate(shapes)
    visitor.page.reload()
    visitor.settle()
    assert first != moved == plot.evaluate(shapes)
