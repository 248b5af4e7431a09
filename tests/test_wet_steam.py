"""Wet steam, and a steam temperature read behind the device."""

import numpy as np
import pytest
from fluids import flow_meter
from iapws import IAPWS97

from heatlib import devices, energy, flow, station, water, wet_steam
from tests.support import findings_of, printed

TUBE = flow.Meter(devices.get("venturi-machined"), bore=0.06, pipe_bore=0.1)
PLATE = flow.Meter(devices.get("orifice-corner"), bore=0.05, pipe_bore=0.1)


def steam(**changes):
    pipe = {"fluid": "saturated-steam", "pressure": "1 MPa", "bore": "100 mm"}
    pipe["meter"] = {"device": "orifice-corner", "bore": "50 mm", "dp": "30 kPa"}
    file = station.StationFile({"format": 1, "standard": "iso-5167", "scheme": "single-pipe", "pipes": {"s": pipe}})
    return file.edited({f"pipes.s.{key.replace('__', '.')}": value for key, value in changes.items()})


def pipe_of(file):
    return station.calculate(file).to_json()["pipes"]["s"]


@pytest.mark.parametrize(
    ("p", "vapour", "moisture", "expected"),
    [  # Example 1 of ISO/TR 11583, and steam by pvtlib 1.16.1: X, C, Φ and the flow of vapour.
        (6e6, 50.0, (2 / 3, 800.0, np.nan, "iso-11583", 1.0, 9.81), "0.125 0.975418 1.235513 5.31926"),
        (4e6, 20.08976, (0.95, 798.3582, np.nan, "iso-11583"), "0.008349 0.984233 1.027589 4.07875"),
    ],
)
def test_a_venturi_tube_by_iso_11583(p, vapour, moisture, expected):
    wet = wet_steam.Moisture(*moisture)
    metered = flow.through(TUBE, flow.Fluid(p, 293.15, vapour, 1.8e-5, 1.3, wet), 50e3, extrapolate=True)
    found = wet.lockhart_martinelli(vapour), metered.discharge_coefficient, metered.over_reading, metered.vapour_flow
    assert list(found) == [printed(figure) for figure in expected.split()]
    liquid_flow = metered.mass_flow - metered.vapour_flow
    by_fluids = flow_meter.C_Reader_Harris_Gallagher_wet_venturi_tube(
        metered.vapour_flow, liquid_flow, vapour, wet.liquid_density, 0.1, 0.06, wet.liquid_factor
    )
    assert metered.discharge_coefficient == pytest.approx(by_fluids, rel=1e-5)


@pytest.mark.parametrize(
    ("p", "x", "load", "by_report", "chisholm", "mass", "heat"),
    [  # By hand from the formulas; the last two are the errors in % of a meter that takes the steam as dry.
        (1, 0.95, "0.00401", "1.0067", "1.0078", "-4.3", "-0.7"),
        (1, 0.90, "0.00846", "1.0141", "1.0164", "-8.5", "-1.4"),
        (4, 0.95, "0.00835", "1.0111", "1.0121", "-3.9", "-0.8"),
    ],
)
def test_an_orifice_over_reads(p, x, load, by_report, chisholm, mass, heat):
    dry, wet = (station.calculate(steam(pressure=f"{p} MPa", dryness=dryness)) for dryness in (None, x))
    metered = wet.result.pipes["s"].flow
    moisture, vapour = metered.fluid.moisture, metered.fluid.density
    assert moisture.lockhart_martinelli(vapour) == printed(load, 0.5)
    assert metered.over_reading == printed(chisholm, 0.5)
    ratio = vapour / moisture.liquid_density
    assert wet_steam.over_reading(moisture.lockhart_martinelli(vapour), ratio, 0.214) == printed(by_report, 0.5)
    assert 100 * (dry.result.pipes["s"].mass_flow / metered.mass_flow - 1) == printed(mass, 0.5)
    assert 100 * (dry.heat_flow / wet.heat_flow - 1) == printed(heat, 0.5)
    assert wet.result.pipes["s"].enthalpy == pytest.approx(IAPWS97(P=p, x=x).h * 1e3, rel=1e-9)


