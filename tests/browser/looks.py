"""Checks of how the open tab of a dashboard looks."""

from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

WINDOWS = {390: 844, 1920: 1080, 1366: 768}
_CHECKS = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def resize(visitor, width):
    visitor.page.set_viewport_size({"width": width, "height": WINDOWS[width]})
    visitor.page.evaluate(
        "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"
    )
    visitor.page.wait_for_function(f"() => ({_CHECKS}).drawn()")


def overflows(visitor):
    """What reaches beyond the side of the dashboard, or scrolls inside itself."""
    return visitor.dashboard.first.evaluate(f"(root) => ({_CHECKS}).overflows(root)")


def crossings(visitor):
    return visitor.dashboard.first.evaluate(f"(root) => ({_CHECKS}).crossings(root)")


def barriers(visitor, part):
    """What axe-core finds serious or critical in `part` of the page."""
    found = Axe().run(visitor.page, context=part).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    return [f"{fault['id']}: {node['html'][:120]}" for fault in serious for node in fault["nodes"][:3]]
