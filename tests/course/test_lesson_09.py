"""Expected values: `iapws` and the lesson's formula, from the numbers in the question as a student reads them."""

import math

import iapws
import pytest

from tests.course.support import variants


def test_the_recovered_input_gives_the_printed_uncertainty_back():
    for problem, (celsius, percent, _) in variants("9.2"):
        state = iapws.IAPWS97(P=1, T=celsius + 273.15)
        assert 2 * math.hypot(0.15, 100 * state.cp * problem.answer / state.h) == pytest.approx(percent, rel=3e-4)
