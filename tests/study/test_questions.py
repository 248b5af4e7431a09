"""Scenarios, goals, rankings and bias. Each expected value is derived by hand, or is from iapws."""

import numpy as np
import pytest
from iapws import IAPWS97

from heatlib import station, study
from tests.support import refusal

RETURN, BORE = "pipes.return.temperature", "pipes.supply.meter.bore"
YEAR = 3600 * (760 + 0.7 * 3000 + 0.4 * 5000)  # the made-up profile, in seconds at full load
ONE_PIPE = station.load("thesis").edited(
    {"scheme": "closed-supply", "pipes.return.meter": None, "pipes.return.run": None}
)


def codes(answer):
    return {found.code: found for found in answer.findings}


def test_scenarios_show_what_differs_in_and_out_and_in_the_budget():
    better = {"pipes.return.instruments.volume_flow.relative": "0.5 %", "pipes.supply.pressure": "7 bar"}
    both = study.compare("small-closed", {"Better meter": better, "Half the flow": {"load": "50 %"}})
    inputs = {row[0]: row[1:] for row in both.inputs.rows}
    assert inputs == {  # 7 bar is the station's 0.7 MPa
        "return: volume flow": ["6 m³/h", "6 m³/h", "3 m³/h"],
        "return: volume flow meter, error, of the reading": ["not given", "0.5 %", "not given"],
    }
    assert both.outputs.rows[0][3::2] == ["0 %", "-50 %"]
    assert ["return: volume flow reading", 1.0, 0.5, "-0.5", 1.0, "0"] in both.budget.rows
    parts = np.array([row[1] for row in both.budget.rows])
    assert np.sqrt(np.sum(parts * np.abs(parts))) == pytest.approx(
        100 * both.to_frame().heat_flow_uncertainty["Now"], 1e-3
    )


def test_a_scenario_that_is_no_station_keeps_its_column():
    both = study.compare("thesis", {"Wide": {BORE: "200 mm"}, "Twice": {"pipes.supply.mass_flow": "9 t/h"}})
    assert both.to_frame().heat_flow.isna().tolist() == [False, True, True]
    assert "Wide" in codes(both)["beta-limit"].problem and "Twice" in codes(both)["conflicting-keys"].problem


def test_a_goal_agrees_with_iapws():
    goal = study.seek("small-closed", "pipes.supply.temperature", "heat_flow", "300 kW")
    cold = IAPWS97(P=0.5, T=323.15)
    assert 6 / 3600 * cold.rho * (IAPWS97(P=0.7, T=goal.value).h - cold.h) == pytest.approx(300, rel=1e-8)


def test_a_goal_just_inside_a_limit_is_found_and_one_beyond_it_names_the_limit():
    boiling = IAPWS97(P=0.7, x=0).T
    target = study.sweep("small-closed", {"pipes.supply.temperature": [boiling - 0.05]}).heat_flow[0]
    assert study.seek("small-closed", "pipes.supply.temperature", "heat_flow", target).value == pytest.approx(
        boiling - 0.05
    )
    goal = study.seek("small-closed", "pipes.supply.temperature", "heat_flow", 1.01 * target)
    assert np.isnan(goal.value) and goal.station is None and "saturation" in goal.findings[0].problem


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((RETURN, "pipes.supply.beta", 0.6), {}, "does not depend"),
        ((BORE, "heat_flow", "12 MW"), {"hold": "flow"}, "hold Δp"),
        ((RETURN, "heat_flow", "20 MW"), {"between": "60..80 °C"}, "Widen the search"),
        ((BORE, "pipes.supply.straight_length", "5.4 m"), {"between": "85..105 mm"}, "jumps over"),
        ((RETURN, "heat_flow", "20 MW"), {"between": "200..300 °C"}, "No value from"),
    ],
)
def test_why_no_value_gives_the_goal(arguments, options, words):
    found = study.seek("thesis", *arguments, **options).findings[0]
    assert (found.severity, found.code) == ("error", "goal-not-reached") and words in found.message


def test_a_second_answer_is_named():
    # Water is densest near 4 °C, so one density has two temperatures.
    goal = study.seek(
        "heat-source", "pipes.cold-water.temperature", "pipes.cold-water.density", IAPWS97(P=0.3995, T=280).rho
    )
    assert goal.value == pytest.approx(280, abs=1e-3) and goal.others[0] == pytest.approx(274.2, abs=0.2)
    assert "several-answers" in codes(goal)


def test_effects_follow_the_equations():
    rows = {row.path: row.relative for row in study.effects(ONE_PIPE).rows}
    assert rows["pipes.supply.meter.dp"] == pytest.approx(1.01**0.5 - 1, rel=5e-3)
    assert rows[RETURN] == pytest.approx(-1 / 60, rel=0.02)  # one kelvin of sixty
    assert next(iter(rows)) == BORE and rows[BORE] == pytest.approx(0.02 / (1 - 0.4488**4), rel=0.03)


