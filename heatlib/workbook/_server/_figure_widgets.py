"""Readies plotly's FigureWidgets for a served page. This runs in the page's kernel, after the notebook's cells."""

import json
import re
from functools import cache
from typing import Any

from ipywidgets.widgets import widget

_held_back: dict[Any, Any] = {}
_OWN_PLOTLY = re.compile(r'\(function\([\w$,]+\)\{typeof ([\w$]+)=="object"&&\1\.exports\?')
_ITS_END = re.compile(r"return window\.Plotly=([\w$]+),\1\}\)")


def hold_back_script() -> None:
    """Let FigureWidgets be made without their 5 MB of script, which a page may never need, until `ready`."""
    from plotly.basewidget import BaseFigureWidget

    if hasattr(BaseFigureWidget, "_esm"):
        _held_back[BaseFigureWidget], BaseFigureWidget._esm = BaseFigureWidget._esm, ""


def ready() -> None:
    """Print each one's figure, by its widget's id."""
    for kind, script in _held_back.items():
        kind._esm = script
    figures = {key: one for key, one in widget._instances.items() if hasattr(one, "to_plotly_json")}
    for figure in figures.values():
        if hasattr(figure, "_esm"):  # since plotly 6
            # Changes made before the browser is there are lost unless the figure is shown by itself, outside a box.
            figure._repr_mimebundle_()
            figure._esm = _with_the_page_s_plotly(str(figure._esm or next(iter(_held_back.values()))))
    print(json.dumps({key: json.loads(figure.to_json()) for key, figure in figures.items()}))


@cache
def _with_the_page_s_plotly(script: str) -> str:
    """Each widget brings 5 MB of plotly.js, and stays blank if a slow machine takes over 2 s to start that."""
    start, end = _OWN_PLOTLY.search(script), _ITS_END.search(script)
    if not (start and end):
        return script
    return f"{script[: start.start()]}{start[1]}.exports=heatlib.wholePlotly{script[end.end() :]}"
