"""How a chart that ends a cell is shown: in JupyterLab, on a served page, or in a batch run."""

import importlib.util
import json
import os
import uuid
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

STATIC = Path(__file__).parent / "static"
SCRIPTS = (STATIC / "help.js", STATIC / "labels.js", STATIC / "save.js", STATIC / "chart.js")
STYLES = (STATIC / "chart.css",)


def joined(files: Iterable[Path]) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def plotly_script() -> Path:
    """Return the plotly.js that the plotly package ships, without the cost of importing that package."""
    spec = importlib.util.find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def is_served() -> bool:
    return os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def is_batch_run() -> bool:
    """Return whether nobody is there: papermill and nbconvert, unlike JupyterLab, allow a cell no input."""
    from IPython.core.getipython import get_ipython

    kernel = getattr(get_ipython(), "kernel", None)
    return not is_served() and not (kernel and kernel.get_parent().get("content", {}).get("allow_stdin"))


def show(spec: dict[str, Any], standalone: Callable[[], dict[str, Any]]) -> None:
    """Show the chart that `spec` describes to static/chart.js; `standalone` makes it a plain plotly figure."""
    name, text = f"chart-{uuid.uuid4().hex}", {"text/plain": f"Chart: {spec['title']}"}
    if is_served():
        # The page has the scripts already, and draws this with no kernel.
        outputs = [spec | {"kind": "chart", "key": "chart"}]
        frame = {"id": name, "still": True, "controls": [], "outputs": outputs, "tabs": [], "query": None}
        publish(text, {"heatlib": frame})
    elif is_batch_run():
        # JupyterLab draws the first form; exported HTML draws the second, with no network.
        _include_scripts()
        source = json.dumps(spec).replace("<", "\\u003c")
        html = f'<div id="{name}"></div><script>heatlib.lone(document.getElementById("{name}"), {source});</script>'
        publish({"application/vnd.plotly.v1+json": standalone(), "text/html": html} | text)
    else:
        from IPython.display import display

        display(_widget_class()(spec=spec))


def publish(bundle: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    from IPython.display import publish_display_data

    publish_display_data(bundle, metadata)


@cache
def _include_scripts() -> None:
    # With `define` hidden, the bundle sets window.Plotly even where the page has loaded require.js.
    plotly = f"(function (define) {{{plotly_script().read_text(encoding='utf-8')}\n}}).call(window);"
    own = f"{joined(SCRIPTS)}\nheatlib.plotly = Promise.resolve(window.Plotly);"
    publish({"text/html": f"<style>{joined(STYLES)}</style><script>{plotly}</script><script>{own}</script>"})


@cache
def _widget_class() -> Any:
    import anywidget
    import traitlets

    class ChartWidget(anywidget.AnyWidget):
        _esm = joined([*SCRIPTS, STATIC / "widget.js"])
        _css = joined(STYLES)
        spec = traitlets.Dict().tag(sync=True)

        def __init__(self, **state: Any) -> None:
            super().__init__(**state)
            self.on_msg(lambda *_: self.send({"type": "plotly"}, [plotly_script().read_bytes()]))

    return ChartWidget
