"""Expected values: hand derivations from the numbers in the question as a student reads them."""

import math

import pytest

from heatlib.workbook import Dashboard
from tests.course.support import variants
from tests.notebooks.lessons import executed


def test_a_length_is_interpolated_and_rounded_up():
    for problem, (beta, pipe, *_, first, low, second, high) in variants("10.1"):
        diameters = math.ceil(first + (second - first) * (beta - low) / (high - low))
        assert problem.answer == pytest.approx(diameters * pipe / 1e3)


def test_two_fittings_follow_the_lesson_s_three_conditions():
    for problem, (*_, own, reference, _, near) in variants("10.3", 40):
        assert problem.answer == pytest.approx(max(near + reference / 2, own))


def test_the_dashboard_shows_the_answer_that_needs_it():
    for problem, (bore, distance, _) in variants("10.4", 4):
        pipe = "supply" if "supply pipe" in problem.text else "return"
        board = Dashboard(executed("10-meter-run.ipynb")[0]["view"]).set("Pipe", pipe)
        board.set(f"pipes.{pipe}.meter.bore", str(bore)).set(f"pipes.{pipe}.run.upstream.0.distance", str(distance))
        assert problem.mark(board.metrics["Uncertainty of heat flow"]).right


def test_a_run_below_column_b_is_given_no_uncertainty():
    board = Dashboard(executed("10-meter-run.ipynb")[0]["view"]).set("pipes.supply.run.upstream.0.distance", "0.6")
    assert board.metrics["Uncertainty of flow"] == board.metrics["Uncertainty of heat flow"] == "not known"
