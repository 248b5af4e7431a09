"""Lesson 7 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest

from tests.support import printed


def test_pressure_loss(visitor):
    visitor.open("07-pressure-loss.ipynb").slide("Allowed loss ratio Δω/Δp", 0.52)
    assert visitor.number("Least β by the quadratic") == printed("0.6940")  # Byts 2020, table 4.14
    assert not visitor.dashboard.locator('[data-key="duty.electricity_price"]').is_visible()
    visitor.click("A year of pumping").type("Diameter ratio β", 0.44877)
    assert visitor.number("Permanent loss Δω") == pytest.approx(4916.2 * 9.80665e-3, abs=0.01)  # its figure 4.6
    assert visitor.click("Pareto front").number("Cost of pumping") > 0
