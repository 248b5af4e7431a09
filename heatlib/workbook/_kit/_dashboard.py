"""A view function as a live dashboard."""

import json
import os
import uuid
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from heatlib.charts._notebook import is_batch_run, is_served
from heatlib.findings import Finding
from heatlib.workbook._kit import _batch, _frame
from heatlib.workbook._kit._controls import all_controls, with_unit
from heatlib.workbook._kit._page import Download, Session, Spec

_SELF_EXPLAINING = ("group", "button", "upload")


class Metrics(dict[str, str]):
    """The headline figures by label. Old labels can be looked up too, but are not listed."""

    def __init__(self, shown: Mapping[str, str], former: Mapping[str, str]) -> None:
        super().__init__(shown)
        self._former = former

    def __missing__(self, label: str) -> str:
        return self._former[label]

    def __contains__(self, label: object) -> bool:
        return super().__contains__(label) or label in self._former

    def get(self, label: str, default: Any = None) -> Any:
        return self[label] if label in self else default  # noqa: SIM401


class Dashboard:
    """Shows `view(page)`, and runs it again on every change of a control.

    >>> def view(page):
    ...     side = page.slider("Side, m", 0, 10, 2)
    ...     page.metric("Area", f"{side**2:g} m²")
    >>> Dashboard(view).set("Side, m", 3).metrics
    {'Area': '9 m²'}
    """

    def __init__(self, view: _frame.View) -> None:
        self._view, self._id = view, uuid.uuid4().hex
        # Voila passes the page's query, which holds the inputs.
        self._session = Session.from_query(os.environ.get("QUERY_STRING", ""))
        self._page = _frame.run(view, self._session)

    @property
    def metrics(self) -> dict[str, str]:
        """The headline figures now shown."""
        shown = {label: value for spec in self._page._outputs for label, value, _ in spec.get("entries", ())}
        known = shown | self._page._unshown_metrics
        return Metrics(shown, {old: known[new] for old, new in self._page._renamed.items() if new in known} | known)

    @property
    def findings(self) -> list[Finding]:
        """The findings now shown."""
        return list(self._page._findings)

    @property
    def unexplained(self) -> list[str]:
        """For a lesson's author: the inputs and headline figures that have no help, and the charts with no caption."""
        inputs = (spec for spec in all_controls(self._page._controls) if spec["kind"] not in _SELF_EXPLAINING)
        outputs = self._page._outputs
        return [
            *(spec["label"] for spec in inputs if not spec["help"]),
            *(label for spec in outputs for label, _, help in spec.get("entries", ()) if not help),
            *(spec["title"] for spec in outputs if spec["kind"] == "chart" and not spec["caption"]),
        ]

    @cached_property
    def widget(self) -> Any:
        """The dashboard as an ipywidgets widget, for a box or a tab of your own. `observe` its `frame` for changes."""
        from heatlib.workbook._kit._widget import DashboardWidget

        def respond(request: str, events: list[tuple[str, Any]]) -> tuple[str, list[Download]]:
            downloads = self._handle(events)
            return json.dumps(self._serialised(request)), downloads

        widget = DashboardWidget(json.dumps(self._serialised()), respond)
        self._session.report_progress = widget.report_progress
        return widget

    def set(self, control: str, value: Any = True) -> "Dashboard":
        """Change a control from Python. Name it by its label, its path in the station file, or "tab:TITLE"."""
        key, spec = self._find(control)
        if "own_unit" in spec and control != spec["label"]:
            value = with_unit(value, spec["own_unit"])
        return self._act(key, value)

    def click(self, x: Any, y: Any, chart: int = 0) -> "Dashboard":
        """Click a point of a chart from Python. `chart` counts those on this tab that take clicks."""
        spec = [spec for spec in self._page._outputs if "click" in spec][chart]
        scales = spec["source"]._x.scale, spec["source"]._panels[0].scale
        return self._act(spec["click"], [scales[0].shown(x), scales[1].shown(y), "y"])

    def _act(self, key: str, value: Any) -> "Dashboard":
        self._handle([(key, value)])
        if "widget" in vars(self):
            self.widget.frame = json.dumps(self._serialised())
        return self

    def _find(self, control: str) -> tuple[str, Spec]:
        page = self._page
        specs = [spec for spec in all_controls(page._controls) if spec["kind"] != "group"]
        specs.sort(key=lambda spec: "hidden" in spec)
        if control.startswith("tab:") and control not in page._handlers:
            control = f"tab:{page._renamed.get(control[4:], control[4:])}"
        if control in page._handlers:
            return control, next((spec for spec in specs if spec["key"] == control), {})
        # A key begins with the titles of its groups, which may have been reworded too.
        for name in (control, control.partition("/")[2], control.rpartition("/")[2]):
            former = page._renamed.get(name)
            for label in filter(None, (name, former, page._renamed.get(former or ""))):
                for spec in specs:
                    if label in (spec["label"], spec["key"], spec.get("bare_label")):
                        return spec["key"], spec
        raise KeyError(f"this dashboard has no control {control!r}")

    def _handle(self, events: Iterable[tuple[str, Any]]) -> list[Download]:
        """Act on the user's events and run the view again; return the files that were asked for."""
        notices: list[Finding] = []
        downloads = []
        outdated = False
        for key, value in events:
            # A button acts on what its page showed, so edits that came just before it are drawn first.
            # Those edits may also have brought the control into being.
            if outdated and (value is True or isinstance(value, list) or key not in self._page._handlers):
                self._page = _frame.run(self._view, self._session)
            try:
                with self._session.in_units():
                    if (handler := self._page._handlers.get(key)) and (download := handler(value)):
                        downloads.append(download)
            except Exception as fault:
                notices += _frame.explained(fault)
            outdated = True
        self._page = _frame.run(self._view, self._session, notices)
        return downloads

    def _serialised(self, request: str | None = None) -> dict[str, Any]:
        page = self._page
        outputs = [
            (spec["source"]._spec() if spec["kind"] == "chart" else {})
            | {key: value for key, value in spec.items() if key not in ("source", "entries")}
            for spec in page._outputs
        ]
        return {
            "id": self._id,
            "request": request,
            "controls": page._controls,
            "outputs": outputs,
            "tabs": [f"tab:{title}" for title in page._tabs],
            "query": self._session.query()[0] if page._controls or page._tabs else None,
            "carried": urlencode(self._session.carried),
        }

    def _ipython_display_(self) -> None:
        if is_batch_run():
            _batch.display(self._view, self._session, self._page)
            return
        from IPython.display import display

        # The served page draws this frame at once, without waiting for its line to the kernel.
        display(self.widget, metadata={"heatlib": json.loads(self.widget.frame)} if is_served() else None)
