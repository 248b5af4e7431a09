"""What a result rests on is said, with its size: broken limits, defaults, recalled rules and calibrations."""

import re

import numpy as np
import pytest
from fluids import flow_meter
from hypothesis import given
from hypothesis import strategies as st

from heatlib import devices, energy, materials, report, rules, station
from heatlib.findings import InputError, has_error
from tests.support import findings_of, printed

S, M = "pipes.supply", "pipes.supply.meter"
NO_EDGE = {f"{M}.edge_radius": None, f"{M}.inspection_interval": None}


def flow_of(file):
    return station.calculate(file).result.pipes["supply"].mass_flow


def percent_in(text):
    return float(re.search(r"flow (?:would be|is) ([\d.]+) % higher", text)[1])


def test_points_past_a_limit_are_extrapolated_and_each_limit_is_named(thesis):
    system = station.calculate(thesis.edited({"standard": "iso-5167", f"{M}.device": "nozzle-isa1932"})).system
    system = system.with_values(
        {"supply.dp": [3e4, 1.0, 0, 2.5e5, -1, 9e5, 3e4], "supply.temperature": [403.15] * 6 + [500]}
    )
    plain, past = energy.evaluate(system), energy.evaluate(system, past_limits=True)
    assert np.isfinite(plain.heat_flow).tolist() == [1, 0, 1, 0, 0, 0, 0]
    assert np.isfinite(past.heat_flow).tolist() == [1, 1, 1, 1, 0, 0, 0]
    assert past.outside_limits[:5].tolist() == [0, 1, 0, 1, 1]
    broken = {limit.name: np.flatnonzero(limit.where[:5]).tolist() for limit in past.broken_limits}
    assert (broken["reynolds"], broken["dp-ratio"], broken["dp"]) == ([1], [3], [4])
    slow = past.pipes["supply"].flow
    D, d, fluid = slow.pipe_bore[1], slow.bore[1], slow.fluid
    by_fluids = flow_meter.C_ISA_1932_nozzle(D, d, fluid.density[1], fluid.viscosity[1], slow.mass_flow[1])
    assert slow.discharge_coefficient[1] == pytest.approx(by_fluids, rel=1e-9)


def test_a_single_point_keeps_its_error_beside_its_marked_extrapolation(thesis):
    calculation = station.calculate(thesis.edited({f"{M}.bore": "170 mm"}))
    plain = calculation.to_json()
    assert plain["heat_flow"] is plain["heat_flow_uncertainty"] is plain["pipes"]["return"]["extrapolated_mass_flow"]
    pipe = plain["pipes"]["supply"]
    factors = ("approach_factor", "discharge_coefficient", "roughness_factor", "edge_factor")
    by_hand = np.pi / 4 * pipe["bore"] ** 2 * np.prod([pipe[key] for key in factors])
    assert pipe["extrapolated_mass_flow"] == pytest.approx(by_hand * np.sqrt(2 * pipe["dp"] * pipe["density"]))
    assert calculation.findings[0].code == "beta-limit"
    assert (
        f"Extrapolated past the limit, the flow is {3.6 * pipe['extrapolated_mass_flow']:.1f} t/h"
        in calculation.findings[0].effect
    )
    assert "extrapolated" in str(report.pipe_table(calculation))
    assert report.heat_flow_text(calculation).endswith("MW extrapolated)")
    assert station.calculate(thesis).extrapolated is None


