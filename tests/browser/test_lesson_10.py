"""Lesson 10 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest


def test_meter_run(visitor):
    # Byts 2020, table 4.5: a bend between 1.242 and 3.932 m costs 0.5 %.
    assert visitor.open("10-meter-run.ipynb").number("Added to the uncertainty of C") == 0
    assert visitor.slide("pipes.supply.run.upstream.0.distance", 2.4).number("Added to the uncertainty of C") == 0.5
    assert visitor.dashboard.get_by_text("device at 11.6 D").is_visible()  # the sketch follows the slider
    assert visitor.click("Apply").number("Straight pipe in all") == pytest.approx(3.932 + 1.414)
