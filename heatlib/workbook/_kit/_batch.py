"""A dashboard in a batch run: every tab's results, as outputs that need no kernel to be seen."""

import json
import os
import uuid
from functools import cache

from markupsafe import Markup

from heatlib.charts import Chart
from heatlib.findings import InputError
from heatlib.workbook._kit import _frame, _html
from heatlib.workbook._kit._assets import STATIC, plotly_script
from heatlib.workbook._kit._page import Page, Session, Spec


def is_served() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def is_batch_run() -> bool:
    """Return whether nobody is there: papermill and nbconvert, unlike JupyterLab, allow a cell no input."""
    from IPython.core.getipython import get_ipython

    kernel = getattr(get_ipython(), "kernel", None)
    return not is_served() and not (kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


def display(view: _frame.View, session: Session, page: Page) -> None:
    """Show `page` and the view's other tabs. Bad input stops the job, so that it cannot pass for a result."""
    if page._refused:
        raise InputError(*page._refused)
    _include_style()
    _show_html(Markup("").join(_html.finding(found, None) for found in page._findings))
    before, _ = _split_at_tabs(page)
    _show(before)
    for title in page._tabs:
        session.values["tab"] = title
        tab = _frame.run(view, session)
        _show_html(
            Markup("<h3>{}</h3>").format(title)
            + Markup("").join(_html.finding(found, None) for found in tab._findings if found not in page._findings)
        )
        _show(_split_at_tabs(tab)[1])


def _split_at_tabs(page: Page) -> tuple[list[Spec], list[Spec]]:
    outputs = [spec for spec in page._outputs if spec["kind"] != "findings"]
    at = next((index for index, spec in enumerate(outputs) if spec["kind"] == "tabs"), len(outputs))
    return outputs[:at], outputs[at + 1 :]


def _show(outputs: list[Spec]) -> None:
    for spec in outputs:
        if spec["kind"] == "chart":
            _show_chart(spec["source"])
        else:
            text = "\n".join(f"{label}: {value}" for label, value, _ in spec.get("entries", ()))
            _show_html(Markup('<div class="hl-{} tex2jax_ignore">{}</div>').format(spec["kind"], spec["html"]), text)


def _show_html(html: Markup, text: str = "") -> None:
    if html:
        _publish({"text/html": str(html), "text/plain": text or html.striptags()})


def _show_chart(chart: Chart) -> None:
    """JupyterLab draws the first form; exported HTML draws the second, with no network."""
    figure, name = chart.standalone(), f"chart-{uuid.uuid4().hex}"
    _include_plotly()
    source = json.dumps(figure | {"config": {"displaylogo": False, "typesetMath": False, "responsive": True}}).replace(
        "<", "\\u003c"
    )
    html = f'<div id="{name}"></div><script>Plotly.newPlot("{name}", {source});</script>'
    _publish({"application/vnd.plotly.v1+json": figure, "text/html": html, "text/plain": f"Chart: {chart.title}"})


@cache
def _include_style() -> None:
    _publish({"text/html": f"<style>{(STATIC / 'dashboard.css').read_text(encoding='utf-8')}</style>"})


@cache
def _include_plotly() -> None:
    # With `define` hidden, the bundle sets window.Plotly even where the page has loaded require.js.
    source = plotly_script().read_text(encoding="utf-8")
    _publish({"text/html": f"<script>(function (define) {{{source}\n}}).call(window);</script>"})


def _publish(bundle: dict[str, object]) -> None:
    from IPython.display import publish_display_data

    publish_display_data(bundle)
