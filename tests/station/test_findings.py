"""Bad input gets a finding that names the field, and following its advice makes the finding go away."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatlib import report, station
from heatlib.findings import InputError, has_error
from tests.support import findings_of

S, M = "pipes.supply", "pipes.supply.meter"
WET = {f"{S}.fluid": "saturated-steam", f"{S}.temperature": None, f"{S}.dryness": 0.95}
BY_REPORT, MEASURED = {f"{M}.wet_steam_model": "iso-11583"}, {f"{M}.discharge_uncertainty": "0.3 %"}


def points(*coefficients, step=10):
    return [{"reynolds": 1e5 * step**n, "discharge_coefficient": C} for n, C in enumerate(coefficients)]


# Code, the changes that cause it, the field that it names, and words that its message must hold.
CASES = [
    ("missing-unit", {f"{S}.temperature": 130}, f"{S}.temperature", "130 °C"),
    ("wrong-unit", {f"{S}.pressure": "8 kg"}, f"{S}.pressure", "MPa"),
    ("unknown-unit", {f"{S}.pressure": "8 bananas"}, f"{S}.pressure", "bananas"),
    ("ambiguous-number", {f"{M}.dp": "6,300 kgf/m2"}, f"{M}.dp", "6.300 or 6300"),
    ("gauge-difference", {f"{M}.dp": "0.6 barg"}, f"{M}.dp", "neither gauge"),
    ("impossible-value", {f"{S}.pressure": "-0.2 bar"}, f"{S}.pressure", "unless marked gauge"),
    ("impossible-value", {f"{M}.bore": "-92.8 mm"}, f"{M}.bore", "positive"),
    ("impossible-value", {"atmospheric_pressure": "1 barg"}, "atmospheric_pressure", "absolute"),
    ("impossible-value", {f"{S}.expansion_coefficient": "12 1/K"}, f"{S}.expansion_coefficient", "12e-6"),
    ("unknown-key", {f"{S}.roughness": None, f"{S}.rougness": "0.1 mm"}, f"{S}.rougness", "mean roughness?"),
    ("unknown-key", {"rules.edge-radius-limit-watr": 1}, "rules.edge-radius-limit-watr", "limit-water?"),
    ("unknown-choice", {f"{M}.device": "orifice-corne"}, f"{M}.device", "orifice-corner?"),
    ("unknown-material", {f"{M}.material": "316L"}, f"{M}.material", "expansion_coefficient"),
    ("unknown-format", {"format": 2, "novelty": 1}, "format", "upgrade"),
    ("missing-key", {"format": None}, "format", "format = 1"),
    ("missing-key", {f"{M}.dp": None}, f"{M}.dp", "Δp"),
    ("missing-key", {f"{S}.temperature": None}, f"{S}.temperature", "70 °C"),
    ("missing-key", {f"{S}.bore": None}, f"{S}.bore", "bore of its pipe"),
    ("bad-value", {M: "orifice"}, M, "table"),
    ("bad-value", {"rules.edge-radius-limit-water": "thin"}, "rules.edge-radius-limit-water", "0.19 (mm)"),
    ("pipe-count", {"pipes": {}}, "pipes", "1 to 50"),
    ("conflicting-keys", {f"{S}.mass_flow": "1 t/h"}, f"{S}.mass_flow", "keep one"),
    ("missing-pipe", {"scheme": "open"}, "scheme", "cold-water"),
    ("missing-flow", {M: None}, S, "mass_flow"),
    ("missing-role", {"pipes.x": {"fluid": "saturated-steam", "pressure": "1 MPa"}}, "pipes.x.role", "make-up"),
    ("unused-pipe", {"scheme": "single-pipe"}, "pipes.return", "leaves this pipe out"),
    ("wrong-phase", {f"{S}.pressure": "2 bar"}, f"{S}.temperature", "120.212 °C"),
    ("wrong-phase", {f"{S}.pressure": "2 bar"}, f"{S}.temperature", "“2 bar g”"),
    ("wrong-phase", {f"{S}.fluid": "steam"}, f"{S}.temperature", "too cold"),
    (
        "on-saturation",
        {f"{S}.pressure": "1 MPa", f"{S}.temperature": "179.886 °C"},
        f"{S}.temperature",
        "saturated-steam",
    ),
    ("saturated-twice", {f"{S}.fluid": "saturated-steam"}, f"{S}.temperature", "only one"),
    ("state-out-of-range", {f"{S}.temperature": "130 K"}, f"{S}.temperature", "273.15 K"),
    ("state-out-of-range", {f"{S}.pressure": "830 MPa"}, f"{S}.pressure", "100 MPa"),
    ("negative-dp", {f"{M}.dp": "-5 kPa"}, f"{M}.dp", "-5 kPa"),
    ("beta-limit", {f"{M}.bore": "170 mm"}, f"{M}.bore", "0.75"),
    ("beta-limit", {f"{M}.bore": "300 mm"}, f"{M}.bore", "at most 155 mm"),
    ("beta-limit", {f"{M}.bore": "15 mm"}, f"{M}.bore", "0.1"),
    ("bore-limit", {f"{S}.bore": "60 mm", f"{M}.bore": "10 mm"}, f"{M}.bore", "12.5 mm"),
    ("pipe-bore-limit", {f"{S}.bore": "40 mm", f"{M}.bore": "20 mm"}, f"{S}.bore", "50 mm"),
    ("reynolds-limit", {f"{M}.dp": "0.1 Pa"}, f"{M}.dp", "5000"),
    ("reynolds-limit", {f"{M}.device": "venturi-nozzle"}, f"{M}.dp", "2000000"),
    ("dp-ratio-limit", {f"{M}.dp": "300 kPa"}, f"{M}.dp", "207.6 kPa"),
    ("flashing", {f"{S}.pressure": "0.3 MPa"}, f"{M}.dp", "boil"),
    ("material-range", {f"{S}.material": "45Л"}, f"{S}.material", "100 °C"),
    (
        "surface-material",
        {f"{S}.material": "12Х18Н10Т", f"{S}.surface": "steel-rusty"},
        f"{S}.surface",
        "stainless-new",
    ),
    ("rough-pipe", {"standard": "iso-5167", f"{S}.roughness": "1 mm"}, f"{S}.roughness", "unverified"),
    ("negative-heat-flow", {f"{M}.dp": "0 Pa"}, "", "swapped"),
    ("default-used", {f"{M}.edge_radius": None}, f"{M}.edge_radius", "0.04 mm when new"),
    ("unverified-rule", {f"{M}.device": "venturi-machined"}, "rules.gost-venturi-bands", "1.5 % higher"),
    ("rule-overridden", {"rules.edge-radius-limit-water": 0.195}, "rules.edge-radius-limit-water", "wears"),
    # Kp is 1.0514 at 1 mm, and 1.0426 at the formula's two-year mean of 0.78 mm.
    ("edge-past-wear", {f"{M}.edge_radius": "1 mm"}, f"{M}.edge_radius", "0.84 % higher"),
    (
        "state-out-of-range",
        WET | {f"{S}.pressure": None, f"{S}.temperature": "373.5 °C", f"{M}.dp": "2 MPa"},
        f"{S}.temperature",
        "carried back",
    ),
    ("blunt-edge", {"standard": "iso-5167", f"{M}.edge_radius": "1 mm"}, f"{M}.edge_radius", "not sharp"),
    ("conflicting-keys", {f"{S}.dryness": 0.95}, f"{S}.dryness", "saturated"),
    ("impossible-value", WET | {f"{S}.dryness": 95}, f"{S}.dryness", "95 %"),
    ("impossible-value", WET | {f"{S}.dryness": "101 %"}, f"{S}.dryness", "between 0 and 1"),
    ("impossible-value", WET | {f"{S}.dryness": 0}, f"{S}.dryness", "all water"),
    ("bad-value", WET | {f"{S}.dryness": "0.95 kg"}, f"{S}.dryness", "not a dryness"),
    ("bad-value", WET | {f"{S}.dryness": True}, f"{S}.dryness", "not a dryness"),
    ("very-wet-steam", WET | {f"{S}.dryness": "5 %"}, f"{S}.dryness", "vapour's share"),
    ("wet-steam-limit", WET | BY_REPORT, f"{M}.wet_steam_model", "pressure is too low"),
    ("wet-steam-limit", WET | BY_REPORT | {f"{M}.device": "nozzle-isa1932"}, f"{M}.wet_steam_model", "no nozzle"),
    ("missing-key", {f"{M}.calibration": points(0.61, 0.6)}, f"{M}.discharge_uncertainty", "own"),
    ("missing-key", {f"{M}.calibrated_reynolds": [1e5, 2e6]}, f"{M}.discharge_coefficient", "range"),
    ("bad-calibration", MEASURED | {f"{M}.calibration": points(0.61)}, f"{M}.calibration", "two points"),
    ("bad-calibration", MEASURED | {f"{M}.calibration": points(0.6) * 2}, f"{M}.calibration", "twice"),
    ("bad-calibration", MEASURED | {f"{M}.calibration": points(0.6, 0.9, step=1.2)}, f"{M}.calibration", "jumps"),
    ("reynolds-limit", MEASURED | {f"{M}.calibration": points(0.61, 0.6)}, f"{M}.dp", "its calibration"),
    (
        "conflicting-keys",
        MEASURED | {f"{M}.calibration": points(0.61, 0.6), f"{M}.discharge_coefficient": 0.6},
        f"{M}.discharge_coefficient",
        "table",
    ),
    (
        "range-reaches-boiling",
        {f"{S}.instruments.temperature": {"upper": "200 °C", "absolute": "1 K"}},
        f"{S}.instruments.temperature.upper",
        "boils at 172 °C",
    ),
    (
        "range-reaches-boiling",
        {f"{S}.instruments.pressure": {"lower": "1 bar", "upper": "10 barg", "reduced": "1 %"}},
        f"{S}.instruments.pressure.lower",
        "boils below 1.69",
    ),
    (
        "close-bends",
        {f"{M}.bore": "124 mm", f"{S}.run.upstream": [{"fitting": "bends-perpendicular", "spacer": "0.2 m"}]},
        f"{S}.run.upstream.0.distance",
        "(95 D)",
    ),
]


@pytest.mark.parametrize(("code", "changes", "field", "words"), CASES, ids=[case[0] for case in CASES])
def test_finding_and_its_mend(thesis, code, changes, field, words):
    file = thesis.edited(changes)
    finding = findings_of(file)[code]
    assert finding.field == field
    assert words.casefold() in finding.message.casefold()
    if finding.fix:
        after = findings_of(file.edited(finding.fix))
        assert code not in after or after[code].field != field


def test_a_broken_limit_leaves_no_flow_but_keeps_the_other_pipe(thesis):
    result = station.calculate(thesis.edited({f"{M}.bore": "170 mm"})).to_json()
    assert result["heat_flow"] is result["pipes"]["supply"]["mass_flow"] is None
    assert result["pipes"]["return"]["mass_flow"] * 3.6 == pytest.approx(162.177, abs=1e-3)
    assert (result["findings"][0]["value"], result["findings"][0]["limit"]) == pytest.approx((0.822, 0.75), abs=1e-3)


def test_zero_dp_is_zero_flow(thesis):
    calculation = station.calculate(thesis.edited({f"{M}.dp": "0 Pa", "pipes.return.meter.dp": "0 Pa"}))
    assert calculation.heat_flow == calculation.result.pipes["supply"].flow.pressure_loss == 0
    assert not has_error(calculation.findings)


def test_gauge_pressure_takes_the_station_s_atmosphere(thesis):
    file = thesis.edited({f"{S}.pressure": "7 barg", "atmospheric_pressure": "95 kPa"})
    assert station.calculate(file).result.pipes["supply"].state.pressure == 795e3


def test_an_overridden_rule_changes_the_result_and_is_no_longer_called_unverified(thesis):
    # With the gas figure of 0.195 mm, Kp = 0.9826 + (rk/d + 0.0007773)^0.6 rises by 0.011 %.
    changed = station.calculate(
        thesis.edited({"rules.edge-radius-limit-water": 0.195, "rules.gost-limits-of-use": {"beta_max": 0.8}})
    )
    assert changed.result.pipes["supply"].mass_flow * 3.6 / 162.188 == pytest.approx(1.00011, abs=1e-5)
    assert "gost-limits-of-use" not in [rule.name for rule in changed.rules.unverified]
    assert "beta-limit" not in findings_of(changed.file.edited({f"{M}.bore": "160 mm"}))


UNITS = {
    f"{S}.pressure": "MPa",
    f"{S}.temperature": "°C",
    f"{S}.bore": "mm",
    f"{S}.roughness": "mm",
    f"{M}.bore": "mm",
    f"{M}.dp": "kPa",
    f"{M}.edge_radius": "mm",
    f"{M}.inspection_interval": "year",
}
NUMBERS = st.sampled_from([0, -1, 1e-20, 1e-3, 0.5, 22.064, 100, 206.9, 373.946, 1e3, 1e9, 1e20])


@given(
    st.dictionaries(st.sampled_from(list(UNITS)), NUMBERS, max_size=3),
    st.sampled_from(["water", "steam"]),
    st.sampled_from(["orifice-flange", "nozzle-isa1932", "venturi-welded"]),
)
def test_any_numbers_give_a_result_or_an_error(numbers, fluid, device):
    changes = {path: f"{number} {UNITS[path]}" for path, number in numbers.items()}
    try:
        calculation = station.calculate(
            station.example("thesis").edited(changes | {f"{S}.fluid": fluid, f"{M}.device": device})
        )
    except InputError as refusal:
        assert has_error(refusal.findings)
    else:
        assert math.isfinite(calculation.heat_flow) or has_error(calculation.findings)
        assert ("No heat flow" in report.protocol(calculation)) == math.isnan(calculation.heat_flow)
