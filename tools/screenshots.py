"""Photograph a served lesson: each tab, and the whole text in slices. Run it as: python -m tools.screenshots 06 DIR"""

import argparse
import os
import re
from pathlib import Path

import platformdirs
from playwright.sync_api import sync_playwright

from heatlib._resources import NOTEBOOKS
from tests.browser import driver

HEIGHTS = {390: 844, 1366: 768, 1920: 1080}
SLICE = 1800  # px


def photograph_tabs(visitor: driver.Visitor, stem: str) -> None:
    titles = visitor.dashboard.locator('[data-action^="tab:"]').evaluate_all("all => all.map(t => t.dataset.action)")
    for number, action in enumerate(titles or ["tab:only"], 1):
        if titles:
            visitor.dashboard.locator(f'[data-action="{action}"]').first.dispatch_event("click")
        visitor.settle().page.evaluate("scrollTo(0, 0)")
        box = visitor.dashboard.first.bounding_box()
        name = re.sub(r"\W+", "-", action[4:])
        save(visitor, f"{stem}-tab{number}-{name}.png", 0, box["y"] + box["height"] + 10)


def photograph_text(visitor: driver.Visitor, stem: str) -> None:
    visitor.read()
    visitor.page.evaluate("scrollTo(0, 0)")
    box = visitor.page.locator(".hl-lesson").or_(visitor.page.locator("main")).last.bounding_box()
    for number, top in enumerate(range(0, int(box["height"]), SLICE), 1):
        side = max(0, box["x"] - 10)
        save(visitor, f"{stem}-text{number}.png", box["y"] + top, min(SLICE + 30, box["height"] - top), side)
    for fault in visitor.page.locator(".hl-failure, .hl-unread-math").all():
        print("FAULT:", fault.inner_text(), fault.get_attribute("title") or "")


def save(visitor: driver.Visitor, path: str, top: float, height: float, side: float = 0) -> None:
    clip = {"x": side, "y": top, "width": visitor.page.viewport_size["width"] - 2 * side, "height": height}
    visitor.page.screenshot(path=path, full_page=True, clip=clip)
    print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lesson", help="the start of a notebook's name")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--widths", type=int, nargs="+", default=[1366])
    parser.add_argument("--only", choices=["tabs", "text"])
    parser.add_argument("--query", default="", help="the page's address after the ?")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("HEATLIB_CACHE", platformdirs.user_cache_dir("heatlib"))
    name = next(NOTEBOOKS.glob(f"{options.lesson}*.ipynb")).name
    with driver.heatlib() as (address, _), sync_playwright() as playwright:
        visitor = driver.Visitor(driver.launch(playwright), address)
        visitor.page.set_default_timeout(600_000)
        visitor.page.goto(f"{address}/voila/render/{name}?{options.query}")
        for width in options.widths:
            visitor.page.set_viewport_size({"width": width, "height": HEIGHTS.get(width, 800)})
            stem = str(options.folder / f"{options.lesson}-{width}")
            if options.only != "text" and visitor.dashboard.count():
                photograph_tabs(visitor, stem)
            if options.only != "tabs" and width == options.widths[0]:
                photograph_text(visitor, stem)
        for problem in [*visitor.problems, *visitor.page.locator(".hl-top .hl-failure").all_inner_texts()]:
            print("FAULT:", problem)


if __name__ == "__main__":
    main()
