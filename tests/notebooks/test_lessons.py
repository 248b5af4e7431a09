"""Every lesson has its parts, and what it tells the reader is what the library gives."""

import doctest
import re

import pytest

from heatlib._resources import NOTEBOOKS
from heatlib.course import lessons
from tests.notebooks.lessons import NAMES, cells, executed, prose


@pytest.mark.parametrize("name", NAMES)
def test_a_lesson_has_its_parts_and_no_outputs(name):
    assert re.findall(r"^## (Aims|The equation|A worked point|What if|Exercises|References)", prose(name), re.M) == [
        "Aims",
        "The equation",
        "A worked point",
        "What if",
        "Exercises",
        "References",
    ]
    assert cells(name, "code")[0]["metadata"]["tags"] == ["parameters"]
    assert not any(cell["outputs"] for cell in cells(name, "code"))


@pytest.mark.parametrize("name", NAMES)
def test_the_folded_solutions_give_their_answers(name):
    solutions = re.findall(r"<details><summary>Solution</summary>\s*```pycon\n(.*?)```", prose(name), re.S)
    assert len(solutions) >= 3
    test = doctest.DocTestParser().get_doctest("\n".join(solutions), dict(executed(name)[0]), name, None, 0)
    assert doctest.DocTestRunner(verbose=False).run(test).failed == 0


def test_the_landing_page_shows_every_lesson_in_order():
    cards = re.findall(r'<a href="(.+?)"><img src="(.+?)".*?<b>\d+\. (.+?)</b><br>(.+?)<br>', prose("index.ipynb"))
    assert [(name, title, question) for name, _, title, question in cards] == [
        (lesson.notebook, lesson.title, lesson.question) for lesson in lessons()
    ]
    assert all((NOTEBOOKS / picture).is_file() for _, picture, *_ in cards)
    assert sorted(path.name for path in NOTEBOOKS.glob("[0-9]*.ipynb")) == NAMES


def test_links_between_notebooks_lead_somewhere():
    targets = {target for name in (*NAMES, "index.ipynb") for target in re.findall(r"\]\((.+?\.ipynb)\)", prose(name))}
    assert targets == {path.name for path in NOTEBOOKS.glob("*.ipynb")}
