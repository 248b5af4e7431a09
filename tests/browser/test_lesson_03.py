"""Lesson 3 in Chromium: move a control, and read a number that is known from elsewhere."""

from tests.support import printed


def test_sensitivity(visitor):
    visitor.open("03-sensitivity.ipynb").slide("Pressure, MPa", 4).type("Water temperature, °C", 226.85)
    assert visitor.number("Uncertainty of enthalpy") == printed("0.383")  # Byts 2020, table 3.2
