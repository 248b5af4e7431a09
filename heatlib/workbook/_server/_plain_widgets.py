"""A lesson's box of plain ipywidgets as a dashboard, which spares its page Voila's front end. It runs in the kernel.

The widgets stay in charge: a control sets its widget's value, and the page shows what the others then hold.
"""

from collections.abc import Iterator
from typing import Any

import ipywidgets
from IPython.display import display
from ipywidgets.widgets.widget import _instances
from ipywidgets.widgets.widget_link import Link
from markupsafe import Markup

from heatlib.findings import InputError, error
from heatlib.workbook._kit._dashboard import Dashboard
from heatlib.workbook._kit._page import Page

_CONTROLS = (ipywidgets.IntSlider, ipywidgets.FloatSlider, ipywidgets.Dropdown, ipywidgets.Checkbox)
_POINTER_CALLBACKS = ("_click_callbacks", "_hover_callbacks", "_select_callbacks")


def show(widget_id: str) -> None:
    """Display a widget as a dashboard, or nothing if it holds what only Voila's front end can show."""
    box = _instances[widget_id]
    if _is_plain(box) and not any(isinstance(other, Link) for other in _instances.values()):
        display(Dashboard(_View(box)))


class _View:
    def __init__(self, box: Any) -> None:
        self._box = box
        self._first: dict[Any, Any] = {}
        self._last: dict[Any, Any] = {}

    def __call__(self, page: Page) -> None:
        for control in self._controls():
            self._last.setdefault(control, self._first.setdefault(control, _held(control)))
            asked = self._ask(draft := Page(page._session), control)
            if asked != self._last[control] and not draft._refused:
                control.set_trait("index" if type(control) is ipywidgets.Dropdown else "value", asked)
                self._last[control] = asked
        if not _is_plain(self._box):
            problem, mend = "This page cannot show a widget that came later", "take the dashboard tags off its cells"
            raise InputError(error("unshown-widget", problem, mend=mend))
        for control in self._controls():
            if (now := _held(control)) != self._last.get(control, now):  # a callback has moved it
                self._last[control] = now
                page._session.values[control.description] = now if isinstance(now, bool) else str(now)
            self._ask(page, control)
        for part in _parts(self._box):
            if type(part) is ipywidgets.HTML:
                page.show(Markup(part.value))
            elif _is_figure(part):
                page._output("figure", figure=part.to_json())

    def _controls(self) -> list[Any]:
        return [part for part in _parts(self._box) if type(part) in _CONTROLS]

    def _ask(self, page: Page, control: Any) -> Any:
        label, first = control.description, self._first.get(control, _held(control))
        help = control.tooltip or ""
        if type(control) is ipywidgets.Checkbox:
            return page.toggle(label, first, help=help)
        if type(control) is ipywidgets.Dropdown:
            titles = {str(index): title for index, title in enumerate(control._options_labels)}
            return int(page.choice(label, titles, str(first), help=help))
        number = page.slider(label, control.min, control.max, first, control.step, help=help)
        return round(number) if type(control) is ipywidgets.IntSlider else number


def _held(control: Any) -> Any:
    return control.index if type(control) is ipywidgets.Dropdown else control.value


def _parts(widget: Any) -> Iterator[Any]:
    if type(widget) in (ipywidgets.VBox, ipywidgets.HBox):
        for child in widget.children:
            yield from _parts(child)
    else:
        yield widget


def _is_figure(part: Any) -> bool:
    return hasattr(part, "_py2js_restyle")


def _is_plain(box: Any) -> bool:
    def can_be_shown(part: Any) -> bool:
        if _is_figure(part):
            return not any(getattr(trace, name) for trace in part.data for name in _POINTER_CALLBACKS)
        if type(part) in _CONTROLS:
            return bool(part.description) and not part.disabled and _held(part) is not None
        return type(part) is ipywidgets.HTML and not part.description

    parts = list(_parts(box))
    labels = [part.description for part in parts if type(part) in _CONTROLS]
    return 0 < len(labels) == len(set(labels)) and all(map(can_be_shown, parts))
