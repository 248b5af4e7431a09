"""Speed as felt in Chromium: every lesson beside a one-figure notebook on stock Voila with FigureWidget.

Arguments name lessons, as in "02 06"; --rounds N takes the median of N visits. The browser's cache and the server's
start empty.
"""

import argparse
import contextlib
import math
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from playwright.sync_api import sync_playwright

from heatlib.course import lessons
from tests.benchmarks._timing import show
from tests.browser import driver, own_notebooks

STOCK = """
import ipywidgets, numpy as np, plotly.graph_objects as go
x = np.linspace(0, 10, 500)
figure, slider = go.FigureWidget(go.Scatter(x=x, y=np.sin(x))), ipywidgets.FloatSlider(1, min=0, max=5)
slider.observe(lambda change: figure.data[0].update(y=np.sin(change.new * x)), "value")
ipywidgets.VBox([slider, figure])
"""
WATCH = """new MutationObserver((_, watch) => {
  if (document.querySelector(".js-plotly-plot :is(.trace, .hm, .contour), .hl-outputs svg[viewBox]"))
    window.firstPlot ??= performance.now();
  if (document.querySelector(".hl-dashboard[data-live]")) window.live ??= performance.now();
  if (window.live && window.firstPlot) watch.disconnect();
}).observe(document, { subtree: true, childList: true, attributeFilter: ["data-live"] })"""
# Moves a control a notch at a time, and times each from the event to the frame painted after the redraw. The control is
# an ipywidgets slider, or else the first of a tab's sliders, or else the first of its lists.
REDRAWS = """async (count) => {
  const root = document.querySelector(".hl-dashboard[data-live]"), handle = document.querySelector(".noUi-handle");
  const shown = (selector) => [...root.querySelectorAll(selector)].filter((one) => !one.closest("[hidden]"));
  const lists = root && shown(".hl-choice-control select").filter((one) => one.length > 1);
  const control = handle ?? shown("[type=range]")[0] ?? lists[0], times = [], chosen = control?.selectedIndex;
  const way = control?.valueAsNumber > (Number(control?.min) + Number(control?.max)) / 2 ? -1 : 1;
  const curves = () => [...document.querySelectorAll(".main-svg .trace path")].map((path) => path.getAttribute("d"));
  const state = () => (handle ? curves().join() : root.dataset.frames);
  const pause = (ms) => new Promise((next) => setTimeout(next, ms));
  for (let n = 0; control && n < count; n++) {
    const before = state(), start = performance.now();
    if (handle) handle.dispatchEvent(new KeyboardEvent("keydown", { key: n < count / 2 ? "ArrowRight" : "ArrowLeft" }));
    else if (control.type === "range") control.stepUp(n < count / 2 ? way : -way);
    else control.selectedIndex = (chosen + ((n + 1) % 2)) % control.length;
    if (!handle) control.dispatchEvent(new Event(control.type === "range" ? "input" : "change"));
    while (state() === before && performance.now() < start + 20000) await pause(2);
    if (state() === before) return [Infinity];
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
    await pause(40);
  }
  return times;
}"""


def visit(browser, address, notebook):
    """Open a page with an empty cache."""
    visitor = driver.Visitor(browser, address, width=1366, height=768)
    visitor.page.add_init_script(WATCH)
    # Stock pages ask a CDN for icons. Failing that at once can only make them faster.
    network = visitor.page.context.new_cdp_session(visitor.page)
    network.send("Network.enable")
    network.send("Network.setBlockedURLs", {"urls": ["https://*"]})
    visitor.page.goto(f"{address}/voila/render/{notebook}", wait_until="commit")
    return visitor


def seconds_until(visitor, moment):
    return visitor.page.wait_for_function(f"window.{moment}", polling=100).json_value() / 1e3


