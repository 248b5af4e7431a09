"""Expected values: the GUM Tree Calculator, from the numbers in the question as a student reads them."""

import re

import GTC
import pytest

from heatlib.workbook import Dashboard
from tests.course.support import variants
from tests.notebooks.lessons import executed


def test_two_meters_are_those_of_gtc():
    for problem, (out, back, percent) in variants("4.3"):
        heat = out * GTC.ureal(1, percent / 200) - back * GTC.ureal(1, percent / 200)
        assert problem.answer == pytest.approx(2 * heat.u / heat.x)


def test_correlated_plates_are_those_of_gtc():
    for problem, (first, second, r) in variants("4.4"):
        one, other = (GTC.ureal(0, 1, independent=False) for _ in range(2))
        GTC.set_correlation(r, one, other)
        assert problem.answer == pytest.approx(1e3 * (first * one + second * other).u)


def test_the_dashboard_s_headline_answers_the_exercise_that_needs_it():
    dashboard, own = Dashboard(executed("04-energy-uncertainty.ipynb")[0]["view"]), "pipes.supply.instruments"
    for problem, (percent, r) in variants("4.5", 4):
        dashboard.set(f"{own}.dp.reduced", f"{percent} %").set("instruments.discharge_correlation", r)
        dashboard.set(f"{own}.temperature.tolerance_class", re.search(r"class (\w+)", problem.text)[1])
        assert problem.mark(dashboard.metrics["Uncertainty of heat flow"]).right
