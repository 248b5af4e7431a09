"""The budget and Monte Carlo. Expected values: GTC, JCGM 101, or the hand derivation that a test gives."""

import math

import numpy as np
import pytest
from GTC import set_correlation, sqrt, ureal
from iapws import IAPWS97

from heatlib import energy, flow, schemes, station
from heatlib.uncertainty import Budget, Correlation, Input, Row, propagate
from tests.support import refusal


def peer_pipe(x, name, mpa, kelvins):
    """q and h of an ISO corner-tap orifice in GTC's uncertain numbers, with iapws linearised about the state."""
    state, (p, T) = IAPWS97(P=mpa, T=kelvins), (x[f"{name}.pressure"], x[f"{name}.temperature"])
    dT, dp = T - kelvins, p - mpa * 1e6
    rho = state.rho * (1 - state.alfav * dT + state.xkappa * dp / 1e6) * x[f"{name}.density_equation"]
    h = 1e3 * (state.h + state.cp * dT) + (1 - kelvins * state.alfav) / state.rho * dp
    mu = (state.mu + (IAPWS97(P=mpa, T=kelvins + 0.01).mu - state.mu) / 0.01 * dT) * x[f"{name}.viscosity_equation"]
    d, D = (x[f"{name}.{key}"] * (1 + alpha * (T - 293.15)) for key, alpha in (("bore", 17e-6), ("pipe_bore", 12e-6)))
    beta, q = d / D, 45.0
    factors = x[f"{name}.discharge_coefficient"] * x[f"{name}.computer"] / sqrt(1 - beta**4)
    for _ in range(8):
        Re = 4 * q / (math.pi * D * mu)
        C = 0.5961 + 0.0261 * beta**2 - 0.216 * beta**8 + 0.000521 * (1e6 * beta / Re) ** 0.7
        C += (0.0188 + 0.0063 * (19000 * beta / Re) ** 0.8) * beta**3.5 * (1e6 / Re) ** 0.3
        q = C * factors * math.pi / 4 * d**2 * sqrt(2 * x[f"{name}.dp"] * rho)
    return q, h * x[f"{name}.enthalpy_equation"]


def test_a_correlated_two_pipe_budget_agrees_with_gtc(thesis):
    changes = {
        "standard": "iso-5167",
        "instruments.discharge_correlation": 0.7,
        "instruments.temperature_pair.absolute": "0.2 K",
        "instruments.correlations": [{"inputs": ["supply.dp", "return.dp"], "coefficient": 0.4}],
    }
    x = {"computer": (1, 0.0002), "clock": (1, 0.0001)}  # each value with its error limit
    for name, mpa, span, celsius, dp in (("supply", 0.83062, 1, 130, 6300), ("return", 0.5374, 0.63, 70, 6041.25)):
        changes[f"pipes.{name}.expansion_coefficient"] = "12e-6 1/K"
        changes[f"pipes.{name}.meter.expansion_coefficient"] = "17e-6 1/K"
        own = {
            "dp": (dp * 9.80665, 0.0025 * 6300 * 9.80665),
            "pressure": (mpa * 1e6, 0.005 * span * 1e6),
            "temperature": (celsius + 273.15, 0.15 + 0.002 * celsius),
            "bore": (0.0928, 0.0928 * 0.0004),
            "pipe_bore": (0.2069, 0.2069 * 0.002),
            "discharge_coefficient": (1, 0.005),
            "computer": (1, 0.0002),
            "density_equation": (1, 0.00003),
            "enthalpy_equation": (1, 0.002),
            "viscosity_equation": (1, 0.07),
        }
        x |= {f"{name}.{key}": pair for key, pair in own.items()}
    x = {name: ureal(value, limit / 2, independent=False) for name, (value, limit) in x.items()}
    matched = (0.41**2 + 0.29**2 - 0.2**2) / (2 * 0.41 * 0.29)
    shared = {
        "temperature": matched,
        "discharge_coefficient": 0.7,
        "dp": 0.4,
        "enthalpy_equation": 1,
        "density_equation": 1,
    }
    for key, coefficient in shared.items():
        set_correlation(coefficient, x[f"supply.{key}"], x[f"return.{key}"])
    (q1, h1), (q2, h2) = peer_pipe(x, "supply", 0.83062, 403.15), peer_pipe(x, "return", 0.5374, 343.15)
    peer = (q1 * h1 - q2 * h2) * x["computer"] * x["clock"]

    calculation = station.calculate(thesis.edited(changes))
    assert calculation.budget.value == pytest.approx(peer.x, rel=1e-9)
    assert calculation.budget.standard == pytest.approx(peer.u, rel=1e-5)
    assert calculation.flow_budget("supply").standard == pytest.approx(q1.u, rel=1e-5)


