"""Expected values: `fluids`, `GTC` and `iapws`, from the numbers that a student reads."""

import fluids
import GTC
import pytest
from iapws import IAPWS97

from heatlib import course
from tests.course.support import variants


def test_flows_as_uncertain_as_the_answer_use_up_the_heats_limit():
    for problem, (allowed, h1, back, h2, rest) in variants("15.1"):
        q1, q2 = (GTC.ureal(q, q * problem.answer) for q in (100, back))
        heat = (q1 * h1 - q2 * h2) * GTC.ureal(1, rest / 100)
        assert 100 * heat.u / heat.x == pytest.approx(allowed, rel=4e-3)


def test_the_wrong_bore_is_that_of_fluids_and_the_square_alone_is_near_enough():
    for problem, (pipe, filed, true, weight) in variants("15.3", 30):
        given = {"D": pipe / 1e3, "P1": 8e5, "P2": 7.8e5, "rho": 951, "mu": 2.55e-4, "epsilon_specified": 1}
        given |= {"meter_type": "ISO 5167 orifice", "taps": "corner", "k": 1e9}
        billed, real = (fluids.differential_pressure_meter_solver(D2=d / 1e3, **given) for d in (filed, true))
        assert problem.answer == pytest.approx(weight * (billed / real - 1), rel=1e-3)
        assert problem.mark(f"{100 * weight * ((filed / true) ** 2 - 1)} %").right


def test_the_heat_of_a_brief_is_that_of_iapws_from_its_table():
    for problem, (number,) in variants("15.4", 3):
        rows = {
            row[0]: [float(cell.split()[0]) for cell in row[1:]] for row in course.brief(int(number)).table().rows[:5]
        }
        h = [
            IAPWS97(P=p / 10 + 0.101325, T=t + 273.15).h
            for p, t in zip(rows["Pressure"], rows["Temperature"], strict=True)
        ]
        q = rows["Largest flow"]
        assert problem.answer == pytest.approx((q[0] * h[0] - q[1] * h[1]) / 3.6e-3)