def test_like_devices_gain_nothing_unless_the_file_says_so(thesis):
    def uncertainty(changes):
        return 100 * station.calculate(thesis.edited(changes)).budget.relative

    assert uncertainty({}) == printed("1.6", 0.5)
    assert uncertainty({"pipes.return.meter.device": "orifice-flange"}) == pytest.approx(uncertainty({}), abs=0.005)
    shared = uncertainty({"instruments.discharge_correlation": 1})
    assert f"would be {shared:.1f} %" in findings_of(thesis)["correlation-assumed"].effect


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("blunt-edge", {f"{M}.edge_radius": "1 mm", f"{S}.roughness": "0.01 mm"}),
        (
            "rough-pipe",
            {f"{S}.roughness": None, f"{M}.bore": "150 mm", f"{M}.edge_radius": "0 mm", f"{M}.service_time": "0 h"},
        ),
        ("rough-pipe", NO_EDGE | {f"{S}.roughness": None, f"{M}.bore": "160 mm", f"{M}.device": "nozzle-isa1932"}),
    ],
)
def test_under_iso_a_blunt_edge_or_a_rough_pipe_is_a_warning_with_the_correction_of_gost(thesis, code, changes):
    gost = thesis.edited(changes)
    iso = gost.edited({"standard": "iso-5167"})
    finding = findings_of(iso)[code]
    assert (finding.kind, finding.field.startswith(S)) == ("warning", True)
    assert percent_in(finding.message) == pytest.approx(100 * (flow_of(gost) / flow_of(iso) - 1), rel=0.03)


def test_under_iso_a_sharp_edge_and_a_smooth_pipe_are_left_in_peace(thesis):
    file = thesis.edited({"standard": "iso-5167", "scheme": "single-pipe", "pipes.return": None} | NO_EDGE)
    for changes in ({}, {f"{M}.edge_radius": "0.02 mm"}):
        assert {finding.kind for finding in station.calculate(file.edited(changes)).findings} <= {
            "assumption",
            "unverified",
        }


@pytest.mark.parametrize(("standard", "addition"), [("iso-5167", 0.005), ("gost-8.586", 0.001)])
def test_an_upstream_thermowell_adds_what_its_standard_says(thesis, standard, addition):
    well = {"diameter": "14 mm", "side": "upstream", "distance": f"{18 * 206.9} mm"}  # columns A and B: 20 D and 10 D
    calculation = station.calculate(thesis.edited({"standard": standard, f"{S}.run.thermowell": well}))
    assert calculation.layouts["supply"].addition == pytest.approx(addition)


def test_a_large_vessel_needs_thirty_diameters(thesis):
    calculation = station.calculate(thesis.edited({f"{S}.run.upstream": [{"fitting": "large-vessel", "bore": "2 m"}]}))
    length = calculation.layouts["supply"].lengths[0]
    assert (length.a, length.b) == pytest.approx((30 * 0.2069, 15 * 0.2069))
    assert "large-vessel" in calculation.rules.used


def rule_finding(file, name):
    return next(f for f in station.calculate(file).findings if f.field == f"rules.{name}")


def test_a_recalled_rule_says_how_far_it_moves_the_flow(thesis):
    tube = {f"{M}.device": "venturi-machined", f"{S}.bore": "200 mm", f"{M}.bore": "80 mm", f"{M}.dp": "22 kPa"}
    banded = rule_finding(thesis.edited(NO_EDGE | tube), "gost-venturi-bands")
    assert "C = 1.010 ± 3.0 % where ISO 5167 has 0.995 ± 1.0 %, so the flow is 1.5 % higher" in banded.message
    assert banded.kind == "warning"
    # 1 + β⁴·(0.045·lg 15 − 0.025), at Re over 10⁶.
    for bore, size, kind in ((50, "0.17", "unverified"), (70, "0.67", "warning"), (79.9, "1.1", "warning")):
        nozzle = {
            f"{M}.device": "nozzle-isa1932",
            f"{S}.bore": "100 mm",
            f"{M}.bore": f"{bore} mm",
            f"{M}.dp": "80 kPa",
        }
        found = rule_finding(thesis.edited(NO_EDGE | nozzle), "nozzle-roughness-factor")
        assert (f"{size} % higher" in found.to_json()["message"], found.kind) == (True, kind)


