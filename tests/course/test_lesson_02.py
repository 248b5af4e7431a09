"""Expected values: `fluids`, from the numbers in the question as a student reads them."""

import math

import fluids
import pytest

from tests.course.support import variants


def test_the_reynolds_number_is_that_of_fluids():
    for problem, (pipe, _, tonnes, micro) in variants("2.1"):
        mass_flux = tonnes / 3.6 / (math.pi / 4 * (pipe / 1e3) ** 2)
        assert problem.answer == pytest.approx(fluids.Reynolds(mass_flux, pipe / 1e3, 1, micro / 1e6), rel=5e-4)


def test_the_expansibility_is_that_of_fluids():
    for problem, (beta, dp, gauge, kappa) in variants("2.3"):
        p = gauge * 1e5 + 101325
        assert problem.answer == pytest.approx(1 - fluids.orifice_expansibility(1, beta, p, p - dp * 1e3, kappa))
