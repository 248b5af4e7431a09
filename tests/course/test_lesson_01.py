"""Expected values: `fluids` and `iapws`, from the numbers in the question as a student reads them."""

import fluids
import iapws
import pytest

from tests.course.support import variants


def test_the_flow_by_hand_is_that_of_fluids():
    for problem, (bore, pipe, dp, density, c) in variants("1.1"):
        expected = fluids.flow_meter_discharge(pipe / 1e3, bore / 1e3, 8e5, 8e5 - dp * 1e3, density, c)
        assert problem.answer == pytest.approx(expected, rel=2e-4)


def test_the_boiling_point_is_that_of_iapws():
    for problem, (gauge,) in variants("1.4"):
        assert problem.answer == pytest.approx(iapws.IAPWS97(P=gauge / 10 + 0.101325, x=0).T, abs=1e-6)
