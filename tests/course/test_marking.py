"""Answers as students type them. Expected values: by hand, from the definitions of the units."""

import pytest

from heatlib import course
from tests.course.answers import TYPED


@pytest.mark.parametrize(("problem", "typed", "reply"), TYPED)
def test_an_answer_is_marked_with_its_unit(problem, typed, reply):
    mark = problem.mark(typed)
    assert reply in mark.reply
    assert mark.right == (reply == "Right")


def test_an_exercise_whose_slip_would_pass_as_right_is_refused():
    @course.exercise("Too close", "by hand")
    def close(draw):
        return course.Problem("?", 1.0, "m", "", "", slips={"A slip.": 1.005})

    with pytest.raises(ValueError, match="a slip lies too near"):
        close.variant()


def test_an_exercises_text_stays_text():
    @course.exercise("<b>Title", "judgement")
    def marked_up(draw):
        return course.Choice("q_m < h_{in} </script>", "<i>", {"<u>": "<!--"}, "`pipe_bore`", "x^{2}")

    page = marked_up._repr_html_()
    assert "q<sub>m</sub> &lt; h<sub>in</sub> &lt;/script&gt;" in page
    assert (page.count("</script>"), "<b><b>" in page, "<u>" in page, "<code>pipe_bore" in page) == (
        1,
        False,
        False,
        True,
    )
