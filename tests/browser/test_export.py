"""The static site, opened from a folder."""

import pytest

from heatlib import cli
from tests.browser import driver, exercises, own_notebooks
from tests.support import run_json


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, site = own_notebooks.write(tmp_path_factory.mktemp("notebooks")), tmp_path_factory.mktemp("курс 1")
    (folder / "whole.ipynb").unlink()
    assert cli.main(["export", str(site), "--notebooks", str(folder)]) == 0
    return site


@pytest.fixture
def reader(browser, site):
    reader = driver.Visitor(browser, site.as_uri())
    yield reader
    reader.leave()
    assert not reader.problems


def test_a_lesson_has_its_tabs_equations_figures_and_exercises(reader):
    page = reader.page
    page.goto(f"{reader.address}/index.html")
    assert page.get_by_alt_text("A dot").evaluate("picture => picture.naturalWidth") == 9
    page.get_by_role("link", name="A lesson").click()
    assert "the controls do not move" in page.locator(".hl-still-note").inner_text()
    assert reader.metric("Result") == "9"
    assert reader.control("Side").get_by_role("slider").is_disabled()
    for tab, result in (("Perimeter", "12"), ("Area", "9")):
        reader.dashboard.get_by_role("button", name=tab, exact=True).click()
        assert driver.comes_true(lambda result=result: reader.metric("Result") == result)
    lesson = reader.read().locator(".hl-lesson")
    assert lesson.locator("math mfrac").count() == 1 and lesson.locator(".pielayer .slice").count() == 2
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == ["loaded"]

    plot = lesson.locator(".hl-plot")
    plot.scroll_into_view_if_needed()
    width = "plot => plot.layout.xaxis.range[1] - plot.layout.xaxis.range[0]"
    before, box = plot.evaluate(width), plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 250, box["y"] + 150, steps=3)
    page.mouse.up()
    assert driver.comes_true(lambda: plot.evaluate(width) < before / 2)

    exercises.answer_wrongly_and_then_rightly(page)
    page.get_by_role("link", name="home").click()
    assert page.url.endswith("/index.html")


def test_ordinary_widgets_leave_their_values_and_their_figure(reader):
    reader.page.goto(f"{reader.address}/widgets.html")
    text = reader.read().inner_text()
    assert all(part in text for part in ("Factor 2", "Shape line", "Product 42 line"))
    assert reader.page.locator(".scatterlayer .trace").count() == 1


def test_only_an_earlier_export_is_replaced_and_a_failure_writes_no_page(tmp_path, capsys):
    def export(target):
        status, answer = run_json(capsys, "export", target, "--notebooks", tmp_path)
        return status, [finding["code"] for finding in answer["findings"]]

    own_notebooks.write_notebook(tmp_path / "index.ipynb", ["# Mine"])
    assert export(tmp_path / "site") == export(tmp_path / "site") == (0, [])
    (tmp_path / "index.html").write_text("My home page")
    assert export(tmp_path) == export(tmp_path / "index.html") == (1, ["unwritable-file"])
    assert (tmp_path / "index.html").read_text() == "My home page"
    own_notebooks.write_notebook(tmp_path / "index.ipynb", ["![A dot](dot.png)"])
    (tmp_path / "album").mkdir()
    for path in (tmp_path / "dot.png", tmp_path / "album/dot.png"):
        path.write_text(path.parent.name)
    assert export(tmp_path / "album") == (1, ["unwritable-file"])
    assert (tmp_path / "album/dot.png").read_text() == "album"
    own_notebooks.write_notebook(tmp_path / "broken.ipynb", [("1 / 0",)])
    assert export(tmp_path / "other") == (1, ["notebook-failed"])
    assert not list((tmp_path / "other").iterdir())
