"""The lessons in JupyterLab."""

import pytest

from tests.browser import jupyterlab
from tests.browser.exercises import answer_wrongly_and_then_rightly


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    with jupyterlab.serving(tmp_path_factory.mktemp("lab")) as address:
        yield address


def test_an_exercise_is_marked(browser, address):
    visitor = jupyterlab.run_all(browser, address, "01-how-meters-work.ipynb")
    answer_wrongly_and_then_rightly(visitor.page)
    visitor.page.close()


def test_a_dashboard_is_live(browser, address):
    """11.4142 MW: Byts 2020, figure 4.6."""
    visitor = jupyterlab.run_all(browser, address, "02-station.ipynb", height=2400)
    visitor.dashboard.last.scroll_into_view_if_needed()
    assert visitor.settle().metric("Heat flow") == "11.4142 MW"
    assert visitor.type("pipes.supply.meter.dp", 0).metric("Flow in supply") == "0 t/h"
    assert visitor.dashboard.locator(".hl-plot .scatterlayer .trace").count() > 0
    visitor.page.close()
