"""Where the kit's scripts and styles live."""

import importlib.util
from pathlib import Path

STATIC = Path(__file__).parent / "static"


def plotly_script() -> Path:
    """Return the plotly.js that the plotly package ships, without the cost of importing that package."""
    spec = importlib.util.find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"