def wait_for_spares(server, taken):
    """A reader takes longer over two pages than the server takes to replace their kernels."""
    log = Path(server.cwd(), "log")
    assert driver.comes_true(lambda: log.read_text(encoding="utf-8").count("A spare kernel is ready") >= 2 + taken)


def open_stock(browser, address, times):
    """Now and then the stock figure never follows its slider. Such a visit would flatter us, and is made again."""
    for _ in range(3):
        visitor = visit(browser, address, "stock.ipynb")
        first_plot = seconds_until(visitor, "firstPlot")
        if math.isfinite(sum(visitor.page.evaluate(REDRAWS, 10))):
            times["first plot"].append(first_plot)
            return visitor
        visitor.leave()
    sys.exit("The stock page's figure did not redraw, so there is nothing to compare with.")


def measure_lesson(visitor, times, peer, peer_times):
    """The stock page redraws right after each of our tabs, so that a busy spell slows both alike."""
    times["live"].append(seconds_until(visitor, "live"))
    if visitor.settle().page.evaluate("'firstPlot' in window"):  # a first tab may be a table
        times["first plot"].append(seconds_until(visitor, "firstPlot"))
    for tab in visitor.dashboard.locator('[data-action^="tab:"]').all_inner_texts() or [""]:
        if tab:
            visitor.click(tab)
        if redraws := visitor.page.evaluate(REDRAWS, 6):
            peer_times["redraw"].append(theirs := statistics.median(peer.page.evaluate(REDRAWS, 4)))
            times[f"redraw {tab}".strip()].append(statistics.median(redraws) / theirs)


def measure(names, rounds):
    stock, ours, taken, began = defaultdict(list), defaultdict(lambda: defaultdict(list)), 0, time.monotonic()
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        own_notebooks.write_notebook(Path(folder, "stock.ipynb"), [(STOCK,)])
        browser = driver.launch(stack.enter_context(sync_playwright()))
        address, server = stack.enter_context(driver.heatlib(spares=None))
        theirs, _ = stack.enter_context(driver.running(sys.executable, "-m", "voila", folder, "--Voila.ip=127.0.0.1"))
        # Backwards, so that no lesson has been run as "the next" before its own first visit.
        turns, peer = [*enumerate(names)][::-1] * rounds, None
        for turn, (at, name) in enumerate(turns):
            wait_for_spares(server, taken)
            if turn % 6 == 0:  # between ours, so that a busy spell slows both alike
                if peer:
                    peer.leave()
                peer = open_stock(browser, theirs, stock)
            measure_lesson(visitor := visit(browser, address, name), ours[name], peer, stock)
            following = names[(at + 1) % len(names)]
            visitor.page.goto(f"{address}/voila/render/{following}", wait_until="commit")
            ours[following]["next"].append(seconds_until(visitor, "live"))
            visitor.leave()
            taken += 2
            print(f"[{turn + 1}/{len(turns)}] {name}, {time.monotonic() - began:.0f} s", file=sys.stderr, flush=True)
    return stock, ours


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*")
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    names = [one.notebook for one in lessons() if not options.lessons or one.notebook[:2] in options.lessons]
    stock, ours = measure(names, options.rounds)
    plot, redraw = statistics.median(stock["first plot"]), statistics.median(stock["redraw"])
    rows = [("Stock Voila: first plot, s", plot, ""), ("    redraw, ms", redraw, "")]
    for name in names:
        medians = {what: statistics.median(times) for what, times in ours[name].items() if times}
        rows.append((f"{name}: live ÷ stock's first plot", medians.pop("live") / plot, "<= 0.25"))
        if "first plot" in medians:
            rows.append(("    first plot ÷ the same", medians.pop("first plot") / plot, "<= 0.1667"))
        rows.append(("    live as the next lesson ÷ the same", medians.pop("next") / plot, "<= 0.1"))
        rows += [(f"    {what} ÷ stock's", ratio, "<= 2") for what, ratio in medians.items()]
    show("Pages", rows)


if __name__ == "__main__":
    main()
