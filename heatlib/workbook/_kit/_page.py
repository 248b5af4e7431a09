"""One run of a view function: the controls that it asked for and the results that it showed."""

import html
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from markupsafe import Markup, escape

from heatlib import measures
from heatlib.charts import Chart
from heatlib.findings import Finding
from heatlib.tables import Table
from heatlib.workbook._kit import _html
from heatlib.workbook._kit._controls import Controls, Download, Labels, Spec
from heatlib.workbook._kit._session import Session

__all__ = ["Download", "Page", "Session", "Spec"]

Kept = TypeVar("Kept")


class Page(Controls):
    """What a view function draws on. A control returns its present value; a change runs the view again.

    Controls go to the left and results to the right, each in the order asked for. Ask for the tabs and every control
    before computing, so that they all stay when bad input stops the view with an `InputError`.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._outputs: list[Spec] = []
        self._findings: list[Finding] = []
        self._tabs: tuple[str, ...] = ()
        self._tab = ""
        self._unshown_metrics: dict[str, str] = {}
        self._apply_fix: Callable[[Mapping[str, Any]], None] | None = None

    def tabs(self, *titles: str, was: Mapping[str, str] | None = None) -> str:
        """Show a row of tabs and return the chosen title, so that only its results need computing.

        They stand above all the results, wherever they are asked for. `was` maps old titles to new ones.
        """
        self.renamed(was or {})
        chosen = self._session.values.get("tab", "")
        chosen = chosen if chosen in titles else self._renamed.get(chosen)
        self._tabs, self._tab = titles, chosen if chosen in titles else titles[0]
        for title in titles:
            self._handlers[f"tab:{title}"] = lambda _, title=title: self._session.values.update(tab=title)  # type: ignore[misc]
        self._outputs.append({"kind": "tabs", "key": "tabs", "html": _html.tabs(titles, self._tab)})
        return self._tab

    # Units

    def unit(self, kind: str) -> str:
        """Return the user's unit for results of `kind`, such as "power". It is the same in every dashboard."""
        return measures.spelling(kind)

    def uncertain(self, value: float, expanded: float, kind: str) -> str:
        """Write an SI value with its expanded uncertainty, in the user's unit for `kind`."""
        return measures.uncertain(value, expanded, kind)

    def amount(self, value: float, kind: str, digits: int = 6) -> str:
        """Write an SI value in the user's unit for `kind`."""
        return measures.amount(value, kind, digits)

    # Results

    def metric(
        self, label: str, value: str, note: str = "", *, help: str = "", was: Labels = (), shown: bool = True
    ) -> None:
        """Show a headline figure. One that is not `shown` is only in `Dashboard.metrics`, for programs that read it."""
        help = self._describe(label, help, was)
        if not shown:
            self._unshown_metrics[label] = value
            return
        if not (self._outputs and self._outputs[-1]["kind"] == "metrics"):
            self._output("metrics", entries=[], html=Markup())
        self._outputs[-1]["entries"].append((label, value, help))
        self._outputs[-1]["html"] += _html.metric(label, value, note, help)

    def chart(
        self,
        chart: Chart,
        *,
        half: bool = False,
        caption: str = "",
        on_click: Callable[[Any, Any], object] | None = None,
    ) -> None:
        """Show a chart, with buttons that save it. Two `half` charts share a row where there is room.

        A click on a plotted point calls `on_click` with its x and y, as they were given to the chart.
        """
        spec = self._output("chart", title=chart.title, caption=caption or chart.caption, half=half, source=chart)
        spec["download"] = f"data:{spec['key']}"
        self._offer(spec["download"], "chart-data.csv", lambda: chart.to_table().to_csv())
        if on_click:

            def click(point: list[Any]) -> None:
                x, y = (html.unescape(each) if isinstance(each, str) else each for each in point[:2])
                panel = chart._panels[int(point[2].removeprefix("y") or 1) - 1]
                on_click(chart._x.scale.given(x), panel.scale.given(y))

            spec["click"] = f"click:{spec['key']}"
            self._handlers[spec["click"]] = click

    def show(self, content: Any) -> None:
        """Show a `Table`, a `Drawing`, or a paragraph of plain text."""
        if isinstance(content, Table):
            content = _html.table(content)
        self._output("html", html=Markup("<p>{}</p>").format(content) if type(content) is str else escape(content))

    def table(self, table: Table, *, most: int | None = None) -> None:
        """Show a table, or its first `most` rows, with a button for all its data."""
        if most and len(table.rows) > most:
            title = f"{table.title} (the first {most} of {len(table.rows)} rows)"
            self.show(replace(table, rows=table.rows[:most], title=title))
        else:
            self.show(table)
        spec = self._outputs[-1]
        self._offer(action := f"table:{spec['key']}", "table.csv", table.to_csv)
        spec["html"] += Markup('<button type="button" class="hl-save" data-action="{}">Table (CSV)</button>').format(
            action
        )

    def code(self, source: str) -> None:
        """Show source code."""
        self._output("html", html=Markup("<pre>{}</pre>").format(source))

    def findings(self, findings: Iterable[Finding]) -> None:
        """Show findings: errors and warnings above the results and beside their inputs, the rest folded below."""
        for finding in findings:
            if finding not in self._findings:
                self._findings.append(finding)

    # Memory

    @property
    def memory(self) -> dict[str, Any]:
        """A dictionary that the view keeps between runs, until Reset."""
        return self._session.memory

    @property
    def kept(self) -> dict[str, str]:
        """Texts that the view keeps in the page's address, so that a link brings them back, until Reset."""
        return self._session.kept

    def cached(self, name: str, inputs: Any, compute: Callable[[], Kept]) -> Kept:
        """Return `compute()`, calling it again only when `inputs`, or units that it used, have changed."""
        slot = f"cached:{name}"
        last = self.memory.get(slot)
        if not last or last[0] != inputs or any(self.unit(kind) != unit for kind, unit in last[2].items()):
            del last  # free the old result first: it may be large
            self.memory.pop(slot, None)
            with self._session.in_units() as choice:
                result = compute()
            self.memory[slot] = inputs, result, {kind: self.unit(kind) for kind in choice.asked}
        kept: Kept = self.memory[slot][1]
        return kept

    def progress(self, text: str) -> None:
        """Tell the user what a long run is doing."""
        self._session.report_progress(text)

    def _output(self, kind: str, **details: Any) -> Spec:
        position = sum(spec["kind"] == kind for spec in self._outputs)
        self._outputs.append({"kind": kind, "key": f"{self._session.values.get('tab', '')}:{position}", **details})
        return self._outputs[-1]
