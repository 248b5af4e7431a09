"""The page's marker says what Python's does. Expected values: tests/course/answers.py."""

from heatlib.course._quiz import quiz
from tests.course.answers import TYPED


def test_the_page_marks_every_typed_answer_as_python_does(browser):
    problems = list({id(problem): problem for problem, _, _ in TYPED}.values())
    page = browser.new_page()
    page.set_content(quiz([("Exercise", "by hand", [problem]) for problem in problems]))
    replies = page.evaluate(
        """tries => tries.map(([n, typed]) => {
            const card = document.querySelectorAll(".hl-exercise")[n];
            card.querySelector("input").value = typed;
            card.querySelector("button").click();
            return [card.dataset.mark === "right", card.querySelector(".hl-reply").textContent];
        })""",
        [[problems.index(problem), typed] for problem, typed, _ in TYPED],
    )
    page.close()
    expected = [(typed, *problem.mark(typed)) for problem, typed, _ in TYPED]
    assert [(typed, *reply) for (_, typed, _), reply in zip(TYPED, replies, strict=True)] == expected
