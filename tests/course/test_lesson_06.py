"""Expected values: `fluids` and the lesson's formulas, from the numbers in the question as a student reads them."""

import math

import fluids
import pytest

from tests.course.support import variants


def test_the_bore_passes_the_flow_by_fluids():
    for problem, (pipe, tonnes, density, dp, c) in variants("6.1"):
        passed = fluids.flow_meter_discharge(pipe / 1e3, problem.answer, 8e5, 8e5 - dp * 1e3, density, c)
        assert 3.6 * passed == pytest.approx(tonnes, rel=1e-3)


def test_the_uncertainty_at_part_load_by_hand():
    for problem, (error, rest, percent) in variants("6.3"):
        assert 100 * problem.answer == pytest.approx(math.hypot(rest, error / 2 / (percent / 100) ** 2))
