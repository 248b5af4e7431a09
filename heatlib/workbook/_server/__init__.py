"""Serving the notebooks: Voila, JupyterLab and the static site."""

import sys

# Jupyter and plotly import jsonschema, which would spend seconds on building a grammar of IRIs that neither checks.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
