"""A program written against a release keeps working. Each JSON file here is what surface.py recorded of one."""

import functools
import importlib
import inspect
import json
from pathlib import Path

import pytest

from heatlib._resources import NOTEBOOKS
from heatlib.workbook import Dashboard
from tests.notebooks.lessons import cells, executed
from tests.release import surface

RELEASES = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in Path(__file__).parent.glob("*.json")}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
each_page = pytest.mark.parametrize(
    ("name", "page"),
    [pytest.param(*page, id=f"{key}-{page[0]}") for key in RELEASES for page in RELEASES[key]["pages"].items()],
)


def takes_the_same_calls(old, new):
    old, new = ([name for name in names.split() if not name.startswith("_")] for names in (old, new))
    in_order = [name.rstrip("=") for name in old if name[0] not in "*."]
    now = {name.strip("*="): name for name in new}
    return (
        [name.rstrip("=") for name in new[: len(in_order)]] == in_order
        and all(name.strip("*=") in now for name in old)
        and all(now[name.strip("*=")].endswith("=") for name in old if name.endswith("="))
        and all(name.endswith("=") or name.startswith(("**", "...")) or name in old for name in new)
    )


def is_kept(path, parameters):
    module, dotted = path.split(":")
    *owners, name = dotted.split(".")
    owner = functools.reduce(getattr, owners, importlib.import_module(module))
    if not (hasattr(owner, name) or (inspect.isclass(owner) and name in surface.members(owner))):
        return False
    return parameters is None or takes_the_same_calls(parameters, surface.parameters(getattr(owner, name)))


@pytest.mark.parametrize("new", ["a", "b a= *c=", "a b *c=", "a b= *c= *d", "a *b= *c="])
def test_a_parameter_that_goes_moves_or_becomes_required_is_noticed(new):
    assert takes_the_same_calls("a b= *c=", "a b= e= *c= *d=")
    assert not takes_the_same_calls("a b= *c=", new)


@each_release
def test_names_and_parameters_stay(release):
    assert [path for path, parameters in release["names"].items() if not is_kept(path, parameters)] == []


@each_release
def test_commands_flags_and_addresses_stay(release):
    assert sorted(set(release["flags"]) - set(surface.flags())) == []
    assert [name for name in release["addresses"] if not (NOTEBOOKS / name).is_file()] == []


@each_release
def test_json_keys_stay(release):
    lost = {" ".join(command): sorted(set(keys) - set(surface.json_keys(command))) for command, keys in release["json"]}
    assert {command: keys for command, keys in lost.items() if keys} == {}


def lost_labels(view, tabs):
    lost, tried = [], set()
    for tab, shown in tabs.items():
        dashboard = Dashboard(view).set(f"tab:{tab}") if tab else Dashboard(view)
        lost += [(tab, label) for label in shown["metrics"] if dashboard.metrics.get(label) is None]
        lost += [(tab, found.message) for found in dashboard.findings if found.severity == "error"]
        for label in sorted(shown["controls"].keys() - tried):
            if label not in dashboard._page._handlers:
                try:
                    dashboard.set(label, shown["controls"][label])
                except KeyError:
                    lost.append((tab, label))
        tried |= shown["controls"].keys()
    return lost


@each_page
def test_a_users_copy_of_a_released_notebook_runs(name, page):
    assert lost_labels(surface.run(page["cells"])["view"], page["tabs"]) == []


@each_page
def test_todays_notebook_keeps_the_parameters_and_the_labels(name, page):
    assert set(page["parameters"]) <= surface.run([cells(name, "code")[0]["source"]]).keys()
    assert lost_labels(executed(name)[0]["view"], page["tabs"]) == []
