"""What a served page does with a notebook: a lesson, one that runs whole, and one with ordinary ipywidgets."""

import os
import signal
from urllib.parse import urlsplit

import psutil
import pytest

from tests.browser import driver, exercises, own_notebooks

BOXED = "import ipywidgets\nipywidgets.VBox([ipywidgets.Label('In a box'), Dashboard(view).widget])"
FIGURE_WIDGET = """
import numpy as np, plotly.graph_objects as go
figures = [go.FigureWidget(go.Bar(y=[1])) for _ in range(2)]
for figure in figures:
    figure.data[0].y = np.arange(1, 4)  # before it is shown, which a box would lose
ipywidgets.VBox(figures)
"""
PLAIN = """
import ipywidgets, plotly.graph_objects as go
side, doubled = ipywidgets.IntSlider(3, max=10, description="Side"), ipywidgets.Checkbox(description="Doubled")
power = ipywidgets.Dropdown(options={"area": 2, "volume": 3}, description="Measure")
answer, figure = ipywidgets.HTML(), go.FigureWidget(go.Bar(y=[0]))
def update(_=None):
    side.max = 5 if power.value == 3 else 10
    figure.data[0].y = [size := side.value**power.value * (1 + doubled.value)]
    answer.value = f"<b>It is {size}.</b>"
for control in (side, power, doubled):
    control.observe(update, "value")
update()
"""
IN_A_BOX = ("ipywidgets.VBox([ipywidgets.HBox([side, power, doubled]), answer, figure])",)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    definitions = "start = 3" + own_notebooks.START + own_notebooks.VIEW
    return own_notebooks.write(
        tmp_path_factory.mktemp("мої зошити"),
        boxed=["# Boxed", (definitions + BOXED,), (FIGURE_WIDGET,)],
        plain=["# Plain", (PLAIN, "dashboard"), IN_A_BOX],
        clicked=["# Clicked", (PLAIN + "figure.data[0].on_click(print)\npass", "dashboard"), IN_A_BOX],
        broken=["# Broken", ("print('Before')",), ("1 / 0",), ("print('After')",), "The last words."],
    )


@pytest.fixture(scope="module")
def server(browser, folder):
    with driver.heatlib("serve", "--notebooks", folder) as started:
        yield started


def test_a_lesson_runs_only_its_dashboard_and_shows_the_rest_below_it(visitor):
    requests = []
    visitor.page.on("request", lambda request: requests.append(urlsplit(request.url).path))
    assert visitor.open("lesson.ipynb").metric("Cells run") == "tagged"
    assert visitor.slide("Side", 5).metric("Result") == "25"
    assert visitor.download("Save").decode() == "сторона 5"
    lesson = visitor.read().locator(".hl-lesson")
    assert lesson.bounding_box()["y"] > visitor.dashboard.bounding_box()["y"]
    assert "The note says one" in lesson.inner_text()
    assert lesson.locator("math mfrac").count() == lesson.locator(".scatterlayer .trace").count() == 1
    assert lesson.locator(".pielayer .slice").count() == 2
    assert lesson.locator(".hl-source .k").first.evaluate("word => getComputedStyle(word).color") != "rgb(31, 41, 51)"
    exercises.answer_wrongly_and_then_rightly(visitor.page)
    assert not [path for path in requests if path.startswith("/voila/static")]


def test_a_lesson_s_outputs_are_kept_until_something_that_they_rest_on_changes(visitor, folder):
    def says():
        return visitor.open("kept.ipynb").read().locator(".hl-printed").inner_text().split()

    def write(word):
        shown = f"import helper\nprint({word!r}, helper.word, Path('word.txt').read_text(), os.getpid())"
        definitions = "start = 3" + own_notebooks.START + own_notebooks.VIEW
        own_notebooks.write_notebook(
            folder / "kept.ipynb", [(definitions, "dashboard"), (shown,), ("Dashboard(view)",)]
        )

    write("notebook")
    (folder / "helper.py").write_text("word = 'module'")
    (folder / "word.txt").write_text("file")
    first = says()
    assert first[:3] == ["notebook", "module", "file"]
    assert says() == first  # the same process printed it
    # The page opened on the kept frame, and its controls now reach the page's own kernel.
    assert visitor.slide("Side", 4).metric("Result") == "16"
    assert visitor.metric("Process") != first[3] and visitor.dashboard.count() == 1
    (folder / "word.txt").write_text("text")
    assert says()[:3] == ["notebook", "module", "text"]
    (folder / "helper.py").write_text("word = 'library'")
    assert says()[:3] == ["notebook", "library", "text"]
    write("edited")
    assert says()[0] == "edited"


def test_a_slow_lesson_does_not_hold_up_its_dashboard(visitor, folder):
    slow = "import time\nwhile not Path('go').exists():\n    time.sleep(0.1)\nprint('At last')"
    definitions = "start = 3" + own_notebooks.START + own_notebooks.VIEW
    own_notebooks.write_notebook(folder / "slow.ipynb", [(definitions, "dashboard"), (slow,), ("Dashboard(view)",)])
    assert visitor.open("slow.ipynb").slide("Side", 6).metric("Result") == "36"
    assert not visitor.page.locator(".hl-printed").count()
    (folder / "go").touch()
    assert visitor.read().locator(".hl-printed").inner_text().strip() == "At last"