def test_a_calibration_table_gives_c_against_re_and_its_own_limits(thesis):
    table = [{"reynolds": Re, "discharge_coefficient": C} for Re, C in ((1e5, 0.97), (1e3, 0.95), (1e6, 0.99))]
    small = {f"{S}.bore": "40 mm", f"{M}.bore": "10 mm", f"{M}.device": "venturi-machined", f"{M}.dp": "0.5 kPa"}
    file = thesis.edited(NO_EDGE | small | {f"{M}.calibration": table, f"{M}.discharge_uncertainty": "0.2 %"})
    calculation = station.calculate(file)
    metered = calculation.result.pipes["supply"].flow
    assert metered.discharge_coefficient == pytest.approx(0.95 + 0.01 * (np.log10(metered.reynolds) - 3))
    assert metered.mass_flow > 0
    inputs = {source.name: source for source in calculation.uncertainty().inputs}
    assert inputs["supply.discharge_coefficient"].uncertainty == pytest.approx(0.001)
    assert "gost-venturi-bands" not in calculation.rules.used
    assert findings_of(file.edited({f"{M}.dp": "1 Pa"}))["reynolds-limit"].limit == 1e3


def test_one_calibrated_c_serves_over_its_range(thesis):
    tube = thesis.edited(
        {"standard": "iso-5167", f"{M}.device": "venturi-machined", f"{M}.discharge_coefficient": 0.99}
    )
    assert "reynolds-limit" in findings_of(tube)
    assert flow_of(tube.edited({f"{M}.calibrated_reynolds": [1e5, 3e6], f"{M}.discharge_uncertainty": "0.3 %"})) > 0


def test_a_nozzle_s_expansibility_has_its_limit_at_an_exponent_of_one():
    # ε² = τ²·(1 − β⁴)/(1 − β⁴·τ²)·(−ln τ)/(1 − τ)
    at = devices.get("nozzle-isa1932").expansibility(0.5, 0.05, np.array([1 - 1e-9, 1, 1 + 1e-9]))
    assert at == printed("0.959096", 0.5)


def test_the_surfaces_are_those_of_the_standard_s_table():
    table = {name: (1e3 * s.roughness, 100 * s.uncertainty) for name, s in materials.surfaces().items()}
    assert table["steel-bitumen-new"] == table["cast-iron-bitumen-new"] == pytest.approx((0.04, 20))
    assert (table["cast-iron-rusty"][1], table["glass"][0]) == pytest.approx((25, 0.01))


IDENTIFIER = re.compile(
    r"\b[a-z]+(_[a-z]+)+\b|\b[a-z]+\.[a-z]+\b|" + "|".join(n for n in rules.catalogue() if "-" in n)
)


def test_every_unverified_rule_reads_plainly_and_has_an_effect():
    unverified = [rule for rule in rules.catalogue().values() if rule.status == "unverified"]
    assert [
        r.name for r in unverified if not r.effect or IDENTIFIER.search(f"{r.statement} {r.effect} {r.instead}")
    ] == []


@pytest.mark.parametrize("name", station.EXAMPLES)
def test_an_untouched_example_has_no_warning_and_says_what_each_assumption_does(name):
    findings = station.calculate(name).findings
    assert [f.message for f in findings if f.kind == "warning" or not f.effect] == []
    assert [f.advice for f in findings if IDENTIFIER.search(f"{f.advice} {f.effect}")] == []


def test_the_thesis_s_instruments_leave_its_flows_alone(thesis):
    calculation = station.calculate("thesis-instruments")
    assert calculation.heat_flow == station.calculate(thesis).heat_flow
    assert "default-instruments" not in [finding.code for finding in calculation.findings]


def test_a_recorder_and_sampling_are_rows_of_the_budget(thesis):
    dp = {"upper": "100 kPa", "reduced": "0.1 %", "recorder": {"reduced": "0.5 %"}, "sampling": "0.2 %"}
    thermometer = {"absolute": "0.2 K", "sampling": "0.1 %"}
    file = thesis.edited({f"{S}.instruments": {"dp": dp, "temperature": thermometer}})
    calculation = station.calculate(file)
    inputs = {source.name: source.uncertainty for source in calculation.uncertainty().inputs}
    expected = {"dp": 50, "dp_recorder": 250, "dp_sampling": 0.002 * 6300 * 9.80665, "temperature_sampling": 0.40315}
    assert {key: inputs[f"supply.{key}"] for key in expected} == pytest.approx(expected)
    parts = calculation.uncertainty().contributions()
    assert parts["supply.dp_recorder"] == pytest.approx(5 * parts["supply.dp"])
    assert "sampling in time" in str(report.instrument_table(calculation))


