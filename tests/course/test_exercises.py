"""Every exercise of every lesson, over 200 seeded variants. test_lesson_NN.py checks answers independently."""

import os
import re

import pytest

from heatlib import course

LESSONS = [int(lesson.notebook[:2]) for lesson in course.lessons()]
LEVELS = ["by hand", "with the tools", "judgement"]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda n: f"lesson{n:02}")
def test_five_or_more_rise_from_a_hand_calculation_to_a_judgement(lesson):
    levels = [LEVELS.index(each.level) for each in course.exercises(lesson)]
    assert len(levels) >= 5
    assert levels == sorted(levels)
    assert (levels[0], levels[-1]) == (0, 2)


@pytest.mark.parametrize(
    "exercise",
    [pytest.param(each, id=f"lesson{n:02}-{each.number}") for n in LESSONS for each in course.exercises(n)],
)
def test_each_variant_is_possible_and_tells_its_slips_from_its_answer(exercise):
    variants = [exercise.variant(seed) for seed in range(int(os.environ.get("VARIANTS", 200)))]
    for problem in variants:
        assert problem.slips
        words = " ".join([problem.text, problem.hint, problem.solution, *problem.slips])
        assert not re.search(r"\b(nan|inf|None|np\.float64)\b|\d\.\d{9}", words)
        if isinstance(problem, course.Choice):
            assert [problem.mark(option).right for option in problem.options].count(True) == 1
            assert all(problem.mark(option) == (False, reply) for option, reply in problem.slips.items())
            continue
        low, high = exercise.plausible
        assert low <= problem.in_unit(problem.answer) <= high
        assert problem.mark(problem.spell(problem.answer)).right
        for reply, value in problem.slips.items():
            assert problem.mark(f"{problem.in_unit(value):.9e} {problem.unit}") == (False, reply)
    assert len({problem.text for problem in variants}) >= min(8, len(variants) // 3)
    assert len({problem.answer for problem in variants}) > 1
