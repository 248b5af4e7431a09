"""Expected values: `iapws` and `fluids` at the wrong reading and at the right one, from the question's numbers."""

import fluids
import pytest
from iapws import IAPWS97

from heatlib.workbook import Dashboard
from tests.course.support import variants
from tests.notebooks.lessons import executed


def test_the_enthalpy_s_error_is_that_of_iapws():
    for problem, (celsius, mpa, _, error) in variants("3.1"):
        true, shown = (IAPWS97(P=mpa, T=celsius + 273.15 + off).h for off in (0, error))
        assert problem.answer == pytest.approx(shown / true - 1, rel=1e-3)


def test_a_wrong_bore_moves_the_flow_of_fluids_within_the_tolerance():
    for problem, (bore, pipe, slip) in variants("3.2"):
        true, shown = (fluids.flow_meter_discharge(pipe, d, 2, 1, 1, 0.6) for d in (bore, bore + slip))
        assert problem.mark(f"{100 * (shown / true - 1)} %").right


def test_the_lesson_s_rule_for_the_heat_flow_passes():
    for problem, (hot, cold, error) in variants("3.3", 40):
        assert problem.mark(f"{100 * error / (hot - cold)} %").right


def test_the_dashboard_s_figures_answer_the_exercises_that_need_it():
    dashboard = Dashboard(executed("03-sensitivity.ipynb")[0]["view"])
    for problem, (celsius, mpa, error) in variants("3.5"):
        shown = dashboard.set("Water temperature, °C", celsius).set("Pressure, MPa", mpa).metrics
        assert problem.mark(f"{float(shown['ChT']) * error / (celsius + 273.15) / float(shown['Chp']) * mpa} MPa").right
    dashboard.set("Fluid", "steam")
    for problem, (celsius, gauge, percent) in variants("3.4"):
        shown = dashboard.set("Steam temperature, °C", celsius).set("Pressure, MPa", gauge / 10 + 0.1).metrics
        assert problem.mark(f"{float(shown['Chp']) * percent} %").right