def test_correlations_are_rows_of_their_own_and_shares_add_up(thesis):
    shared = {"instruments.temperature_pair.absolute": "0.2 K", "instruments.discharge_correlation": 1}
    budget = station.calculate(thesis.edited(shared)).budget
    rows = {row.label: row for row in budget.rows}
    for label in (
        "matched sensors in supply and return",
        "one C equation in supply and return",
        "supply: temperature, one reading for ρ and h",
    ):
        assert rows[label].input is None
        assert rows[label].variance < 0
    assert sum(map(budget.share, budget.rows)) == pytest.approx(1)


def test_four_rectangular_inputs_give_the_interval_of_jcgm_101():
    inputs = [Input(name, 0.0, 1.0, "rectangular") for name in "abcd"]
    drawn = propagate(lambda x: sum(x.values()), inputs, trials=2_000_000)
    assert drawn.interval == pytest.approx((-3.88, 3.88), abs=0.01)  # 9.2.3; a normal sum would give 3.92


@pytest.mark.parametrize("shapes", [("normal", "normal"), ("normal", "rectangular"), ("rectangular", "rectangular")])
def test_draws_have_the_correlation_asked_for(shapes):
    # u(a − b)² = 2 − 2·r
    inputs = [Input(name, 0.0, 1.0, shape) for name, shape in zip("ab", shapes, strict=True)]
    drawn = propagate(lambda x: x["a"] - x["b"], inputs, [Correlation("a", "b", 0.8)])
    assert drawn.standard == pytest.approx(math.sqrt(0.4), rel=0.005)


@pytest.mark.parametrize("name", station.EXAMPLES)
def test_monte_carlo_agrees_with_the_budget(name):
    calculation = station.calculate(name)
    drawn = calculation.uncertainty().monte_carlo(trials=100_000)
    assert drawn.standard == pytest.approx(calculation.budget.standard, rel=0.01)
    assert drawn.verdict(calculation.budget) == "holds"


def test_monte_carlo_is_seeded_and_sees_where_a_linear_budget_fails():
    square = [propagate(lambda x: x["a"] ** 2, [Input("a", 1.0, 1.0)], trials=5000, seed=seed) for seed in (1, 1, 2)]
    assert square[0].mean == square[1].mean != square[2].mean
    assert square[0].verdict(Budget(1.0, (Row("a", 4.0),))) == "fails"
    assert refusal(propagate, sum, [], trials=10**9).code == "bad-value"
    assert refusal(propagate, lambda x: x["a"] * np.nan, [Input("a", 1.0, 1.0)]).code == "no-result"


def test_sensitivities_stay_smooth_across_the_steps_of_ksh_and_c(thesis):
    # The flow goes nearly as √Δp, whatever step it stands on.
    for changes, dp in (
        ({"pipes.supply.roughness": "1 mm"}, np.geomspace(300, 60e3, 3000)),
        ({"pipes.supply.meter.device": "venturi-machined"}, np.geomspace(300, 60e3, 3000)),
    ):
        calculation = station.calculate(thesis.edited(changes))
        pipe = calculation.system.pipes["supply"]
        at_band_edge = flow.dp_for(pipe.meter, pipe.fluid(), 5e5 * 0.448773 * np.pi * 0.207174 * 2.1309e-4 / 4)
        dp = np.r_[dp, at_band_edge * np.linspace(0.99, 1.01, 500)]
        budget = calculation.uncertainty(calculation.system.with_values({"supply.dp": dp})).budget("supply.mass_flow")
        slope = next(row.sensitivity for row in budget.rows if row.label == "supply: Δp")
        np.testing.assert_allclose(slope * dp / budget.value, 0.5, atol=0.01)


@pytest.mark.parametrize("scheme", schemes.catalogue())
def test_every_scheme_s_budget_matches_differences_of_the_model(scheme):
    pipes = {
        role: {"fluid": "water", "pressure": "1 MPa", "temperature": f"{t} °C", "volume_flow": f"{q} m3/h"}
        for role, t, q in zip(schemes.ROLES.values(), (110, 60, 65, 45, 50, 8), (10, 8, 2, 1, 2, 2), strict=True)
    }
    calculation = station.calculate(station.StationFile({"format": 1, "scheme": scheme, "pipes": pipes}))
    model, system = calculation.uncertainty(), calculation.system
    for source in model.inputs:
        moved = {v: system[v] + effect * source.uncertainty * np.array([-1, 1]) for v, effect in source.effects.items()}
        change = np.diff(energy.evaluate(system.with_values(moved)).heat_flow + np.zeros(2))[0] / 2
        assert model.contributions()[source.name] == pytest.approx(change, abs=1e-5 * calculation.budget.standard)


def test_a_pipe_with_no_result_does_not_spoil_the_budget_of_another():
    calculation = station.calculate("steam-line")
    swept = calculation.system.with_values({"steam.temperature": [523.15, float("nan")]})
    alone = calculation.flow_budget("condensate").relative
    assert calculation.uncertainty(swept).budget("condensate.mass_flow").relative == pytest.approx(alone)
