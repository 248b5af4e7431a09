"""Lesson 4 in Chromium: move a control, and read a number that is known from elsewhere."""

import math

import pytest


def test_energy_uncertainty(visitor):
    # Sharing 0.5 % of C takes 2·(q1·h1/W)·(q2·h2/W)·0.5² off the square of the uncertainty.
    before = visitor.open("04-energy-uncertainty.ipynb").number("Uncertainty of heat flow")
    shared = 2 * (162.188 * 546.767) * (162.177 * 293.432) / (3600 * 11.4142) ** 2 * 0.25
    after = visitor.slide("instruments.discharge_correlation", 1).number("Uncertainty of heat flow")
    assert after == pytest.approx(math.sqrt(before**2 - shared), abs=0.01)
    assert visitor.click("Monte Carlo").metric("The budget") == "holds"
