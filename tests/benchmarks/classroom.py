"""Thirty pages opened in the same second: when the last is live, each one's own answer, and the server's memory.

An argument gives another number of pages.
"""

import re
import sys
import time

from playwright.sync_api import sync_playwright

from heatlib._resources import NOTEBOOKS
from heatlib.course import lessons
from heatlib.workbook._server import _notebook
from tests.benchmarks._timing import show
from tests.browser import driver

WATCH = """new MutationObserver((_, watch) => {
  if (document.querySelector(".hl-dashboard[data-live]")) window.live ??= Date.now();
  if (window.live) watch.disconnect();
}).observe(document, { subtree: true, childList: true, attributeFilter: ["data-live"] })"""
# Students' own machines would draw the figures in the lessons' text; here thirty browsers share the server's cores.
NO_LESSON = """; const ask = fetch;
window.fetch = (url, ...rest) => (`${url}`.includes("/outputs/") ? new Promise(() => {}) : ask(url, ...rest));"""
# Moves the first slider by a number of notches; returns its key and its value.
SLIDE = """(root, notches) => {
  const slider = [...root.querySelectorAll("[type=range]")].find((one) => !one.closest("[hidden]"));
  if (!slider) return null;
  slider.stepUp(notches);
  slider.dispatchEvent(new Event("input"));
  return [slider.closest("[data-key]").dataset.key, slider.value];
}"""
METRICS = "all => all.map(card => [card.dataset.metric, card.querySelector('b').textContent])"


def is_right(visitor, name, moved):
    """The page shows what the same dashboard gives here, with no server, for that page's own input."""
    *definitions, last = _notebook.read(NOTEBOOKS / name).dashboard_sources()
    names = {}
    exec("\n".join([*definitions, last]), names)
    if "view" not in names:  # plain ipywidgets
        names["supply"].value = int(moved[1])
        answer = re.sub("<.*?>", "", names["answer"].value)
        return answer in visitor.settle().dashboard.inner_text() and not visitor.problems
    dashboard = names["Dashboard"](names["view"])
    expected = (dashboard.set(*moved) if moved else dashboard).metrics
    shown = dict(visitor.settle().dashboard.locator("[data-metric]").evaluate_all(METRICS))
    return bool(shown) and shown.items() <= expected.items() and not visitor.problems


def main(pages=30):
    names = ([lesson.notebook for lesson in lessons()] * pages)[:pages]
    with driver.heatlib(spares=None) as (address, server), sync_playwright() as playwright:
        browser = driver.launch(playwright)
        visitors = [driver.Visitor(browser, address) for _ in names]
        bell = 1000 * (time.time() + 2 + pages / 10)
        for visitor, name in zip(visitors, names, strict=True):
            visitor.page.set_default_timeout(600_000)
            visitor.page.add_init_script(WATCH + NO_LESSON)
            open_at_bell = "([to, bell]) => void setTimeout(() => location.assign(to), bell - Date.now())"
            visitor.page.evaluate(open_at_bell, [f"{address}/voila/render/{name}", bell])
        live = []
        for visitor in visitors:
            live.append((visitor.page.wait_for_function("window.live", polling=500).json_value() - bell) / 1e3)
            print(f"[{len(live)}/{pages}] live after {live[-1]:.1f} s", file=sys.stderr, flush=True)
        opened = [visitor.page.evaluate("performance.timeOrigin") / 1e3 for visitor in visitors]
        moved = [visitor.dashboard.evaluate(SLIDE, 1 + seat // len(lessons())) for seat, visitor in enumerate(visitors)]
        right = 0
        for seat, page in enumerate(zip(visitors, names, moved, strict=True), 1):
            right += (verdict := is_right(*page))
            print(f"[{seat}/{pages}] {page[1]} is {'right' if verdict else 'WRONG'}", file=sys.stderr, flush=True)
        memory = sum(process.memory_info().rss for process in (server, *server.children(recursive=True))) / 1e9
        for visitor in visitors:
            visitor.leave()
        driver.comes_true(lambda: len(server.children()) <= 2)
        rows = [
            ("pages opened within, s", max(opened) - min(opened), "<= 1"),
            ("the first is live after, s", min(live), ""),
            ("the last is live after, s", max(live), ""),
            ("pages with their own right answer", right, f">= {pages}"),
            ("resident memory of the server and its kernels, GB", memory, "<= 8"),
            (
                "kernels left after closing: the spares",
                len(server.children()),
                "<= 2",
            ),
        ]
    show("A class", rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
