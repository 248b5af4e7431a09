"""Speed as felt in Chromium: each dashboard beside a one-figure notebook on stock Voila with FigureWidget."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

from heatlib.course import lessons
from tests.benchmarks._timing import show
from tests.browser import driver

ROUNDS = 5
STOCK = """
import ipywidgets, numpy as np, plotly.graph_objects as go
x = np.linspace(0, 10, 500)
figure, slider = go.FigureWidget(go.Scatter(x=x, y=np.sin(x))), ipywidgets.FloatSlider(1, min=0, max=5)
slider.observe(lambda change: figure.data[0].update(y=np.sin(change.new * x)), "value")
ipywidgets.VBox([slider, figure])
"""
# The control that drives a dashboard's first tab, where that is not its first slider.
CONTROLS = {"09": "Verdict"}
# Moves a control a notch at a time, and times each from the event to the frame painted after the redraw.
REDRAWS = """async (row) => {
  const root = row.closest(".hl-dashboard"), slider = row.querySelector("[type=range]:not([hidden])"), times = [];
  for (let n = 0; n < 15; n++) {
    const start = performance.now(), frames = root.dataset.frames;
    if (slider) n < 8 ? slider.stepUp() : slider.stepDown();
    else row.querySelector("select").selectedIndex = (n + 1) % 2;
    (slider ?? row.querySelector("select")).dispatchEvent(new Event(slider ? "input" : "change"));
    while (root.dataset.frames === frames) await new Promise((next) => setTimeout(next, 2));
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
    await new Promise((rested) => setTimeout(rested, 150));
  }
  return times;
}"""
WATCH = """new MutationObserver(() => {
  if (document.querySelector(".js-plotly-plot :is(.trace, .hm)")) window.firstPlot ??= performance.now();
  if (document.querySelector(".hl-dashboard[data-live]")) window.live ??= performance.now();
}).observe(document, { subtree: true, childList: true, attributeFilter: ["data-live"] })"""


def visit(browser, address, notebook):
    """Open a page with an empty cache; return its visitor, and the seconds to its first plot."""
    time.sleep(2)  # for the last page's kernel to end
    visitor = driver.Visitor(browser, address)
    visitor.page.add_init_script(WATCH)
    # Stock pages ask a CDN for icons. Failing that at once can only make them faster.
    network = visitor.page.context.new_cdp_session(visitor.page)
    network.send("Network.enable")
    network.send("Network.setBlockedURLs", {"urls": ["https://*"]})
    visitor.page.goto(f"{address}/voila/render/{notebook}", wait_until="commit")
    return visitor, visitor.page.wait_for_function("window.firstPlot", polling=200).json_value() / 1e3


def main(wanted):
    names = [lesson.notebook for lesson in lessons() if not wanted or lesson.notebook[:2] in wanted]
    first, live, redraws, stock, cold = {}, {}, {}, [], []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(STOCK)], metadata=kernel)
        nbformat.write(notebook, Path(folder, "stock.ipynb"))
        browser, voila = driver.launch(playwright), (sys.executable, "-m", "voila", folder, "--Voila.ip=127.0.0.1")
        for _ in range(ROUNDS):
            with driver.heatlib() as (ours, _), driver.running(*voila) as (theirs, _):
                # A server's very first page finds no spare kernel, like one opened in the same moment as another.
                visitor, took = visit(browser, ours, names[-1])
                cold.append(took)
                visitor.settle().leave()
                time.sleep(3)
                for turn, name in enumerate(names):
                    if turn % 4 == 0:  # between ours, so that a busy spell slows both alike
                        visitor, took = visit(browser, theirs, "stock.ipynb")
                        stock.append(took)
                        visitor.leave()
                    visitor, took = visit(browser, ours, name)
                    first.setdefault(name, []).append(took)
                    live.setdefault(name, []).append(visitor.settle().page.evaluate("window.live") / 1e3)
                    visitor.page.wait_for_function(
                        "!document.querySelector('.hl-prose:nth-last-of-type(1)').innerText.includes('$')"
                    )
                    time.sleep(2)
                    slid = visitor.dashboard.locator(".hl-control", has=visitor.page.get_by_role("slider")).first
                    row = visitor.control(CONTROLS[name[:2]]) if name[:2] in CONTROLS else slid
                    redraws.setdefault(name, []).extend(row.evaluate(REDRAWS))
                    visitor.leave()
    rows = [("stock Voila: first plot, s", (usual := statistics.median(stock)), "")]
    for name in names:
        rows += [
            (f"{name}: first plot, s", statistics.median(first[name]), f"<= {usual / 3:.2f}"),
            ("    controls live, s", statistics.median(live[name]), ""),
            ("    redraw, ms", statistics.median(redraws[name]), "<= 150"),
        ]
    show("Pages", [*rows, (f"{names[-1]} with no spare kernel: first plot, s", statistics.median(cold), "")])


if __name__ == "__main__":
    main(sys.argv[1:])
