"""The fitting tool. Expected values: a polynomial that is known beforehand, Chebyshev's theorem, and iapws."""

import numpy as np
import pandas
import pint
import pytest
from iapws import IAPWS97

from heatlib import fits
from tests.support import refusal

KAPPA = fits.target("kappa")
PLANT = fits.StateRange("steam", (473.15, 573.15), (0.2e6, 1.4e6))


@pytest.mark.parametrize("method", fits.METHODS)
def test_a_polynomial_is_found_again(method):
    known = fits.Target("known", "", lambda p, T: 2 + (T - 523.15) / 50 * 0.3 - 0.1 * (p / 1.4e6) ** 2, PLANT)
    found = fits.fit(known, degrees=(1, 2), method=method)
    terms = dict(zip(found.powers, found.coefficients, strict=True))
    assert terms == pytest.approx(dict.fromkeys(terms, 0) | {(0, 0): 2, (1, 0): 0.3, (0, 2): -0.1}, abs=1e-9)
    if method != "two-stage":
        assert set(fits.fit(known, degrees=(3, 3), method=method, keep=3).powers) == {(0, 0), (1, 0), (0, 2)}


def test_minimax_reaches_chebyshev_s_bound():
    # The best quadratic misses β³ on an interval of half-width 0.3 by 0.3³/4.
    cubic = fits.Target("cubic", "", lambda beta: 1000 + beta**3, fits.BetaRange(0.2, 0.8))
    assert fits.fit(cubic, degrees=(2, 0), method="minimax").errors().worst == pytest.approx(
        0.3**3 / 4 / 1000, rel=2e-3
    )


def test_errors_are_measured_off_the_fitted_grid_and_rounding_shows():
    through_every_point = fits.fit(KAPPA, PLANT, (2, 2), method="two-stage", grid=(3, 3))
    assert through_every_point.errors((3, 3)).worst < 1e-12 < 1e-4 < through_every_point.errors().worst
    assert through_every_point.rounded(2).errors().worst > through_every_point.rounded(7).errors().worst


def test_the_shipped_refit_comes_from_the_recipe_in_its_file():
    shipped = fits.kappa.refits()[2]
    again = fits.fit(KAPPA, shipped.range, (6, 8), method="minimax", grid=(45, 45), keep=11)
    assert again.errors().worst == pytest.approx(shipped.errors().worst, rel=1e-3)


@pytest.mark.parametrize("method", ["least-squares", "minimax"])
def test_a_ratio_is_found_again(method):
    known = fits.Target("known", "", lambda p, T: (2 + p / 1.4e6) / (1 + 0.4 * (T - 523.15) / 50), PLANT)
    found = fits.fit(known, degrees=(0, 1), denominator=(1, 0), method=method)
    assert (found.coefficients, found.in_denominator) == (pytest.approx((2, 1, 0.4)), 1)
    assert not found.findings


def test_a_pole_in_the_range_is_reported():
    with_pole = fits.Fit(KAPPA, PLANT, ((0, 0), (1, 0)), (1.3, 2.0), in_denominator=1)  # 1 + 2x = 0 at 225 °C
    assert "t = 225 °C" in with_pole.findings[0].problem
    assert "WARNING" in fits.to_c(with_pole)


@pytest.mark.parametrize(
    ("name", "megapascals", "kelvins", "within"),
    [
        ("density-water", 1.6, 403.15, 3e-4),
        ("enthalpy-water", 0.5, 343.15, 2e-3),
        ("density-steam", 1.3, 523.15, 5e-3),
        ("enthalpy-steam", 4.0, 700.0, 2e-3),
    ],
)
def test_density_and_enthalpy_are_fitted_to_if97(name, megapascals, kelvins, within):
    state, fit = IAPWS97(P=megapascals, T=kelvins), fits.fit(fits.target(name), degrees=(4, 3), method="minimax")
    expected = state.rho if name.startswith("density") else 1e3 * state.h
    assert abs(fit(1e6 * megapascals, kelvins) / expected - 1) <= fit.errors().worst < within


