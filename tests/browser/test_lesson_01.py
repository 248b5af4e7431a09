"""Lesson 1 in Chromium: move a control, and read a number that is known from elsewhere."""

import pytest
from iapws import IAPWS97

from tests.browser.exercises import answer_wrongly_and_then_rightly


def test_how_meters_work(visitor):
    visitor.open("01-how-meters-work.ipynb").slide("Supply temperature, °C", 150)
    assert visitor.number("h₁ − h₂") == pytest.approx(IAPWS97(P=0.8, T=423.15).h - IAPWS97(P=0.8, T=343.15).h, abs=0.05)
    assert visitor.slide("Supply temperature, °C", 200).metric("Supply") == "steam"


def test_an_exercise_is_marked_on_the_served_page(visitor):
    visitor.open("01-how-meters-work.ipynb").read()
    answer_wrongly_and_then_rightly(visitor.page)


def test_points_move_over_a_map_that_stays(visitor):
    visitor.open("01-how-meters-work.ipynb").click("Water and steam").slide("Supply temperature, °C", 150)
    places = "plot => [...plot.querySelectorAll('.point')].map(point => point.getAttribute('transform'))"
    moved = visitor.dashboard.locator(".hl-plot").first.evaluate(places)
    visitor.page.wait_for_url(lambda address: "150" in address)
    visitor.page.reload()
    assert moved
    assert moved == visitor.settle().dashboard.locator(".hl-plot").first.evaluate(places)
