"""Serving the notebooks: Voila, JupyterLab and the static site."""
