"""Write the landing page's cards, and photograph the lessons for them and for the README.

Run it as: python -m tools.make_landing_page
"""

from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

from heatlib._resources import NOTEBOOKS
from heatlib.course import Lesson, lessons
from tests.browser import driver

DOCS = Path(__file__).parents[1] / "docs"
# The tab that shows a lesson best, where that is not its first.
TABS = {4: "Monte Carlo", 8: "Error map", 9: "Figures"}
# The README's pictures: the lesson, its tab, and the lists to set.
USES = {
    "learn": (1, None, {}),
    "research": (8, "How many terms", {}),
    "design": (12, None, {"Second input": "pipes.*.meter.bore", "Result": "heat_flow_uncertainty"}),
}
SUBJECT = ".hl-output > svg, .hl-plot, .hl-lesson svg[role=img], .js-plotly-plot"


def card(lesson: Lesson) -> str:
    *first, last = map(str, lesson.needs or [""])
    needs = f"after {', '.join(first)}{' and ' * bool(first)}{last}" if last else "start here"
    time = f"{lesson.minutes} min" if lesson.minutes < 120 else f"{lesson.minutes / 60:g} h"
    picture = f'<img src="pictures/{Path(lesson.notebook).stem}.png" alt="" width="300">'
    words = f"<b>{lesson.number}. {lesson.title}</b><br>{lesson.question}<br><small>About {time} · {needs}</small>"
    return f'<a href="{lesson.notebook}">{picture}{words}<br></a>'


def cards() -> str:
    return "\n".join(['<div class="hl-course">', *map(card, lessons()), "</div>"])


def photograph(visitor: driver.Visitor, lesson: Lesson, tab: str | None, lists: dict[str, str], path: Path) -> None:
    visitor.page.goto(f"{visitor.address}/voila/render/{lesson.notebook}")
    if visitor.dashboard.count():
        visitor.settle()
    if tab:
        visitor.click(tab)
    for name, value in lists.items():
        visitor.choose(name, value)
    subject = visitor.page.locator(SUBJECT).first
    subject.scroll_into_view_if_needed()
    visitor.page.wait_for_timeout(1000)  # a chart draws once it is in sight
    subject.screenshot(path=path)


def main() -> None:
    page = nbformat.read(NOTEBOOKS / "index.ipynb", 4)
    next(cell for cell in page.cells if "hl-course" in cell.source).source = cards()
    nbformat.write(page, NOTEBOOKS / "index.ipynb")
    with driver.heatlib() as (address, _), sync_playwright() as playwright:
        browser = driver.launch(playwright)
        small, large = (driver.Visitor(browser, address, 560, 1200, scale) for scale in (0.8, 1))
        for lesson in lessons():
            path = NOTEBOOKS / "pictures" / Path(lesson.notebook).with_suffix(".png")
            photograph(small, lesson, TABS.get(lesson.number), {}, path)
        large.page.set_viewport_size({"width": 860, "height": 900})
        for name, (number, tab, lists) in USES.items():
            photograph(large, lessons()[number - 1], tab, lists, DOCS / f"{name}.png")


if __name__ == "__main__":
    main()
