"""Typed formulas. Expected values: the same arithmetic written in Python, and the thesis's own polynomial."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatlib import fits
from heatlib.findings import InputError
from heatlib.fits import published
from tests.support import refusal

KAPPA = fits.target("kappa")
PLANT = fits.StateRange("steam", (473.15, 573.15), (0.2e6, 1.4e6))
t, p = (values.ravel() for values in np.meshgrid([200.0, 250, 300], [0.5, 1, 1.5]))
TABLE = fits.read_table({"t, °C": t, "p, MPa": p, "kappa": 1.3 - 2e-4 * t + 0.015 * p**2 - 1e-5 * t * p})


@pytest.mark.parametrize(
    "text",
    [
        "1.3 - 2e-4*t + 0.015*p**2 - 1e-5*t*p",
        "κ(t, p) = 1,3 − 2·10⁻⁴t + 0,015p² − 10⁻⁵·t·p",
        "=1.3-2E-04*t+0.015*POWER(p,2)-0.00001*t*P",
        "y = 0.015p2 - 1E-05tp - 0.0002t + 1.3",
        r"$\kappa = 1.3 - 2 \times 10^{-4}\,t + \frac{3}{200} p^{2} - \frac{t\,p}{10^{5}}$",
        "kappa = a0 + a1*p + 0.015 p^2\n a0 = 1.3 -\n 0.02 Θ; a1 = -0.001Θ, Θ = t/100",
        "1.3 - 2e-4*(T - 273.15) + [0.015*np.sqrt(p^4) - 1e-5*t.*p]",
        "1,300 - 0,0002 t + 0,015 р^2 - -(-1e-5) t exp(ln(p))",
    ],
)
def test_a_formula_as_people_write_it(text):
    assert fits.judge(text, TABLE).worst < 1e-14


def test_the_thesis_s_polynomial_typed_in_is_judged_like_the_shipped_one():
    text = """κ = a0·p² + a1·p + a2, where Θ = T/100
        a0 = −1.4095e-5Θ³ + 4.3459e-4Θ² − 4.4885e-3Θ + 1.5565e-2
        a1 = 5.6991e-4Θ³ − 1.7517e-2Θ² + 1.8030e-1Θ − 6.2141e-1
        a2 = 5.0151e-3Θ² − 1.1572e-1Θ + 1.9127"""
    verdict = fits.judge(text, KAPPA, published.KAPPA_RANGES[2])
    assert verdict.errors().band == pytest.approx(published.kappa_errors(2, (103, 83)).band)
    assert "T in K" in verdict.findings[0].problem and verdict.findings[0].kind == "assumption"


def test_units_are_taken_as_given_and_a_likelier_reading_is_offered():
    text, water = "4.19*T + 0.1*p", fits.StateRange("water", (313.15, 363.15), (0.2e6, 1.6e6))
    enthalpy = fits.target("enthalpy-water")
    assert fits.judge(text, enthalpy, water, units={"T": "°C", "p": "bar"}).worst < 0.003
    assert "With p in bar and T in °C" in fits.judge(text, enthalpy, water).findings[-1].problem


@pytest.mark.parametrize("divisor", ["(t - 231.7)", "(t - 231.7)^2", "(t*t - 463.4*t + 53684.9)"])
def test_a_pole_between_the_table_s_points_is_found(divisor):
    (found,) = (f for f in fits.judge(f"1.3 + 1e-3/{divisor}", TABLE).findings if f.code == "pole")
    assert "t = 231.5 °C" in found.problem


def test_a_harmless_division_is_no_pole():
    assert "pole" not in {finding.code for finding in fits.judge("1.3 + 1e-9/p^3 + 1/T", KAPPA).findings}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("1.3 + q", "“q” is not known"),
        ("1.3 + (p", "brackets"),
        (")p(", "out of place"),
        ("1.3 +", "not a whole formula"),
        ("1/2p", "unclear"),
        ("log(p)", "ln or log10"),
        ("sqrt p", "whole formula"),
        ("sqrt + 1", "no brackets"),
        ("pow(p)", "out of place"),
        ("1 000 * p", "No sign"),
        ("1,234 * p", "decimals or thousands"),
        ("a = b; b = a", "by itself"),
        ("a = 1; b = 2", "could be the result"),
        ("sqrt(t - 250)", "no finite value at"),
        ("9^9^9^9", "no finite value"),
        ("(" * 700 + "p" + ")" * 700, "whole formula"),
        ("-" * 1400 + "p", "too long"),
        ("p+" * 6000, "limit"),
    ],
)
def test_a_bad_formula_is_refused_with_its_cause(text, words):
    assert words in refusal(fits.judge, text, KAPPA, PLANT).message


def test_typed_text_is_never_run(tmp_path):
    mark = tmp_path / "ran"
    for text in (
        f"open({str(mark)!r}, 'w')",
        "__import__('math').pi",
        "p.real",
        "(lambda: 1)()",
        "p if p else 1",
        "p(1)(2).",
    ):
        assert refusal(fits.judge, text, KAPPA, PLANT).code == "bad-formula"
    assert not mark.exists()


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"pt+-*/^(),=;\n 12.e²{}", "sqrt", "pow", "\\frac", "a", "1e999"]), max_size=12))
def test_any_text_gets_a_verdict_or_a_message(pieces):
    try:
        assert np.isfinite(fits.judge("".join(pieces), TABLE).worst)
    except InputError as refused:
        assert refused.findings[0].mend


def test_a_range_outside_the_property_s_is_refused():
    assert refusal(fits.judge, "1.3", KAPPA, fits.StateRange("water", (300, 400))).code == "fit-range"