@pytest.mark.parametrize("dp", ["1 kPa", "100 kPa"])
def test_the_orifice_s_exponent_by_iso_11583_follows_the_froude_number(dp):
    pipe = pipe_of(steam(pressure="4 MPa", dryness=0.9, meter__wet_steam_model="iso-11583", meter__dp=dp))
    vapour, liquid, D = IAPWS97(P=4, x=1).rho, IAPWS97(P=4, x=0).rho, pipe["pipe_bore"]
    froude = (
        4 * pipe["vapour_flow"] / (np.pi * D**2 * vapour * np.sqrt(9.80665 * D)) * np.sqrt(vapour / (liquid - vapour))
    )
    assert (froude > 1.5) == (dp == "100 kPa")
    n, X = 0.214 if froude < 1.5 else (0.5**0.5 - 0.3 / froude**0.5) ** 2, np.sqrt(vapour / liquid) / 9
    assert pipe["over_reading"] ** 2 == pytest.approx(1 + ((liquid / vapour) ** n + (vapour / liquid) ** n) * X + X**2)


def test_the_homogeneous_model_is_the_plain_equation_with_the_mixture_s_density():
    pipe = pipe_of(steam(dryness="90 %", meter__wet_steam_model="homogeneous"))
    area = np.pi / 4 * pipe["bore"] ** 2 * pipe["approach_factor"] * pipe["discharge_coefficient"]
    plain = area * pipe["expansibility"] * np.sqrt(2 * pipe["dp"] * IAPWS97(P=1, x=0.9).rho)
    assert pipe["mass_flow"] == pytest.approx(plain, rel=1e-9)


def test_dry_steam_is_an_assumption_unless_it_is_stated():
    assumed = findings_of(steam())["dryness-assumed"]
    assert (assumed.kind, "4.3 % low" in assumed.effect) == ("assumption", True)
    assert "dryness-assumed" not in findings_of(steam(dryness="100 %"))
    assert pipe_of(steam(dryness=1))["mass_flow"] == pipe_of(steam())["mass_flow"]


def test_the_budget_holds_the_dryness_and_the_spread_of_the_models():
    def heat(**changes):
        return station.calculate(steam(**{"dryness": 0.95} | changes)).heat_flow

    model = station.calculate(steam(dryness=0.95, instruments__dryness_uncertainty="1 %")).uncertainty()
    parts = model.contributions()
    assert parts["s.dryness"] == pytest.approx((heat(dryness=0.951) - heat(dryness=0.949)) / 0.2 / 3**0.5, rel=1e-4)
    spread = heat() - heat(meter__wet_steam_model="homogeneous")
    assert parts["s.wet_steam_model"] == pytest.approx(spread / 3**0.5, rel=5e-3)
    assert model.monte_carlo(trials=20_000).standard == pytest.approx(model.budget().standard, rel=0.02)


def test_a_flow_sensor_in_wet_steam_takes_the_mixture():
    mixture = IAPWS97(P=1, x=0.9)
    calculation = station.calculate(steam(dryness=0.9, meter=None, volume_flow="3600 m3/h"))
    assert calculation.heat_flow == pytest.approx(mixture.rho * mixture.h * 1e3, rel=1e-9)


def test_a_wet_state_of_the_steam_tables_can_be_metered_and_a_bad_dryness_has_no_flow():
    metered = flow.through(PLATE, water.properties(1e6, dryness=0.95), 30e3)
    assert metered.over_reading == printed("1.0078")
    system = station.calculate(steam()).system.with_values({"s.dryness": [0.9, 0, 1.1, np.nan]})
    assert np.isnan(energy.evaluate(system).heat_flow).tolist() == [False, True, True, True]


