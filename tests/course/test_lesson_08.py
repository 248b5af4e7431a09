"""Expected values: `iapws` and hand derivations, from the numbers in the question as a student reads them."""

import math

import pytest
from iapws import IAPWS97

from heatlib.workbook import Dashboard
from tests.course.support import variants
from tests.notebooks.lessons import executed


def test_kappa_from_an_expansion_and_from_the_speed_of_sound():
    for problem, (p1, p2, rho1, rho2) in variants("8.1"):
        assert problem.mark(str(math.log(p1 / p2) / math.log(rho1 / rho2))).right
    for problem, (gauge, rho, w, cp, cv) in variants("8.2"):
        p = gauge / 10 + 0.101325
        states = (IAPWS97(P=p, T=t + 273.15) for t in range(170, 310, 10))
        state = min(states, key=lambda state: abs(state.rho - rho))
        assert problem.answer == pytest.approx(state.w**2 * state.rho / (p * 1e6), rel=1e-6)
        assert problem.mark(str(w**2 * rho / (p * 1e6))).right and "ideal gas" in problem.mark(str(cp / cv)).reply


def test_the_lesson_s_estimate_passes_for_the_full_equation():
    for problem, (epsilon, percent) in variants("8.3", 60):
        assert problem.mark(f"{percent * (1 - epsilon) / epsilon} %").right


def test_the_dashboard_shows_the_answer_that_needs_it():
    board = Dashboard(executed("08-kappa.ipynb")[0]["view"]).set("tab:Your own fit")
    board.set("Fitting method", "minimax").set("Degree in T", 1).set("Degree in p", 1)
    labels = [f"Steam {kind} {end}" for kind in ("temperature", "pressure") for end in ("from", "to")]
    for problem, numbers in variants("8.5", 4):
        for label, number in zip(labels, numbers, strict=False):
            board.set(label, number)
        assert problem.mark(board.metrics["Worst deviation"]).right