def annex_b(scheme):
    """The station of GOST R 8.728, annex Б."""
    instruments = {"pressure": {"relative": "1 %"}, "temperature": {"absolute": "0.15 K", "relative": "0.1 %"}}
    lines = {"supply": (10, 90, 8), "return": (9, 60, 4), "hot-water": (1, 70, 4), "cold-water": (1, 5, 8)}
    pipes = {
        name: {"fluid": "water", "volume_flow": f"{G} m3/h", "temperature": f"{t} °C", "pressure": f"{p} kgf/cm2"}
        | {"instruments": instruments}
        for name, (G, t, p) in lines.items()
    }
    meter = {"heat_meter": {"accuracy_class": "C", "rated_flow": "72 m3/h"}}
    return station.StationFile({"format": 1, "scheme": scheme, "pipes": pipes, "instruments": meter})


# The annex prints 2.47, 3.5 and 2.2; its own terms give 2.3 for the last.
@pytest.mark.parametrize(
    ("scheme", "limit"), [("closed-supply", "2.47"), ("open", "3.52"), ("draw-off-supply", "2.31")]
)
def test_the_error_limit_is_that_of_annex_b(scheme, limit):
    calculation = station.calculate(annex_b(scheme))
    assert 100 * calculation.to_json()["heat_flow_error_limit"] == printed(limit)
    assert f"{limit[:3]}" in str(report.error_limit_table(calculation))


def test_the_error_limit_is_given_only_where_the_standard_has_one(thesis):
    assert [station.calculate(name).error_limit for name in ("thesis", "steam-line", "small-closed")] == [None] * 3
    # With no draw-off, Q2·δQ2 = h2·√2·m·δG remains.
    balanced = station.calculate(annex_b("open").edited({"pipes.return.volume_flow": "10 m3/h"}))
    drawn = balanced.error_limit.parts[1][1]
    assert abs(drawn.heat_flow * drawn.error) == pytest.approx(251.5e3 * 2**0.5 * 9742 / 3600 * 0.01, rel=2e-3)
    for scheme in ("open-cold-metered", "draw-off-return", "single-pipe"):
        classless = station.calculate(annex_b(scheme).edited({"instruments": None}))
        assert 0.005 < classless.error_limit.relative < 0.04


ODD_STEAM = {
    f"{S}.pressure": [None, "0.001 MPa", "0.1 MPa", "5 barg", "4 MPa", "21 MPa", "30 MPa"],
    f"{S}.temperature": [None, None, "1 °C", "180 °C", "372 °C", "900 °C"],
    f"{S}.fluid": ["steam", "saturated-steam", "saturated-steam"],
    f"{S}.dryness": [None, None, 1, 0.9, 1e-9],
    f"{S}.temperature_side": [None, "upstream"],
    f"{M}.wet_steam_model": [None, "homogeneous", "iso-11583"],
    f"{M}.device": ["orifice-corner", "nozzle-isa1932", "venturi-machined"],
    f"{M}.dp": ["-1 kPa", "0 kPa", "1 Pa", "20 kPa", "20 kPa", "9 MPa"],
    f"{M}.bore": ["100 mm", "100 mm", "300 mm"],
    "standard": [None, "iso-5167"],
}


@given(st.fixed_dictionaries({path: st.sampled_from(values) for path, values in ODD_STEAM.items()}))
def test_any_steam_gives_a_result_or_an_error_and_no_finding_holds_a_nan(changes):
    defaults = NO_EDGE | dict.fromkeys([f"{S}.roughness", f"{S}.material"])
    try:
        calculation = station.calculate(station.example("thesis").edited(defaults | changes))
    except InputError as refusal:
        findings = refusal.findings
    else:
        findings = calculation.findings
        assert np.isfinite(calculation.heat_flow) or has_error(findings)
        assert calculation.budget is None or np.isfinite(calculation.budget.expanded)
        assert "<table" in calculation._repr_html_()
    assert [f.message for f in findings if re.search(r"\b(nan|inf|not defined)\b", f.to_json()["message"])] == []
