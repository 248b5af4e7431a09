"""Lesson 8 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest
from iapws import IAPWS97


def test_kappa(visitor):
    steam = IAPWS97(P=1.3, T=673.15)
    visitor.open("08-kappa.ipynb").slide("Temperature, °C", 400)
    assert visitor.number("Exact κ") == pytest.approx(steam.w**2 * steam.rho / 1.3e6, abs=1e-5)
    assert visitor.click("Your own fit").slide("Degree in p", 1).number("Coefficients") == 3 * 2
    assert b"double kappa(double p, double T)" in visitor.download("Save C")
