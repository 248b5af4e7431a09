"""Photograph the dashboards for the landing page and the README. Run it as: python -m tools.make_pictures"""

from pathlib import Path

from playwright.sync_api import sync_playwright

from heatlib.course import lessons
from tests.browser import driver

ROOT = Path(__file__).parents[1]
# The tab that shows a lesson best, where that is not its first.
TABS = {"04": "Monte Carlo", "07": "Pareto front"}
BARE = ".hl-metrics, .hl-chart figcaption, .legend, .modebar { visibility: hidden }"


def main() -> None:
    (ROOT / "notebooks/pictures").mkdir(exist_ok=True)
    with driver.heatlib() as (address, _), sync_playwright() as playwright:
        browser = driver.launch(playwright)
        for lesson in lessons():
            number, visitor = lesson.notebook[:2], driver.Visitor(browser, address, width=860, scale=0.8)
            visitor.open(lesson.notebook)
            if number in TABS:
                visitor.click(TABS[number])
            subject = visitor.dashboard.locator(
                ".hl-output > svg" if number in ("02", "10") else ".hl-plot .cartesianlayer"
            )
            subject.first.screenshot(
                path=ROOT / "notebooks/pictures" / Path(lesson.notebook).with_suffix(".png"), style=BARE
            )
            visitor.leave()
        driver.Visitor(browser, address, height=720).open("02-station.ipynb").page.screenshot(
            path=ROOT / "docs/station.png"
        )


if __name__ == "__main__":
    main()
