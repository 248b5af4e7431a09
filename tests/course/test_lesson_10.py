"""Expected values: hand derivations from the numbers in the question as a student reads them."""

import math

import pytest

from heatlib.installation import FITTINGS
from heatlib.workbook import Dashboard
from tests.course.support import variants
from tests.notebooks.lessons import executed


def test_a_length_is_interpolated_and_rounded_up():
    for problem, (beta, pipe, *_, first, low, second, high) in variants("10.1"):
        diameters = math.ceil(first + (second - first) * (beta - low) / (high - low))
        assert problem.answer == pytest.approx(diameters * pipe / 1e3)


def test_two_fittings_follow_the_lesson_s_three_conditions():
    for problem, numbers in variants("10.3", 40):
        own, reference, _, near = [number for number in numbers if number != 90][-4:]
        assert problem.answer == pytest.approx(max(near + reference / 2, own))


def test_the_dashboard_shows_the_answer_that_needs_it():
    board = Dashboard(executed("10-meter-run.ipynb")[0]["view"])
    for problem, (*_, bore) in variants("10.4", 4):
        kind = next(kind for kind, title in FITTINGS.items() if f"“{title}”" in problem.text)
        board.set("pipes.supply.run.upstream.0.fitting", kind).set("pipes.supply.meter.bore", str(bore))
        assert problem.mark(board.metrics["Straight pipe in all"]).right


def test_a_run_below_column_b_is_given_no_uncertainty():
    board = Dashboard(executed("10-meter-run.ipynb")[0]["view"]).set("pipes.supply.run.upstream.0.distance", "0.6")
    assert board.metrics["Uncertainty of flow"] == board.metrics["Uncertainty of heat flow"] == "not known"
