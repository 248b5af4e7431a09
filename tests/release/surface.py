"""What a program may rely on: names, parameters, flags, JSON keys, and the notebooks with their labels.

To record a release, run this file from a checkout of it: python surface.py COMMIT.json
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import pkgutil
import sys
import tempfile
from pathlib import Path

import heatlib
from heatlib import cli
from heatlib._resources import NOTEBOOKS
from heatlib.workbook import Dashboard

COMMANDS = [
    ["calc", "thesis"],
    ["calc", "full-station"],
    ["calc", "steam-line"],
    ["calc", "absent.toml"],
    ["design", "thesis", "--pipe", "supply", "--max-flow", "162.188 t/h", "--dp", "6300 kgf/m2"],
    ["design", "thesis", "--pipe", "supply", "--max-loss", "10 kPa"],
    ["points", "thesis"],
    ["energy", "two-pipe-week", "--station", "thesis"],
    ["energy", "flats-month"],
    ["reproduce"],
]


def parameters(function):
    """Each as "name", with "*" before a keyword-only one and "=" after an optional one."""
    marks = {"KEYWORD_ONLY": "*", "VAR_POSITIONAL": "...", "VAR_KEYWORD": "**"}
    if hasattr(function, "model_fields"):  # pydantic writes a model's signature only when it is first used
        return None
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return " ".join(marks.get(p.kind.name, "") + p.name + "=" * (p.default is not p.empty) for p in found)


def members(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("heatlib")]
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def names():
    modules = [found.name for found in pkgutil.walk_packages(heatlib.__path__, "heatlib.") if "._" not in found.name]
    found = {}
    for module in map(importlib.import_module, modules):
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        for name in sorted({*getattr(module, "__all__", ()), *(name for name in own if name[0] != "_")}):
            value, path = getattr(module, name), f"{module.__name__}:{name}"
            found[path] = parameters(value) if inspect.isroutine(value) or inspect.isclass(value) else None
            for member in members(value) if inspect.isclass(value) else ():
                attribute = getattr(value, member, None)
                found[f"{path}.{member}"] = parameters(attribute) if inspect.isfunction(attribute) else None
    return found


def flags():
    (commands,) = (action for action in cli._parser()._actions if isinstance(action, argparse._SubParsersAction))
    return sorted(
        f"{name} {flag} {choice}".strip()
        for name, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings or [""]
        for choice in ["", *(action.choices or ())]
    )


def json_keys(command):
    def paths(value, path):
        if isinstance(value, list):
            return {found for item in value for found in paths(item, path + "[]")}
        items = value.items() if isinstance(value, dict) and not path.endswith(".fix") else ()
        return {path}.union(*(paths(item, f"{path}.{key}") for key, item in items))

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        with contextlib.redirect_stdout(io.StringIO()) as output:
            cli.main([*command, "--json"])
        return sorted(paths(json.loads(output.getvalue()), "") - {""})


def run(cells):
    scope = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for source in cells:
            exec(source, scope)
    return scope


def page(path):
    def labels(controls):
        for spec in controls:
            yield from labels(spec.get("controls", []))
            if spec["kind"] in ("entry", "choice", "toggle") and not spec["label"].startswith("Unit of"):
                yield spec["key"] if spec["key"].replace(".", "").isidentifier() else spec["label"], spec["value"]

    every = json.loads(path.read_text(encoding="utf-8"))["cells"]
    cells = ["".join(cell["source"]) for cell in every if cell["cell_type"] == "code"]
    view, tabs = run(cells)["view"], {}
    for tab in Dashboard(view)._page._tabs or [""]:
        dashboard = Dashboard(view).set(f"tab:{tab}") if tab else Dashboard(view)
        tabs[tab] = {"metrics": list(dashboard.metrics), "controls": dict(labels(dashboard._page._controls))}
    return {"parameters": sorted(run(cells[:1]).keys() - {"__builtins__"}), "tabs": tabs, "cells": cells}


if __name__ == "__main__":
    record = {
        "names": names(),
        "flags": flags(),
        "json": [[command, json_keys(command)] for command in COMMANDS],
        "addresses": sorted(path.name for path in NOTEBOOKS.glob("*.ipynb")),
        "pages": {path.name: page(path) for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))},
    }
    Path(sys.argv[1]).write_text(json.dumps(record, ensure_ascii=False, indent=0) + "\n", encoding="utf-8")
