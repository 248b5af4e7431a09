"""Lesson 7 in Chromium: move a control, and read a number that is known from elsewhere."""

from tests.support import printed


def test_pressure_loss(visitor):
    visitor.open("07-pressure-loss.ipynb").slide("Allowed Δω/Δp", 0.52)
    assert visitor.number("β allowed, by the quadratic") == printed("0.6940")  # Byts 2020, table 4.14
    assert visitor.click("Pareto front").number("Pumping") > 0
