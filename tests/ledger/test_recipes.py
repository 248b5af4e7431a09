"""Expected values: the coefficients as the sources print them, and the same recipes run on `iapws`."""

import numpy as np
import pytest
from iapws import IAPWS97

from heatlib import ledger
from tests.support import printed

RECIPES = ledger.recipes()
PRINTED = {
    "loss-orifice": "-0.7487 -0.1922 1.0140",
    "loss-isa1932": "-0.3423 -0.8156 1.1039",
    "loss-long-radius": "-0.4364 -0.7610 1.0968",
    "cht": "1.3471 -19.8754 96.8585 -158.4162",
    "chp": "-0.0265 0.3695 -1.7163 2.6647",  # printed with a minus sign
}


@pytest.mark.parametrize("name", PRINTED)
def test_these_come_out_to_every_printed_digit(name):
    assert " ".join(f"{c.ours:.4f}" for c in RECIPES[name].coefficients) == PRINTED[name]
    assert RECIPES[name].exact


def test_kappa_s_third_range_comes_within_one_per_cent():
    kelvins, megapascals = np.linspace(863.15, 1073.15, 11), np.r_[0.001, np.arange(10, 100, 10), 99.99999]
    states = [[IAPWS97(P=p, T=T) for p in megapascals] for T in kelvins]
    a = np.polyfit(megapascals, np.array([[s.w**2 * s.rho / (1e6 * s.P) for s in row] for row in states]).T, 2)
    expected = np.concatenate([np.polyfit(kelvins / 100, a[n], degree) for n, degree in enumerate((3, 3, 2))])
    recipe = RECIPES["kappa-3"]
    np.testing.assert_allclose([c.ours for c in recipe.coefficients], expected, rtol=3e-4)
    assert recipe.worst < 0.01
    assert not recipe.exact


@pytest.mark.parametrize("name", ["cht", "chp"])
def test_the_search_finds_the_recipe_that_is_shown_and_calls_it_a_candidate(name):
    recipe = RECIPES[name]
    assert list(recipe.search.best[0].choices.values()) == ["35 K", "580 K", "0.5, 1 … 5 MPa", "to 4 decimals"]
    assert recipe.search.best[0].coefficients == tuple(c.ours for c in recipe.coefficients)
    assert recipe.search.count == 720
    assert "candidate" in repr(recipe)


@pytest.mark.parametrize(("name", "best"), [("kappa-1", "31"), ("kappa-2", "4.0"), ("kappa-3", "0.41")])
def test_the_search_of_kappa_gives_the_figures_in_the_manual(name, best):
    assert 100 * RECIPES[name].search.best[0].worst == printed(best)


def test_the_candidate_recipe_of_the_paper_makes_its_poles():
    a, b, _ = np.reshape([c.ours for c in RECIPES["paper-cold"].coefficients], (4, 3)).T
    assert list(-100 * b[2:] / a[2:]) == [printed("191.1"), printed("198.3")]


@pytest.mark.parametrize(
    ("text", "computed", "digits"),
    [
        ("1.8030e-1", 0.180304, 5),
        ("1.8030e-1", 0.1792, 2),
        ("0.9999", 1.0, 3),
        ("-0.0265", 0.0265, 0),
        ("5", np.nan, 0),
    ],
)
def test_digits_that_agree(text, computed, digits):
    assert ledger.agreeing_digits(text, computed) == digits


def test_recipes_in_a_notebook():
    recipe = RECIPES["cht"]
    assert all(len(repr(shown)) < 150 for shown in (RECIPES, recipe, recipe.search))
    assert "Average over the ten pressures" in recipe._repr_html_()
    assert list(recipe.to_frame()["Digits that agree"]) == [5, 6, 6, 7]
    assert len(recipe.figure().data) >= 2
    with pytest.raises(KeyError, match="did you mean kappa-"):
        RECIPES["kappa3"]
