"""Where Jupyter finds the workbook's own files."""

import importlib.util
import os
from pathlib import Path

STATIC = Path(__file__).parent / "static"


def plotly_script() -> Path:
    """Return the plotly.js that the plotly package ships, without the cost of importing that package."""
    spec = importlib.util.find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def use_own_template_and_kernel() -> None:
    """Put the page template first on Jupyter's path, with a kernel that is always this interpreter."""
    share = str(Path(__file__).parent / "share")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [share, os.environ.get("JUPYTER_PATH")]))
