"""A design's whole range. Expected values: the transmitter's error by hand, and `calculate` point by point."""

import numpy as np
import pint
import pytest

from heatlib import design, report, station, units
from heatlib.findings import has_error
from tests.support import refusal, run_json

WIDE = """format = 1
scheme = "supply-return"

[pipes.supply]
fluid = "steam"
pressure = "10 barg"
temperature = "200 °C"
bore = "150 mm"
instruments = { required_uncertainty = "1.5 %" }
run = { upstream = [{ fitting = "bend" }], available_length = "6 m" }

[pipes.return]
fluid = "water"
pressure = "3 barg"
temperature = "90 °C"
bore = "50 mm"
mass_flow = "8 t/h"

[duty]
max_flow = "8 t/h"
min_flow = "0.8 t/h"
max_loss = "30 kPa"
"""
REQUIRED = "pipes.supply.instruments.required_uncertainty"


@pytest.fixture
def wide():
    return station.loads(WIDE)


def solved(file, pipe="supply", **settings):
    return design.solve(station.duty(file, pipe, **settings))


def codes(findings, severity="error"):
    return [found.code for found in findings if found.severity == severity]


def test_the_second_transmitter_is_written_and_every_point_of_the_range_holds(wide):
    solution = solved(wide)
    built = station.loads(station.designed(wide, solution.meter).text)
    assert [built.get(f"pipes.supply.instruments.dp.{key}") for key in ("upper", "ranges.0.upper")] == [
        "40 kPa",
        "4 kPa",
    ]
    assert not has_error([*solution.findings, *station.calculate(built).ranges.findings])
    lowest = station.calculate(built).system.with_flows({"supply": 0.8 / 3.6})["supply.dp"]
    points = [station.calculate(built.edited({"pipes.supply.meter.dp": f"{dp} Pa"})) for dp in (lowest, 4000.01, 39e3)]
    uncertainties = [point.flow_budget("supply").relative for point in points]
    assert max(uncertainties) == pytest.approx(solution.meter.flow_range.worst, rel=1e-4)
    assert max(uncertainties) < 0.015


def test_what_two_transmitters_cannot_hold_is_an_error_that_says_how_far_down(wide):
    file = wide.edited({REQUIRED: "1 %"})
    solution = solved(file)
    span, (found,) = solution.meter.flow_range, [f for f in solution.findings if f.severity == "error"]
    # The transmitter's 0.25 % of its span is 0.125 %/load² of the flow; the rest hardly changes with the load.
    load = np.sqrt(0.00125 / np.sqrt(0.01**2 - span.uncertainty[0] ** 2 + 0.00125**2))
    assert span.least_measurable / span.largest == pytest.approx(load, rel=0.03)
    calculation = station.calculate(station.designed(file, solution.meter))
    assert found.code == "range-not-met"
    assert [f.problem for f in calculation.ranges.findings] == [found.problem]
    assert f"holds down to {units.significant(3.6 * span.least_measurable, 3, 'up')} t/h" in found.problem
    assert "Errors were found" in report.protocol(calculation)


def test_a_gap_between_two_transmitters_is_found_however_narrow(wide):
    built = station.designed(wide, solved(wide).meter)
    edge = station.calculate(built.edited({"pipes.supply.meter.dp": "3000.001 Pa"})).file.edited(
        {"pipes.supply.instruments.dp.ranges.0.upper": "3 kPa"}
    )
    peak = station.calculate(edge).flow_budget("supply").relative
    for factor, expected in ((0.9999, ["range-not-met"]), (1.0001, [])):
        assert codes(station.calculate(edge.edited({REQUIRED: f"{100 * peak * factor} %"})).ranges.findings) == expected


def test_with_no_requirement_a_range_that_is_not_measured_is_a_warning(wide):
    found = next(f for f in solved(wide.edited({REQUIRED: None})).findings if f.code == "range-not-met")
    assert (found.severity, found.kind, found.value) == ("remark", "warning", pytest.approx(0.13, abs=0.003))


def test_calc_checks_the_range_and_gives_the_least_measurable_flow(wide, capsys, tmp_path):
    built = station.designed(wide, solved(wide).meter)
    built.edited({"pipes.supply.instruments.dp.ranges": None}).save(tmp_path / "one.toml")
    built.save(tmp_path / "two.toml")
    (status, one), (other, two) = (run_json(capsys, "calc", tmp_path / name) for name in ("one.toml", "two.toml"))
    assert (status, other, one["findings"][0]["code"]) == (1, 0, "range-not-met")
    least = [result["pipes"]["supply"]["least_measurable_flow"] for result in (one, two)]
    assert least[1] / least[0] == pytest.approx(np.sqrt(0.1), rel=0.01)


def test_the_least_measurable_flow_stops_at_the_least_reynolds_number(thesis):
    perfect = {"pipes.supply.instruments.dp": {"relative": "0.1 %"}, "pipes.supply.meter.dp": "1 kPa"}
    calculation = station.calculate(thesis.edited(perfect))
    # Re = 5000 with the printed working bore and viscosity.
    expected = 5000 * np.pi * 0.207174 * 2.1309e-4 / 4
    assert calculation.ranges.pipes["supply"].least_measurable == pytest.approx(expected, rel=1e-4)


def test_the_heat_flow_s_requirement_is_checked_over_the_range_too():
    file = station.example("full-station")
    assert not station.calculate(file).ranges.findings
    found = station.calculate(file.edited({"duty.least_load": "3 %"})).ranges.findings
    assert "instruments.required_uncertainty" in [f.field for f in found if f.severity == "error"]