def superheated(p, t, dp, beta, side):
    meter = {"device": "orifice-flange", "bore": f"{150 * beta} mm", "dp": f"{dp} kPa"}
    state = {"fluid": "steam", "pressure": f"{p} MPa", "temperature": f"{t} °C", "temperature_side": side}
    rigid = {"expansion_coefficient": "0 1/K"}  # as in the figures by hand
    return steam(**state | rigid, bore="150 mm", meter=meter | rigid)


@pytest.mark.parametrize(
    ("point", "cooling", "mass", "heat"),
    [((1.3, 250, 36, 0.567), "0.40", "0.05", "0.02"), ((0.5, 170, 100, 0.5), "2.32", "0.31", "0.12")],
)
def test_a_downstream_temperature_is_carried_back_at_constant_enthalpy(point, cooling, mass, heat):
    p, t, *meter = point  # t is the true temperature upstream
    as_read, carried = (
        pipe_of(superheated(p, t - float(cooling), *meter, side)) for side in ("upstream", "downstream")
    )
    behind = IAPWS97(P=p - carried["pressure_loss"] / 1e6, T=carried["measured_temperature"])
    assert IAPWS97(P=p, T=carried["temperature"]).h == pytest.approx(behind.h, rel=1e-7)
    assert carried["temperature"] == pytest.approx(t + 273.15, abs=0.005)
    assert 100 * (as_read["mass_flow"] / carried["mass_flow"] - 1) == printed(mass)
    heats = [pipe["mass_flow"] * pipe["enthalpy"] for pipe in (as_read, carried)]
    assert 100 * (heats[0] / heats[1] - 1) == printed(heat)


def test_the_thermowell_tells_the_side_and_an_unknown_side_is_an_assumption():
    file = superheated(0.5, 167.68, 100, 0.5, None)
    (assumed,) = (f for f in station.calculate(file).findings if f.field == "pipes.s.temperature_side")
    assert "2.4 K colder" in assumed.effect
    well = {"pipes.s.run": {"upstream": [{"fitting": "bend"}], "thermowell": {"diameter": "10 mm"}}}
    assert pipe_of(file.edited(well))["temperature"] == pytest.approx(273.15 + 170, abs=0.01)


def test_a_downstream_reading_may_lie_below_the_upstream_boiling_point_but_not_below_its_own():
    # Steam boils at 151.8 °C at 0.5 MPa, and at 145.9 °C behind the loss.
    assert pipe_of(superheated(0.5, 151, 100, 0.5, "downstream"))["temperature"] > 273.15 + 153
    for t in (147, 145, 20):
        assert "wrong-phase" in findings_of(superheated(0.5, t, 100, 0.5, "downstream"))


@pytest.mark.parametrize("dryness", [0.9, 1])
def test_saturated_steam_known_by_a_downstream_temperature_gets_its_pressure_back(dryness):
    pipe = pipe_of(steam(pressure=None, temperature="180 °C", temperature_side="downstream", dryness=dryness))
    before = IAPWS97(P=pipe["pressure"] / 1e6, x=dryness)
    reading = IAPWS97(P=before.P - pipe["pressure_loss"] / 1e6, h=before.h).T
    assert reading == pytest.approx(453.15, abs=0.005)


@pytest.mark.parametrize(
    "file",
    [
        steam(dryness=0.9),
        steam(dryness=0.9, pressure="4 MPa", meter__wet_steam_model="iso-11583"),
        steam(dryness=0.9, pressure=None, temperature="180 °C", temperature_side="downstream"),
        superheated(0.5, 170, 60, 0.5, "downstream"),
    ],
)
def test_the_readings_for_a_flow_give_that_flow(file):
    calculation = station.calculate(file)
    wanted = calculation.result.pipes["s"].mass_flow * np.array([0.5, 1, 1.2])
    assert energy.evaluate(calculation.system.with_flows({"s": wanted})).pipes["s"].mass_flow == pytest.approx(
        wanted, rel=1e-10
    )
