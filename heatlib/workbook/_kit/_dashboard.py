"""A view function as a live dashboard."""

import json
import os
import uuid
from collections.abc import Iterable
from typing import Any
from urllib.parse import parse_qsl, urlencode

from heatlib.findings import Finding
from heatlib.workbook._kit import _batch, _frame
from heatlib.workbook._kit._page import Download, Session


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
        # Voila passes the page's query, which holds the station and the units of the last dashboard.
        self._session = Session(dict(parse_qsl(os.environ.get("QUERY_STRING", ""))))
        self._page = _frame.run(view, self._session)

    @property
    def metrics(self) -> dict[str, str]:
        """The headline figures now shown."""
        return {label: value for spec in self._page._outputs for label, value, _ in spec.get("entries", ())}

    @property
    def findings(self) -> list[Finding]:
        """The findings now shown."""
        return list(self._page._findings)

    def set(self, control: str, value: Any = True) -> "Dashboard":
        """Change a control from Python. Name it by its label, its path in the station file, or "tab:TITLE"."""
        labels = (
            spec["key"]
            for spec in _frame.all_controls(self._page._controls)
            if spec["label"] == control and spec["kind"] != "group"
        )
        key = control if control in self._page._handlers else next(labels, None)
        if key is None:
            raise KeyError(f"this dashboard has no control {control!r}")
        self._handle([(key, value)])
        return self

    def _handle(self, events: Iterable[tuple[str, Any]]) -> list[Download]:
        """Act on the user's events and run the view again; return the files that were asked for."""
        notices: list[Finding] = []
        downloads = []
        outdated = False
        for key, value in events:
            # A button acts on what its page showed, so edits that came just before it are drawn first.
            if outdated and value is True:
                self._page = _frame.run(self._view, self._session)
            try:
                if (handler := self._page._handlers.get(key)) and (download := handler(value)):
                    downloads.append(download)
            except Exception as fault:
                notices += _frame.explained(fault)
            outdated = True
        self._page = _frame.run(self._view, self._session, notices)
        return downloads

    def _serialised(self, request: str | None = None) -> dict[str, Any]:
        outputs = [
            {key: value for key, value in spec.items() if key not in ("source", "entries")}
            | ({"figure": spec["source"].to_json()} if spec["kind"] == "chart" else {})
            for spec in self._page._outputs
        ]
        query = urlencode(self._session.carried) if self._page._controls else None
        return {
            "id": self._id,
            "request": request,
            "controls": self._page._controls,
            "outputs": outputs,
            "query": query,
        }

    def _ipython_display_(self) -> None:
        if _batch.is_batch_run():
            _batch.display(self._view, self._session, self._page)
            return
        from IPython.display import display

        from heatlib.workbook._kit._widget import DashboardWidget

        def respond(request: str, events: list[tuple[str, Any]]) -> tuple[str, list[Download]]:
            downloads = self._handle(events)
            return json.dumps(self._serialised(request)), downloads

        first = self._serialised()
        self._widget = DashboardWidget(json.dumps(first), respond)
        self._session.report_progress = self._widget.report_progress
        # The served page draws this frame at once, without waiting for the widget manager.
        display(self._widget, metadata={"heatlib": first} if _batch.is_served() else None)