def test_a_notebook_without_tags_runs_whole_and_a_failure_is_named(visitor):
    assert visitor.open("whole.ipynb").slide("Side", 7).metric("Result") == "49"
    assert visitor.read().locator(".hl-source").all_inner_texts() == ["print('Below', 6 * 7)"]
    assert "Below 42" in visitor.read().inner_text()
    visitor.page.goto(f"{visitor.address}/voila/render/broken.ipynb")
    text = visitor.read().inner_text()
    assert all(part in text for part in ("Before", "ZeroDivisionError", "The last words")) and "After" not in text


def test_ordinary_widgets_work_and_come_back_from_the_address(visitor, server):
    page = visitor.page
    page.goto(f"{visitor.address}/voila/render/widgets.ipynb")
    page.get_by_text("Product 42 line").wait_for()
    page.get_by_label("Shape").select_option(label="square")
    page.get_by_label("Factor").fill("3")
    page.get_by_label("Factor").press("Enter")
    page.get_by_text("Product 63 square").wait_for()
    page.wait_for_selector(".scatterlayer .trace", state="attached")
    with page.expect_navigation():  # it starts anew when its kernel has gone
        max(server[1].children(), key=psutil.Process.create_time).terminate()
    page.get_by_text("Product 63 square").wait_for()
    page.wait_for_selector(".scatterlayer .trace", state="attached")
    assert page.get_by_label("Factor").input_value() == "3"


def test_a_dashboard_works_inside_a_box_beside_figure_widgets(visitor):
    assert visitor.open("boxed.ipynb").slide("Side", 8).metric("Result") == "64"
    assert visitor.page.get_by_text("In a box").is_visible()
    visitor.page.wait_for_function("document.querySelectorAll('.barlayer .point').length === 6")
    visitor.page.set_viewport_size({"width": 390, "height": 800})
    visitor.page.wait_for_function("[...document.querySelectorAll('.main-svg')].every(one => one.clientWidth <= 390)")


def test_a_page_whose_kernel_is_killed_comes_back_with_its_inputs(visitor):
    process = visitor.open("lesson.ipynb").slide("Side", 5).upload("Open", "a.bin", b"\1\2\3").metric("Process")
    os.kill(int(process), signal.SIGTERM)
    assert driver.comes_true(lambda: visitor.metric("Process") != process)
    assert [visitor.settle().metric(label) for label in ("Result", "Sum of bytes")] == ["25", "6"]


def test_input_that_ends_every_kernel_is_left_behind(visitor):
    visitor.open("whole.ipynb").slide("Side", 5)
    with visitor.page.expect_navigation(wait_until="load"):
        visitor.dashboard.get_by_role("button", name="Crash").click()
    assert visitor.settle().metric("Result") == "25"


def test_inputs_survive_a_restart_of_the_server(browser, folder):
    command, upload = ("serve", "--notebooks", folder, "--token", "class-7"), bytes([1]) * 11_000_000
    with driver.heatlib(*command) as (address, _):
        visitor = driver.Visitor(browser, address).open("whole.ipynb?token=class-7")
        downloads = []
        visitor.page.on("download", lambda download: downloads.append(download))
        visitor.slide("Side", 4).slide("Side", 5).upload("Open", "a.bin", upload).click("Perimeter").download("Save")
        assert "token" not in visitor.page.url
    visitor.page.get_by_text("The connection to Python was lost").wait_for()
    assert visitor.dashboard.get_attribute("data-live") is None
    visitor.control("Side").get_by_role("slider").fill("6")  # while nobody is listening
    with driver.heatlib(*command, port=urlsplit(address).port):
        assert [visitor.settle().metric(label) for label in ("Result", "Sum of bytes")] == ["24", "11000000"]
        assert visitor.slide("Side", 7).metric("Result") == "28"
        assert not visitor.page.locator(".hl-banner").count() and len(downloads) == 1
        visitor.leave()


def test_a_box_of_plain_widgets_is_served_as_a_dashboard(visitor):
    assert not visitor.open("plain.ipynb").page.evaluate("heatlib.line.heavy")
    assert "It is 49." in visitor.slide("Side", 7).dashboard.inner_text()
    assert "It is 125." in visitor.choose("Measure", "1").dashboard.inner_text()  # the callback has cut the side to 5
    assert visitor.control("Side").get_by_role("textbox").input_value() == "5"
    visitor.control("Doubled").get_by_role("checkbox").check()
    visitor.settle().page.reload()
    assert "It is 250." in visitor.settle().dashboard.inner_text()
    visitor.page.wait_for_function("document.querySelector('.hl-top .js-plotly-plot')?._fullData[0].y[0] == 250")


def test_a_figure_that_takes_clicks_gets_its_script_back_in_a_spare_kernel(browser, folder):
    with driver.heatlib("serve", "--notebooks", folder, spares=1) as (address, _):
        page = driver.Visitor(browser, address).page
        page.goto(f"{address}/voila/render/clicked.ipynb")
        page.get_by_role("checkbox").check()
        page.wait_for_function("document.querySelector('.widget-vbox .js-plotly-plot')?._fullData?.[0].y[0] == 18")
        page.close()
