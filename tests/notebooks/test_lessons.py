"""Every lesson has its parts, in cells short enough to read, and builds its dashboard from them."""

import ast
import re
import statistics

import pytest

from heatlib._resources import NOTEBOOKS
from heatlib.course import lessons
from tests.notebooks.lessons import NAMES, cells, executed, prose, shown
from tools import make_landing_page

PARTS = ["The problem", "A worked point", "Predict", "The usual mistake", "What to remember", "Exercises", "References"]


def words(name):
    text = re.sub(r"\$\$.*?\$\$|<[^>]+>|\]\(.*?\)", " ", prose(name).split("## References")[0], flags=re.S)
    return len(re.findall(r"\S*\w\S*", text))


@pytest.mark.parametrize("name", NAMES)
def test_a_lesson_has_its_parts_and_no_outputs(name):
    headings = re.findall(r"^## (.+)", prose(name), re.M)
    assert [part for part in PARTS if not any(heading.startswith(part) for heading in headings)] == []
    assert (500 if "own-study" in name else 800) <= words(name) <= 1600
    assert f"course.exercises({int(name[:2])})" in [cell["source"] for cell in cells(name, "code")]
    assert cells(name, "code")[0]["metadata"]["tags"] == ["parameters"]
    assert not any(cell["outputs"] for cell in cells(name, "code"))


@pytest.mark.parametrize("name", NAMES)
def test_its_cells_are_short_and_show_three_figures_and_no_prints(name):
    lengths = [len(cell["source"].splitlines()) for cell in cells(name, "code")]
    assert max(lengths) <= 45
    assert statistics.median(lengths) < 15
    assert not any(re.search(r"\bprint\(", cell["source"]) for cell in cells(name, "code"))
    kinds = [type(value).__name__ for value in shown(name)]
    drawings = [value for value in shown(name) if "<svg" in str(getattr(value, "data", value))[:300]]
    assert kinds.count("Chart") + kinds.count("Figure") + len(drawings) >= 3


@pytest.mark.parametrize("name", [name for name in NAMES if "own-study" not in name])
def test_the_tagged_cells_alone_give_the_same_dashboard(name):
    """A served page runs only these, and leaves out what they merely show."""
    *building, last = [cell for cell in cells(name, "code") if cell["metadata"].get("tags")]
    assert last == cells(name, "code")[-1]
    scope = {}
    for cell in building:
        tree = ast.parse(cell["source"])
        tree.body = tree.body[:-1] if isinstance(tree.body[-1], ast.Expr) else tree.body
        exec(compile(tree, name, "exec"), scope)
    exec(last["source"], scope)
    served, whole = (names["Dashboard"](names["view"]) for names in (scope, executed(name)[0]))
    for tab in whole._page._tabs or [None]:
        if tab:
            served, whole = served.set(f"tab:{tab}"), whole.set(f"tab:{tab}")
        assert (served.metrics, served.findings) == (whole.metrics, whole.findings)


def test_the_landing_page_shows_every_lesson_in_order():
    assert make_landing_page.cards() in prose("index.ipynb")
    assert all((NOTEBOOKS / picture).is_file() for picture in re.findall(r'<img src="(.+?)"', prose("index.ipynb")))
    assert all(lesson.minutes and all(0 < earlier < lesson.number for earlier in lesson.needs) for lesson in lessons())
    assert sorted(path.name for path in NOTEBOOKS.glob("[0-9]*.ipynb")) == NAMES


def test_links_between_notebooks_lead_somewhere():
    targets = {target for name in (*NAMES, "index.ipynb") for target in re.findall(r"\]\((.+?\.ipynb)", prose(name))}
    assert targets | {"index.ipynb"} == {path.name for path in NOTEBOOKS.glob("*.ipynb")}
