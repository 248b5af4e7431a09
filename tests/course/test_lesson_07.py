"""Expected values: `fluids` and hand arithmetic, from the numbers in the question as a student reads them."""

import fluids
import pytest

from tests.course.support import variants


def test_the_loss_is_that_of_a_sudden_expansion():
    for problem, (density, v, dp) in variants("7.1"):
        jet = (v**2 + 2e3 * dp / density) ** 0.5
        coefficient = fluids.diffuser_sharp(Di1=1, Di2=(jet / v) ** 0.5, method="Rennels")
        assert problem.answer == pytest.approx(coefficient * density * jet**2 / 2, rel=1e-3)


def test_the_pumps_power():
    for problem, (tonnes, density, _, loss, percent) in variants("7.2"):
        assert problem.answer == pytest.approx(1e3 * loss * tonnes / 3.6 / density / (percent / 100), rel=4e-3)


def test_the_nozzle_loses_what_the_plate_did():
    for problem, (_, _, loss, _) in variants("7.4"):
        assert problem.answer == pytest.approx(1e3 * loss, abs=51)


def test_the_least_beta_has_the_allowed_loss_by_fluids():
    for problem, (dp, loss) in variants("7.5"):
        lost = fluids.dP_orifice(1, problem.answer, 1e6, 1e6 - 1e3 * dp, 0.603)
        assert lost == pytest.approx(1e3 * loss, rel=6e-3)
