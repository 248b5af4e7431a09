import pytest
from playwright.sync_api import sync_playwright

from tests.browser import driver
from tests.support import missing_tool


@pytest.fixture(scope="module")
def browser():
    if not driver.find_chromium():
        missing_tool(driver.HOW_TO_GET_A_BROWSER)
    with sync_playwright() as playwright:
        yield driver.launch(playwright)


@pytest.fixture(scope="module")
def server(browser):
    with driver.heatlib() as (address, process):
        yield address, process


@pytest.fixture
def visitor(browser, server):
    """Every test also proves that its page logs no error and asks nothing of another host."""
    visitor = driver.Visitor(browser, server[0])
    yield visitor
    problems = list(visitor.problems)
    visitor.leave()
    assert not problems
