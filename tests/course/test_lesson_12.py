"""Expected values: hand arithmetic on the numbers that the question prints, and the dashboard's own route."""

import pytest

from heatlib import study
from tests.course.support import variants


def test_a_colder_return_by_the_heat_capacity():
    for problem, (tonnes, megawatts, drop, *_) in variants("12.1"):
        assert problem.answer == pytest.approx(1e6 * megawatts + tonnes / 3.6 * 4190 * drop, rel=3e-3)


def test_a_new_bore_by_the_flow_equation():
    for problem, (pipe, old, dp, new) in variants("12.2", 40):
        assert problem.mark(f"{dp * (pipe**4 / new**4 - 1) / (pipe**4 / old**4 - 1)} kPa").right


def test_a_drift_by_the_temperature_difference():
    for problem, (hot, cold, heat, price, drift) in variants("12.4", 40):
        assert problem.mark(f"{drift / (hot - cold) * heat * price}").right


def test_the_goal_is_what_the_dashboard_finds():
    for problem, (megawatts,) in variants("12.5", 2):
        goal = study.seek("thesis", "pipes.return.temperature", "heat_flow", 1e6 * megawatts, hold="flow")
        assert problem.mark(goal.text).right
