"""The notebooks, run in this process so that their dashboards can be driven from Python."""

import contextlib
import io
import json
from functools import cache

from heatlib._resources import NOTEBOOKS
from heatlib.course import lessons

NAMES = [lesson.notebook for lesson in lessons()]


def cells(name, kind):
    every = json.loads((NOTEBOOKS / name).read_text(encoding="utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in every if cell["cell_type"] == kind]


def prose(name):
    return "\n".join(cell["source"] for cell in cells(name, "markdown"))


@cache
def executed(name):
    """A notebook's names after its last cell, and all that it printed."""
    scope = {}
    with contextlib.redirect_stdout(io.StringIO()) as output:
        for cell in cells(name, "code"):
            exec(cell["source"], scope)
    return scope, output.getvalue()
