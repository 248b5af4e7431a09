"""Where the kit's scripts and styles live."""

from pathlib import Path

from heatlib.charts import _notebook
from heatlib.charts._notebook import plotly_script

__all__ = ["SCRIPTS", "STATIC", "STYLES", "plotly_script"]

STATIC = Path(__file__).parent / "static"
# All that a page needs, in order.
SCRIPTS = (*_notebook.SCRIPTS, STATIC / "controls.js", STATIC / "layout.js", STATIC / "view.js")
STYLES = (*_notebook.STYLES, STATIC / "dashboard.css")
