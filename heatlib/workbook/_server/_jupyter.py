"""Where Jupyter finds the workbook's own files."""

import os
from pathlib import Path

STATIC = Path(__file__).parent / "static"


def use_own_template_and_kernel() -> None:
    """Put the page template first on Jupyter's path, with a kernel that is always this interpreter."""
    share = str(Path(__file__).parent / "share")
    os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [share, os.environ.get("JUPYTER_PATH")]))
