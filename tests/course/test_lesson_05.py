"""Expected values: the formulas of GOST R 8.728 and EN 1434 by hand, from the numbers in the question."""

import math

import pytest

from heatlib.uncertainty import limits
from tests.course.support import variants


def test_the_class_limit_by_hand():
    for problem, (_, rated, least, flow, hot, back) in variants("5.1"):
        assert 100 * problem.answer == pytest.approx(3 + 4 * least / (hot - back) + 0.02 * rated / flow)


def test_the_limit_of_a_difference_by_hand():
    for problem, (supply, back, percent, _) in variants("5.2"):
        assert 100 * problem.answer == pytest.approx(1.1 * percent * math.hypot(supply, back) / (supply - back))


def test_the_least_difference_gives_the_allowed_limit_back():
    for problem, (allowed, _, least, percent) in variants("5.4"):
        assert 100 * limits.permissible_errors("2", percent / 100, problem.answer, least).total == pytest.approx(
            allowed
        )
