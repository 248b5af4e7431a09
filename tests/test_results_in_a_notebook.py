"""The model's results show themselves, keep a Series' index, and convert pint quantities or refuse them."""

import numpy as np
import pandas
import pint
import pytest

from heatlib import calibration, devices, energy, flow, installation, materials, measures, station, water, wet_steam
from heatlib import uncertainty as u

PLATE = devices.get("orifice-corner")
METER, STATE = flow.Meter(PLATE, 0.05, 0.1), water.properties(1e6, 350)
FULL = station.calculate("full-station")
SWEPT = FULL.system.with_values({"supply.dp": np.linspace(-1e3, 4e4, 5000)})
LINE = u.limits.Line(0.003, 8e5, 360)
RESULTS = {
    "flow": lambda: flow.through(METER, STATE, 1e4),
    "no flow": lambda: flow.through(METER, STATE, 1e-3),
    "flows": lambda: flow.through(METER, STATE, np.linspace(0, 4e5, 5000)),
    "meters": lambda: flow.through(flow.Meter(PLATE, [0.04, 0.05], 0.1), STATE, [[1e4], [2e4]]),
    "result": lambda: FULL.result,
    "results": lambda: energy.evaluate(SWEPT),
    "pipe": lambda: FULL.result.pipes["cold-water"],
    "calculation": lambda: FULL,
    "model": FULL.uncertainty,
    "budget": lambda: FULL.budget,
    "budgets": lambda: FULL.uncertainty(SWEPT).budget(),
    "total": lambda: FULL.uncertainty(FULL.system.at_load([0.5, 1])).total([3600, 3600]),
    "trials": lambda: FULL.uncertainty().monte_carlo(trials=1000),
    "estimate": lambda: u.thesis.estimate(FULL.uncertainty()),
    "error limit": lambda: FULL.error_limit,
    "open system": lambda: u.limits.two_flowmeters(LINE, u.limits.Line(0.002, 4e5, 330), LINE, 0.02),
    "layout": lambda: FULL.layouts["supply"],
    "plate": lambda: FULL.plate("supply"),
    "profile": lambda: FULL.profile("supply"),
    "findings": lambda: FULL.findings,
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_a_short_line_a_compact_table_and_a_frame(name):
    result = RESULTS[name]()
    assert len(repr(result)) < 200
    assert "<table" in result._repr_html_()
    assert result._repr_html_().count("<tr>") < 60
    assert len(result.to_frame()) > 0
    if hasattr(result, "figure"):
        assert result.figure().data


def test_a_calculation_shows_its_answer_in_the_units_in_force(thesis):
    calculation = station.calculate(thesis)
    assert repr(calculation) == "<Calculation: heat flow 11.41 ± 0.18 MW (k = 2)>"
    assert calculation.to_frame().loc["supply", "mass_flow"] == pytest.approx(162.188 / 3.6, rel=1e-5)
    with measures.using("us"):
        assert ">°F</td>" in calculation._repr_html_()
        assert "266" in calculation._repr_html_()
    broken = station.calculate(thesis.edited({"name": "<b>", "pipes.supply.meter.bore": "170 mm"}))
    assert "extrapolated" in repr(broken)
    assert "&lt;b&gt;" in broken._repr_html_()


def test_a_series_keeps_its_index():
    dp = pandas.Series([1e4, 2e4], index=["night", "day"])
    systems = [FULL.system.with_values({"supply.dp": dp}), FULL.system.with_values({"supply.bore": dp * 0 + 0.08})]
    systems += [FULL.system.with_flows({"supply": dp / 1e3}), FULL.system.at_load(dp / 2e4)]
    results = [flow.through(METER, STATE, dp), flow.through(METER, water.properties(dp * 50, 350), 1e4)]
    results += [*map(energy.evaluate, systems), FULL.uncertainty(systems[0]).budget()]
    assert [list(result.to_frame().index) for result in results] == [["night", "day"]] * len(results)


Q = pint.UnitRegistry().Quantity
LENGTH, DP, HOT, SHARE = (Q(50, "mm"), 0.05), (Q(0.1, "bar"), 1e4), (Q(76.85, "degC"), 350), (Q(50, "percent"), 0.5)
MASS, DELTA = (Q(18, "t/h"), 5), (Q(5, "delta_degC"), 5)
RUN = installation.Run((installation.Fitting("bend"),))
GAUGE = u.Instrument((u.Link((u.ErrorLimit(relative=0.01),)),), upper=5e3)


def heat(**values):
    return energy.evaluate(FULL.system.with_values({f"supply.{key}": v for key, v in values.items()})).heat_flow


CALLS = [
    (DP, lambda x: flow.through(METER, STATE, x).mass_flow),
    (LENGTH, lambda x: flow.through(flow.Meter(PLATE, x, 0.1), STATE, 1e4).mass_flow),
    (HOT, lambda x: flow.through(METER, flow.Fluid(1e6, x, 970, 4e-4), 1e4).mass_flow),
    (MASS, lambda x: flow.dp_for(METER, STATE, x)),
    (MASS, lambda x: flow.reynolds_for(METER, STATE, x)),
    (HOT, lambda x: METER.working_bores(x)[0]),
    (HOT, materials.steel("20").growth),
    ((Q(9e-6, "1/degR"), 16.2e-6), lambda x: materials.Material.with_coefficient(x).growth(400)),
    (LENGTH, lambda x: devices.edge_factor(1e-4, x)),
    ((Q(24, "hour"), 86400), lambda x: devices.worn_edge_radius(4e-5, 2e-4, x, mean=True)),
    (DP, lambda x: heat(dp=x)),
    (HOT, lambda x: heat(temperature=x)),
    (LENGTH, lambda x: heat(bore=x)),
    (MASS, lambda x: FULL.system.with_flows({"supply": x})["supply.dp"]),
    (SHARE, lambda x: FULL.system.at_load(x)["supply.dp"]),
    (DP, lambda x: wet_steam.Moisture.of(x, 0.9).liquid_enthalpy),
    (SHARE, lambda x: wet_steam.Moisture.of(1e6, x).density(5)),
    (SHARE, lambda x: calibration.calibrated(PLATE, [1e4, 1e5], [x, x]).discharge(0.5, 0.1)(5e4)),
    (LENGTH, lambda x: installation.lay_out(RUN, PLATE, 0.5, x).straight_length),
    (LENGTH, lambda x: installation.Thermowell(0.01, distance=x).distance),
    (SHARE, lambda x: installation.required_diameters(PLATE, "bend", x)[0]),
    (DP, lambda x: installation.plate_for(0.5, 0.2, x).least),
    (LENGTH, lambda x: installation.profile_of(devices.get("venturi-cast"), x, 0.1, None).throat),
    (HOT, lambda x: u.limits.Line(0.003, 8e5, x).mass_flow),
    (DELTA, lambda x: u.limits.permissible_errors("2", 0.5, x).total),
    ((Q(0.2, "degC"), 0.2), lambda x: u.limits.Line(0.003, 8e5, 350, temperature_error=x).enthalpy_error),
    (SHARE, lambda x: u.thesis.enthalpy_uncertainty(STATE, x)),
]
# These take a reading of any kind, so they have no wrong one to refuse.
OF_ANY_KIND = [
    (DP, GAUGE.limit),
    (DP, u.standard_range),
    (DP, lambda x: u.ErrorLimit(absolute=x).at(1.0)),
    (DP, lambda x: u.Instrument(GAUGE.links, upper=x).upper),
    (DELTA, lambda x: u.Input("t", 350.0, x).uncertainty),
]


@pytest.mark.parametrize(("value", "call"), CALLS + OF_ANY_KIND)
def test_a_pint_quantity_is_converted(value, call):
    assert call(value[0]) == pytest.approx(call(value[1]), rel=1e-9)


@pytest.mark.parametrize(("value", "call"), CALLS)
def test_a_pint_quantity_of_the_wrong_kind_is_refused(value, call):
    with pytest.raises(ValueError, match="cannot be converted"):
        call(Q(value[1], "ampere"))
