"""The shape of the project: imports run one way, and the other ways to install it stay in step."""

import ast
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]
# A module imports only from the layers before its own. docs/architecture.md explains them.
LAYERS = [
    "_arrays _palette _resources findings",
    "_remarks _text rules materials schemes units",
    "glossary measures",
    "tables",
    "charts",
    "_display",
    "water _tabular _records",
    "devices",
    "wet_steam calibration",
    "flow fits installation",
    "energy",
    "uncertainty",
    "design",
    "station",
    "archive ledger drawing laboratory",
    "study",
    "report",
    "course",
    "workbook",
    "cli",
    "__main__",
]


def test_imports_run_one_way():
    rank = {name: n for n, layer in enumerate(LAYERS) for name in layer.split()} | {"__version__": -1, "__init__": -1}
    upward = []
    for path in (ROOT / "heatlib").rglob("*.py"):
        own = path.relative_to(ROOT / "heatlib").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("heatlib"):
                used = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                upward += [(own, name) for name in used if name != own and rank[name] >= rank[own]]
    assert not upward


def test_the_conda_environment_installs_the_project_on_the_python_that_it_needs():
    wanted = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert f"python{project['requires-python']}" in wanted
    assert {"pip": ["-e ."]} in wanted
