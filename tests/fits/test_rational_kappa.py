"""The shipped rational κ, against the thesis's polynomials and iapws."""

import numpy as np
import pytest
from iapws import IAPWS97

from heatlib.fits import kappa, published


@pytest.mark.parametrize(("part", "count", "times"), [(0, 14, 65), (1, 14, 22), (2, 11, 18)])
def test_it_beats_the_thesis_with_as_many_coefficients_and_has_no_pole(part, count, times):
    ours, grid = kappa.rational_fits()[part], (401, 307)
    assert ours.size == count and not ours.findings
    assert published.kappa_errors(part, grid).worst / ours.errors(grid).worst > times


def test_the_method_agrees_with_iapws_in_each_range():
    for megapascals, kelvins in ((0.05, 375), (1.3, 523.15), (12, 610), (25, 700), (70, 850), (100, 880), (3, 1070)):
        state = IAPWS97(P=megapascals, T=kelvins)
        exact = state.w**2 * state.rho / (1e6 * megapascals)
        assert kappa.METHODS["rational"](1e6 * megapascals, kelvins) == pytest.approx(exact, rel=1.4e-3)
    assert np.isnan(kappa.METHODS["rational"](np.array([1e3, 5e6]), np.array([300, 400]))).all()