def test_min_flow_is_the_same_as_a_least_load(wide):
    assert station.duty(wide, "supply").least_load == pytest.approx(0.1)
    assert station.duty(wide, "supply", least_load="25 %").min_flow == pytest.approx(2 / 3.6)
    assert station.duty(wide, "return", max_flow="4 t/h").min_flow == pytest.approx(0.4 / 3.6)
    assert refusal(station.duty, wide, "supply", min_flow="9 t/h").code == "impossible-value"
    assert refusal(station.duty, wide, "supply", min_flow="9000 m3/h").code == "impossible-value"
    assert refusal(station.duty, wide.edited({"duty.least_load": "20 %"}), "supply").code == "conflicting-keys"


def test_pipes_with_no_meter_are_designed_one_after_the_other(wide, capsys, tmp_path):
    wide.edited({"pipes.return.mass_flow": None}).save(tmp_path / "0.toml")
    assert run_json(capsys, "design", tmp_path / "0.toml", "--pipe", "supply", "-o", tmp_path / "1.toml")[0] == 0
    second = "--pipe", "return", "--max-flow", "6 t/h", "-o", tmp_path / "2.toml"
    assert run_json(capsys, "design", tmp_path / "1.toml", *second)[0] == 0
    status, result = run_json(capsys, "calc", tmp_path / "2.toml")
    assert (status, [3.6 * pipe["mass_flow"] for pipe in result["pipes"].values()]) == (0, pytest.approx([8, 6]))
    assert list(run_json(capsys, "design", tmp_path / "0.toml")[1]["pipes"]) == ["supply", "return"]


@pytest.mark.parametrize("tonnes", [162.188, 100, 131.7, 250])
def test_the_meter_to_buy_never_exceeds_its_transmitter_and_the_page_finds_the_same(thesis, tonnes):
    duty = station.duty(thesis, "supply", max_flow=f"{tonnes} t/h")
    meter = design.solve(duty).buyable
    assert meter.dp <= meter.upper
    assert design.solve_to_buy(duty).buyable.bore == meter.bore


def test_every_device_is_compared_and_none_is_flattered_by_the_file_s_own(wide, capsys, tmp_path):
    comparison = design.compare(station.duty(wide.edited({"pipes.supply.meter.device": "venturi-cast"}), "supply"))
    assert comparison.solutions["orifice-corner"].meter.uncertainty == solved(wide).meter.uncertainty
    assert comparison.best.meter.flow_range.met
    assert "D outside" in comparison.ruled_out["venturi-welded"]
    wide.save(tmp_path / "wide.toml")
    status, result = run_json(capsys, "design", tmp_path / "wide.toml", "--pipe", "supply", "--device", "all")
    assert (status, len(result["devices"]), result["device"]) == (0, 9, result["devices"][0]["device"])


def test_a_loss_above_a_tenth_of_the_line_pressure_is_a_remark(thesis):
    # The printed loss is 4916.2 kgf/m², or 48.2 kPa.
    for pressure, expected in (("0.47 MPa", True), ("0.49 MPa", False)):
        file = thesis.edited({"pipes.supply.pressure": pressure})
        for findings in (station.calculate(file).findings, solved(file, dp="6300 kgf/m2").findings):
            assert ("high-loss" in codes(findings, "remark")) == expected


def test_a_run_that_is_too_short_is_told_how_much_pipe_it_needs(thesis):
    file = thesis.edited({"pipes.supply.run.available_length": "0.5 m"})
    found = refusal(solved, file)
    assert "straight pipe" in found.mend and "split" not in found.mend
    assert solved(file.edited(found.fix)).explanation.startswith("The bore is set by the straight pipe available")


def test_a_duty_that_overruns_the_other_pipe_s_transmitter_is_a_warning():
    file = station.example("full-station")
    findings = station.design_findings(file, solved(file, "return"))
    assert [(f.severity, f.field) for f in findings if f.code == "instrument-range"] == [
        ("remark", "pipes.supply.instruments.dp.upper")
    ]


def test_a_meter_outside_the_heat_flow_has_no_energy_objective(thesis):
    file = thesis.edited({"scheme": "closed-supply"})
    assert refusal(solved, file, "return", objective="energy").code == "not-in-heat-flow"
    assert refusal(design.front, station.duty(file, "return")).code == "not-in-heat-flow"
    level = file.edited({"pipes.return.temperature": "130 °C", "pipes.return.pressure": "0.83062 MPa"})
    assert refusal(solved, level, objective="energy").code == "no-heat-flow"


def test_pint_quantities_are_converted():
    duty, quantity = station.duty("thesis", "supply"), pint.UnitRegistry().Quantity
    assert design.for_dp(duty, quantity(40, "kPa")).exact.dp == pytest.approx(40e3)
    assert design.for_bore(duty, quantity(92.8, "mm")).exact.bore == pytest.approx(0.0928)


def test_every_result_shows_itself_briefly(wide):
    duty = station.duty(wide, "supply")
    solution = design.solve(duty)
    pictured = [solution, solution.meter, solution.curve, solution.meter.flow_range, design.front(duty, 8)]
    pictured += [design.turndown(solution.meter, 0.015), design.compare(duty, quick=True)]
    unbuilt = wide.edited({"pipes.return.mass_flow": None})
    for result in (*pictured, duty, design.stepping(duty), wide, station.design_all(unbuilt)):
        assert len(repr(result)) < 250
        assert "<table" in result._repr_html_() and len(result._repr_html_()) < 15_000
        assert len(result.to_frame())
    assert all(result.figure().data for result in pictured)
