"""The notebooks, run in this process so that their dashboards can be driven from Python."""

import ast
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
    """A notebook's names after its last cell, and the value that each cell ends in."""
    scope, values = {}, []
    with contextlib.redirect_stdout(io.StringIO()):
        for cell in cells(name, "code"):
            tree = ast.parse(cell["source"])
            last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
            exec(compile(tree, name, "exec"), scope)
            values.append(last and eval(compile(ast.Expression(last.value), name, "eval"), scope))
    return scope, values


def shown(name):
    return executed(name)[1]
