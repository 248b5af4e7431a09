"""Thirty pages open at once: the server's memory, each page's own answer, and the kernels left when they close."""

import time

from iapws import IAPWS97
from playwright.sync_api import sync_playwright

from heatlib.course import lessons
from tests.benchmarks._timing import show
from tests.browser import driver

PAGES = 30


def own_answer(visitor, seat):
    """Give each page its own input. Return a check of it against iapws, for when all are set."""
    if "01-" in visitor.page.url:
        visitor.type("Supply temperature, °C", 100 + seat)
        expected = IAPWS97(P=0.8, T=373.15 + seat).h - IAPWS97(P=0.8, T=343.15).h
        return lambda: abs(visitor.type("Differential pressure Δp, kPa", 30).number("h1 − h2") - expected) < 0.06
    visitor.choose("station", "small-closed").type("pipes.return.volume_flow", seat + 1)
    hot, cold = IAPWS97(P=0.7, T=353.15), IAPWS97(P=0.5, T=323.15)
    expected = (seat + 1) / 3600 * cold.rho * (hot.h - cold.h) / 1e3
    return lambda: abs(visitor.click("All figures").number("Heat flow") / expected - 1) < 1e-5


def main():
    # Every lesson once, and the rest on the two whose answers are easy to check.
    names = [lesson.notebook for lesson in lessons()]
    names += (names[:2] * PAGES)[: PAGES - len(names)]
    with driver.heatlib() as (address, server), sync_playwright() as playwright:
        browser = driver.launch(playwright)
        visitors = [driver.Visitor(browser, address).open(name) for name in names]
        checks = [own_answer(v, seat) for seat, v in enumerate(visitors) if names[seat] in names[:2]]
        right = sum(check() for check in checks)
        kernels = server.children(recursive=True)
        memory = sum(process.memory_info().rss for process in (server, *kernels)) / 1e9
        for visitor in visitors:
            visitor.leave()
        start = time.monotonic()
        while len(left := server.children()) > 1 and time.monotonic() < start + 200:
            time.sleep(0.2)
        rows = [
            ("kernels", len(kernels), f">= {PAGES}"),
            ("resident memory of the server and its kernels, GB", memory, "<= 8"),
            ("pages with their own right answer", right, f">= {len(checks)}"),
            ("kernels left after closing, the spare among them", len(left), "<= 1"),
            ("seconds until then", time.monotonic() - start, ""),
        ]
    show("A class", rows)


if __name__ == "__main__":
    main()
