"""Lesson 4 in Chromium: move a control, and read a number that is known from elsewhere."""

import math

import pytest


def test_energy_uncertainty(visitor):
    # Unsharing 0.5 % of C adds 2·(q1·h1/W)·(q2·h2/W)·0.5² to the square of U′W.
    before = visitor.open("04-energy-uncertainty.ipynb").number("U′W by GUM")
    added = 2 * (162.188 * 546.767) * (162.177 * 293.432) / (3600 * 11.4142) ** 2 * 0.25
    after = visitor.slide("instruments.discharge_correlation", 0).number("U′W by GUM")
    assert after == pytest.approx(math.sqrt(before**2 + added), abs=0.01)
    assert visitor.click("Monte Carlo").metric("The linear budget") == "holds"