def test_quantities_are_converted_or_refused_and_a_series_keeps_its_index():
    Q = pint.UnitRegistry().Quantity
    plant = fits.StateRange("steam", Q([200, 300], "degC"), (Q(2, "bar"), Q(14, "bar")))
    assert (plant.temperature, plant.pressure) == (pytest.approx(PLANT.temperature), pytest.approx(PLANT.pressure))
    fit = fits.fit(KAPPA, PLANT)
    assert fit(Q(10, "bar"), Q(250, "degC")) == pytest.approx(fit(1e6, 523.15))
    assert fits.steam(Q(10, "bar"), Q(250, "degC")).density == pytest.approx(IAPWS97(P=1, T=523.15).rho)
    assert fits.steam_boundary(Q(100, "degC")) == pytest.approx(101418, abs=1)
    with pytest.raises(ValueError, match="cannot be converted"):
        fit(Q(250, "degC"), Q(10, "bar"))
    assert list(fit(pandas.Series([1e6, 9e6], ["in", "out"]), 523.15).dropna().index) == ["in"]


def test_a_state_outside_the_range_is_named():
    message = refusal(fits.fit(KAPPA, PLANT).at, 1e6, 673.15).message
    assert "t = 400 °C" in message and "200 to 300 °C" in message


def test_the_front_falls_and_marks_the_published_formulas():
    found = fits.front(KAPPA, fits.published.KAPPA_RANGES[0], most=7)
    worsts = [entry.worst for entry in found.polynomials]
    assert worsts == sorted(worsts, reverse=True) and len(worsts) > 4
    exact = KAPPA.exact(*found.polynomials[0].fit.errors().points)
    assert worsts[0] == pytest.approx(np.ptp(exact) / (exact.max() + exact.min()), rel=0.02)  # the best constant
    for entry in found.rational:
        assert entry.fit.in_denominator and not entry.fit.findings
        assert entry.worst < min(other.worst for other in found.polynomials if other.size <= entry.size)
    thesis = next(mark for mark in found.marks if mark.form == "the thesis")
    assert (thesis.size, thesis.worst) == (14, pytest.approx(0.0203, abs=1e-4))
    assert found.within(0.01).errors().worst <= 0.01 and found.within(1e-9) is None
    assert [mark.size for mark in fits.front(fits.target("loss-ratio"), most=3).marks] == [3]


def test_results_show_themselves_briefly():
    fit = fits.fit(KAPPA, PLANT, (1, 1))
    from_table = fits.fit_table("kappa-table", (1, 1))
    verdict, front = fits.judge("1.3", KAPPA, PLANT), fits.front("kappa-table", most=3)
    for result in (fit, fit.errors(), from_table, from_table.data, verdict, front):
        assert len(repr(result)) < 120 and "<table" in result._repr_html_() and len(result._repr_html_()) < 8000
        assert len(result.to_frame()) and result.figure().data
    assert "single" in repr(fits.single_precision(fit))


@pytest.mark.parametrize(
    ("code", "attempt"),
    [
        ("too-few-points", lambda: fits.fit(KAPPA, PLANT, (4, 2), grid=(3, 9))),
        ("ill-conditioned", lambda: fits.fit(KAPPA, fits.StateRange("steam", (600, 700), (1e6, 1.001e6)), (2, 8))),
        ("fit-size", lambda: fits.fit(KAPPA, PLANT, (40, 2))),
        ("fit-size", lambda: fits.fit(KAPPA, PLANT, grid=(10**6, 9))),
        ("fit-range", lambda: fits.StateRange("steam", (350, 400), (1e6, 2e6))),
        ("fit-range", lambda: fits.StateRange("steam", (600, 500))),
        ("fit-range", lambda: fits.fit(KAPPA, fits.BetaRange(0.2, 0.7))),
        ("fit-size", lambda: fits.fit(KAPPA, PLANT, method="two-stage", denominator=(1, 0))),
        ("fit-size", lambda: fits.front(KAPPA, most=500)),
    ],
)
def test_bad_fits_are_refused(code, attempt):
    assert refusal(attempt).code == code
