"""A dashboard in a batch run: every tab's results, as outputs that need no kernel to be seen."""

from dataclasses import replace
from functools import cache

from markupsafe import Markup

from heatlib.charts import _notebook
from heatlib.findings import InputError
from heatlib.workbook._kit import _frame
from heatlib.workbook._kit._assets import STYLES
from heatlib.workbook._kit._page import Page, Session, Spec


def display(view: _frame.View, session: Session, page: Page) -> None:
    """Show `page` and the view's other tabs. Bad input stops the job, so that it cannot pass for a result."""
    if page._refused:
        raise InputError(*page._refused)
    _include_style()
    shown = set()
    for title in page._tabs or [""]:
        if title:
            _show_html(Markup("<h3>{}</h3>").format(title))
        tab = _frame.run(view, replace(session, values=session.values | {"tab": title})) if title else page
        for spec in tab._outputs:
            # A headline or a warning that every tab repeats is shown once.
            if (
                spec["kind"] != "tabs"
                and (content := spec["html"] if "html" in spec else spec["source"].to_json()) not in shown
            ):
                shown.add(content)
                _show(spec)


def _show(spec: Spec) -> None:
    if spec["kind"] == "chart":
        _notebook.show(spec["source"]._spec() | {"caption": spec["caption"]}, spec["source"].standalone)
    else:
        text = "\n".join(f"{label}: {value}" for label, value, _ in spec.get("entries", ()))
        _show_html(Markup('<div class="hl-{} tex2jax_ignore">{}</div>').format(spec["kind"], spec["html"]), text)


def _show_html(html: Markup, text: str = "") -> None:
    _notebook.publish({"text/html": str(html), "text/plain": text or html.striptags()})


@cache
def _include_style() -> None:
    _notebook.publish({"text/html": f"<style>{_notebook.joined(STYLES)}</style>"})