def test_halving_one_error_takes_three_quarters_of_its_square_away():
    ranked, calculation = study.improvements("small-closed"), station.calculate("small-closed")
    best = next(row for row in ranked.rows if row.instrument == "return: volume flow reading")
    now = calculation.budget.relative
    assert ranked.rows[0].instrument == "supply: temperature"  # class A is 0.31 K of 30 K, just over the meter's 1 %
    assert best.uncertainty == pytest.approx(np.sqrt(now**2 - 0.75 * 0.01**2))
    assert best.money == pytest.approx(best.gain * calculation.heat_flow * YEAR * 20e-9)
    assert {"default-profile", "default-prices"} <= codes(ranked).keys()
    assert (
        "supply and return: matched thermometers" in study.improvements("full-station").to_frame().instrument.tolist()
    )


def test_a_drifting_meter_and_its_worth_in_a_year():
    found = study.bias("small-closed", drift={"pipes.return.volume_flow": "2 %"})
    assert found.relative == pytest.approx(0.02) and found.money == pytest.approx(0.02 * found.true * YEAR * 20e-9)
    hot, hotter, cold = (IAPWS97(P=p, T=t + 273.15).h for p, t in ((0.7, 80), (0.7, 80.5), (0.5, 50)))
    found = study.bias("small-closed", drift={"pipes.supply.temperature": "0.5 °C"})
    assert found.relative == pytest.approx((hotter - hot) / (hot - cold))


def test_a_shifted_zero_of_dp_grows_at_low_load():
    found = study.bias(ONE_PIPE, drift={"pipes.supply.meter.dp": "63 kgf/m2"})
    assert found.relative == pytest.approx(1.01**0.5 - 1, rel=5e-3)
    parts = [hours * load * ((1 + 0.01 / load**2) ** 0.5 - 1) for hours, load in ((760, 1), (3000, 0.7), (5000, 0.4))]
    assert found.yearly_relative == pytest.approx(3600 * sum(parts) / YEAR, rel=0.01)


@pytest.mark.parametrize("standard", ["gost-8.586", "iso-5167"])
def test_a_worn_edge_bills_too_little_under_either_standard(standard):
    new = ONE_PIPE.edited(
        {"standard": standard, "pipes.supply.meter.service_time": "0 year", "pipes.supply.meter.edge_radius": "0.02 mm"}
    )
    found = study.bias(new, {"pipes.supply.meter.edge_radius": "0.2 mm"})
    factor = 0.9826 + (0.2 / 92.97 + 0.0007773) ** 0.6  # Kp of GOST 8.586.2
    assert found.relative == pytest.approx(1 / factor - 1, rel=5e-3)
    assert ("gost-plant" in codes(found)) == (standard == "iso-5167")


def test_a_mistaken_bore_a_rough_pipe_and_a_fixed_density():
    found = study.bias(ONE_PIPE, {BORE: "93.728 mm"})  # 1 % wider, so the plant's Δp is lower than the computer thinks
    assert found.relative == pytest.approx(-0.02 / (1 - 0.4488**4), rel=0.03)
    assert study.bias(ONE_PIPE, {"pipes.supply.roughness": "2 mm"}).relative < -1e-3
    found = study.bias(ONE_PIPE, {"pipes.supply.temperature": "90 °C"}, fixed={"pipes.supply.density": None})
    set_for, real = (IAPWS97(P=0.83062, T=t + 273.15).rho for t in (130, 90))
    assert found.relative == pytest.approx(np.sqrt(set_for / real) - 1, rel=5e-3)


def test_a_fixed_kappa_acts_through_the_expansibility():
    metered = station.calculate("steam-line").result.pipes["steam"].flow
    shape, ratio = 0.351 + 0.256 * metered.beta**4 + 0.93 * metered.beta**8, 1 - 36 / 1300
    true, billed = study.bias("steam-line", fixed={"pipes.steam.isentropic_exponent": 1.4}).flows["steam"]
    assert billed / true - 1 == pytest.approx(
        (1 - shape * (1 - ratio ** (1 / 1.4))) / metered.expansibility - 1, rel=5e-3
    )


def test_wet_steam_taken_as_dry_is_billed_too_little():
    dry = station.load("steam-line").edited({"pipes.steam.fluid": "saturated-steam", "pipes.steam.temperature": None})
    true, billed = study.bias(dry, {"pipes.steam.dryness": "95 %"}).flows["steam"]
    root = np.sqrt(IAPWS97(P=1.3, x=1).rho / IAPWS97(P=1.3, x=0).rho)
    load = 0.05 / 0.95 * root  # Chisholm's over-reading is √(1 + (√root + 1/√root)·load + load²)
    assert billed / true == pytest.approx(0.95 * np.sqrt(1 + (root**0.5 + root**-0.5) * load + load**2), rel=1e-3)


def test_what_the_computer_measures_is_no_bias_but_a_constant_is():
    assert "no-bias" in codes(study.bias("thesis", {RETURN: "60 °C"}))
    assert study.bias("full-station", {"pipes.cold-water.temperature": "15 °C"}).relative > 1e-4


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"drift": {"pipes.supply.temp": "1 K"}}, "unknown-key"),
        ({"drift": {RETURN: "1"}}, "missing-unit"),
        ({"fixed": {"pipes.supply.isentropic_exponent": 1.3}}, "unknown-key"),
        ({"fixed": {"pipes.supply.density": "900 kPa"}}, "wrong-unit"),
        ({"plant": {BORE: "200 mm"}}, "beta-limit"),
    ],
)
def test_bad_input_for_a_bias_is_named(options, code):
    assert refusal(study.bias, "thesis", **options).code == code
