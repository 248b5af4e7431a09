"""Expected values: Byts 2020 and GOST R 8.728, annex Б, recomputed by hand with IF97 where the print is wrong."""

import numpy as np
import pytest
from iapws import IAPWS97

from heatlib import schemes, station, water
from heatlib.uncertainty import limits, thesis
from tests.support import printed, refusal

TERMS = schemes.catalogue()["supply-return"].terms({"supply": "supply", "return": "return"})
FLOWS = {"supply": 204.813, "return": 200.0}
STATES = {"supply": water.properties(0.8306e6, 365.85), "return": water.properties(0.5374e6, 327.95)}
ENTHALPIES = {name: state.enthalpy for name, state in STATES.items()}
KGF, KCAL_PER_HOUR = 98066.5, 4186.8 / 3600
SUPPLY, BACK, HOT, COLD = (
    limits.Line(flow / 3600, pressure * KGF, celsius + 273.15)
    for flow, pressure, celsius in ((10, 8, 90), (9, 4, 60), (1, 4, 70), (1, 8, 5))
)


def by_pipe(supply, back):
    return {"supply": supply, "return": back}


@pytest.mark.parametrize(
    ("T", "mpa", "enthalpy", "expanded"),
    [(300, 3, "115.331273", "1.834"), (500, 4, "975.761419", "0.383"), (350, 1, "322.501226", "0.716")],
)
def test_table_3_2(T, mpa, enthalpy, expanded):
    state = water.properties(mpa * 1e6, T)
    assert state.enthalpy / 1e3 == printed(enthalpy)
    assert 100 * thesis.enthalpy_uncertainty(state, 0.25 / T) == printed(expanded)


def test_table_2_2():
    found = [100 * thesis.enthalpy_uncertainty(state, 0.001) for state in STATES.values()]
    assert found == [printed("0.85"), printed("1.23")]


@pytest.mark.parametrize(
    ("signs", "error"), [("++++", "1.33"), ("++--", "7.42"), ("--++", "-7.42"), ("++-+", "4.06"), ("-+++", "-3.40")]
)
def test_table_2_3(signs, error):
    m1, h1, m2, h2 = (float(sign + size) for sign, size in zip(signs, ("1", "0.85", "1", "1.23"), strict=True))
    assert thesis.signed_error(TERMS, FLOWS, ENTHALPIES, by_pipe(m1, m2), by_pipe(h1, h2)) == printed(error)


def test_equation_2_28_does_not_give_the_printed_3_11():
    assert thesis.energy_uncertainty(TERMS, FLOWS, ENTHALPIES, by_pipe(1, 1), by_pipe(0.85, 1.23)) == printed("3.78")


def test_equation_2_27_written_out_for_the_thesis_station():
    calculation = station.calculate("thesis")
    beta_4, kp = (92.9742 / 207.174) ** 4, 1.00395
    state = IAPWS97(P=0.83062, T=403.15)
    # Class A at 130 °C is 0.41 K; the pressure's 0.5 % of 1 MPa is 5 kPa; IF97 itself adds 0.003 %.
    density = np.linalg.norm([100 * state.alfav * 0.41, 100 * state.xkappa * 0.005, 0.003])
    parts = [
        0.02,
        0.5,
        (kp - 1) / kp * 50,
        2 * beta_4 / (1 - beta_4) * 0.2,
        2 / (1 - beta_4) * 0.04,
        0.25 / 2,
        density / 2,
    ]
    assert 100 * thesis.estimate(calculation.uncertainty()).flow["supply"] == pytest.approx(
        np.linalg.norm(parts), rel=3e-4
    )


def test_steam_gets_the_uncertainty_of_its_expansibility():
    # ISO 5167-2: 3.5·Δp/(κ·p) %, to which the errors of Δp, p and κ add next to nothing.
    parts = thesis.estimate(station.calculate("steam-line").uncertainty()).components["steam"]
    state = IAPWS97(P=1.3, T=523.15)
    assert 100 * parts["expansibility ε"] == pytest.approx(3.5 * 36e3 / (state.w**2 * state.rho), rel=0.01)


def test_annex_b():
    of_meter = limits.permissible_errors("C", 10 / 72, 30).total
    three = limits.three_flowmeters(SUPPLY, BACK, HOT, COLD, of_meter)
    two = limits.two_flowmeters(SUPPLY, BACK, COLD, of_meter)
    heats = [
        part.heat_flow / KCAL_PER_HOUR / 1e5 for part in (three.closed, three.drawn_off, two.drawn_off, three.cold)
    ]
    assert heats == [printed(text) for text in ("2.907", "0.5873", "0.4843", "0.05208")]
    errors = {
        "2.47": of_meter,
        "0.349": BACK.enthalpy_error,
        "2.99": COLD.enthalpy_error,
        "2.31": three.error,
        "16.25": two.drawn_off.error,
        "3.52": two.error,
        "14.8": limits.drawn_off_error(SUPPLY, BACK),
        "17.9": limits.drawn_off_error(SUPPLY, BACK, "mass"),
        "19.7": limits.drawn_off_error(SUPPLY, BACK, "mass-literal"),  # 1.1 × 1.1 × δQ2, near enough
    }
    assert [100 * value for value in errors.values()] == [printed(text) for text in errors]


@pytest.mark.parametrize(
    ("grade", "load", "percent"),
    [
        # The classes' formulas by hand, at Δt = 12 K rated from 3 K.
        ("C", 0.1, 2 + 1 + 0.1),
        ("B", 0.1, 3 + 1 + 0.2),
        ("A", 0.01, 4 + 1 + 5),
        ("1", 0.1, 1.1 + 1.25 + 0.75),
        ("1", 0.002, 3.5 + 1.25 + 0.75),
        ("2", 0.1, 2.2 + 1.25 + 0.75),
        ("3", 0.01, 5 + 1.25 + 0.75),
    ],
)
def test_class_limits(grade, load, percent):
    assert 100 * limits.permissible_errors(grade, load, 12).total == pytest.approx(percent)


def test_what_the_standards_do_not_cover_is_refused():
    assert refusal(limits.permissible_errors, "D", 1, 10).code == "unknown-choice"
    assert refusal(limits.permissible_errors, "2", 1, 10, 4).code == "unrated-difference"
    assert refusal(lambda: limits.Line(1, 1e5, 400).mass_flow).code == "wrong-phase"
