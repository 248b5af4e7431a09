"""Expected values: `fluids`, and hand derivations, from the numbers in the question as a student reads them."""

import fluids
import pytest

from tests.course.support import variants


def test_the_manometer_by_hand():
    for problem, (low, high, mercury, water) in variants("14.1"):
        assert problem.answer == pytest.approx((mercury - water) * 9.807 * (high - low) / 1e3, rel=2e-4)


def test_one_run_gives_the_coefficient_with_which_fluids_finds_its_flow():
    for problem, (bore, pipe, dp, mass, time, density) in variants("14.2"):
        flow = fluids.flow_meter_discharge(pipe / 1e3, bore / 1e3, 8e5, 8e5 - dp * 1e3, density, problem.answer)
        assert flow == pytest.approx(1.0011 * mass / time, rel=1e-4)


def test_repeats_shrink_the_random_part_alone():
    for problem, (runs, random, common, k) in variants("14.3"):
        assert 100 * problem.answer == pytest.approx(k * (random**2 / runs + common**2) ** 0.5, rel=1e-4)
