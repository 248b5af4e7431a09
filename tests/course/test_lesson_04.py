"""Expected values: the GUM Tree Calculator, from the numbers in the question as a student reads them."""

import GTC
import pytest

from tests.course.support import variants


def test_two_meters_are_those_of_gtc():
    for problem, (out, back, percent) in variants("4.3"):
        heat = out * GTC.ureal(1, percent / 200) - back * GTC.ureal(1, percent / 200)
        assert problem.answer == pytest.approx(2 * heat.u / heat.x)


def test_correlated_plates_are_those_of_gtc():
    for problem, (first, second, r) in variants("4.4"):
        one, other = (GTC.ureal(0, 1, independent=False) for _ in range(2))
        GTC.set_correlation(r, one, other)
        assert problem.answer == pytest.approx(1e3 * (first * one + second * other).u)
