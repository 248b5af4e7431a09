"""A cell's outputs as HTML. Figures and dashboards are left as data, for static/outputs.js to draw."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from heatlib.workbook._server import _prose
from heatlib.workbook._server._runner import WIDGET, Output, frame_of, is_failure, widget_of

Widgets = Mapping[str, Mapping[str, Any]]
_FIGURE = "application/vnd.plotly.v1+json"
_FIGURE_HEIGHT = 450  # plotly's default


def live(outputs: Iterable[Output]) -> Markup:
    """Outputs whose kernel is the page's own."""
    return Markup("").join(_output(output, None) for output in _merged(outputs))


def still(outputs: Iterable[Output], widgets: Widgets) -> Markup:
    """Outputs whose kernel has ended."""
    return Markup("").join(_output(output, widgets) for output in _merged(outputs))


def needs_voila(output: Output) -> bool:
    """Whether only Voila's own front end can show `output`."""
    return bool(widget_of(output)) and not frame_of(output)


def early(outputs: list[Output], widgets: Widgets) -> Markup:
    """A still of a lesson's last cell, to stand on top until the live one is there."""
    if len(outputs) == 1 and (frame := frame_of(outputs[0])):
        return view(frame, early=True)
    return Markup('<div class="hl-preview" inert>{}</div>').format(still(outputs, widgets))


def first_view(outputs: Iterable[list[Output]]) -> int | None:
    """The place of the first cell that showed a dashboard or a chart."""
    return next((at for at, shown in enumerate(outputs) if any(map(frame_of, shown))), None)


def view(frame: Mapping[str, Any], **more: Any) -> Markup:
    if frame["controls"] or frame.get("tabs"):
        return _drawn("hl-view", 0, {"frame": frame, **more})
    return _drawn("hl-view hl-lazy", sum(spec.get("height", 0) for spec in frame["outputs"]), {"frame": frame, **more})


def _merged(outputs: Iterable[Output]) -> list[Output]:
    """One block for what a cell printed in several goes, and none for its warnings."""
    merged: list[Output] = []
    for output in outputs:
        if output["output_type"] != "stream":
            merged.append(output)
        elif output["name"] == "stdout":
            before = merged.pop()["text"] if merged and merged[-1]["output_type"] == "stream" else ""
            merged.append(output | {"text": before + output["text"]})
    return merged


def _output(output: Output, widgets: Widgets | None) -> Markup:
    if output["output_type"] == "stream":
        return _printed(output["text"])
    if is_failure(output):
        return Markup('<p class="hl-failure" role="alert">This part of the page failed. {ename}: {evalue}</p>').format(
            **output
        )
    if frame := frame_of(output):
        return view(frame, widget=widget_of(output)) if widgets is None else view(frame, tabs=output.get("tabs", {}))
    if widget := widget_of(output):
        if widgets is not None:
            return Markup('<div class="hl-shown hl-still-widget">{}</div>').format(_still_widget(widget, widgets))
        shown = {"output_type": "display_data", "data": {WIDGET: output["data"][WIDGET]}, "metadata": {}}
        script = Markup(
            '<div class="hl-widget"><script type="application/vnd.voila.cell-output+json">{}</script></div>'
        )
        return script.format(htmlsafe_json_dumps(shown))
    return _bundle(output["data"])


def _bundle(data: Mapping[str, Any]) -> Markup:
    shown = Markup('<div class="hl-shown hl-wide">{}</div>')
    if _FIGURE in data:
        return _figure(data[_FIGURE])
    for media_type in ("text/html", "image/svg+xml"):
        if media_type in data:
            return shown.format(Markup(data[media_type]))
    for media_type in ("text/markdown", "text/latex"):
        if media_type in data:
            return Markup('<div class="hl-prose">{}</div>').format(_prose.markdown(data[media_type]))
    for media_type in ("image/png", "image/jpeg", "image/gif"):
        if media_type in data:
            picture = Markup('<img src="data:{};base64,{}" alt="{}">')
            return shown.format(picture.format(media_type, data[media_type], data.get("text/plain", "")))
    if "application/javascript" in data:
        source = htmlsafe_json_dumps(data["application/javascript"])
        run = Markup('<div><script>Function("element", {})(document.currentScript.parentElement)</script></div>')
        return run.format(source)
    return _printed(data.get("text/plain", ""))


def _printed(text: str) -> Markup:
    return Markup('<pre class="hl-printed hl-wide">{}</pre>').format(text) if text.strip() else Markup()


def _figure(figure: Mapping[str, Any]) -> Markup:
    return _drawn("hl-figure hl-lazy", figure.get("layout", {}).get("height") or _FIGURE_HEIGHT, {"figure": figure})


def _drawn(kind: str, height: float, data: Mapping[str, Any]) -> Markup:
    # The room is kept, so that the text does not move when the drawing arrives.
    return Markup(
        '<div class="{}" data-undrawn style="min-height: {}px"><script type="application/json">{}</script></div>'
    ).format(kind, height, htmlsafe_json_dumps(data, ensure_ascii=False))


def _still_widget(reference: str, widgets: Widgets) -> Markup:
    """What an ipywidget last showed: its figures and text, and each control as its label and value."""
    state = widgets.get(reference.removeprefix("IPY_MODEL_"), {})
    name, label = state.get("_model_name", ""), state.get("description", "")
    if "children" in state:
        return Markup("").join(_still_widget(child, widgets) for child in state["children"])
    if "outputs" in state:
        return still(state["outputs"], widgets)
    if "frame" in state:
        return view(json.loads(state["frame"]), tabs={})
    if "figure" in state:
        return _figure(state["figure"])
    if name.startswith("HTML"):
        return Markup("<div>{}</div>").format(Markup(state["value"]))
    value = state.get("value", "")
    if isinstance(state.get("index"), int):
        value = state["_options_labels"][state["index"]]
    if name == "PasswordModel" or value == "":
        return Markup()
    return Markup('<span class="hl-still-control">{} <b>{}</b></span> ').format(label, value)
