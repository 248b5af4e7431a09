"""Expected values: Byts 2020, figure 4.6; the station's own calculation; or a brute-force search."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatlib import design, devices, station
from heatlib.findings import InputError, has_error
from tests.support import printed, refusal

KGF = 9.80665


@st.composite
def duties(draw):
    """A station file with a duty, on water or steam, and the pipe to design for."""
    example, pipe, usual = draw(st.sampled_from([("thesis", "supply", 160), ("steam-line", "steam", 9)]))
    changes = {
        "standard": draw(st.sampled_from(list(devices.STANDARDS))),
        f"pipes.{pipe}.meter.device": draw(st.sampled_from(list(devices.TITLES))),
        f"pipes.{pipe}.bore": "210 mm",
        f"pipes.{pipe}.roughness": draw(st.sampled_from(["0.03 mm", "0.15 mm", "0.8 mm"])),
        f"pipes.{pipe}.run": draw(
            st.sampled_from([None, {"upstream": [{"fitting": "bend"}], "available_length": "5 m"}])
        ),
        "duty.max_flow": f"{usual * draw(st.integers(30, 100)) / 100} t/h",
        "duty.max_loss": draw(st.sampled_from([None, "8 kPa", "30 kPa"])),
        "duty.load": draw(st.sampled_from(["100 %", "50 %"])),
        "duty.objective": draw(st.sampled_from(["flow", "flow", "energy"])),
    }
    return station.example(example).edited(changes), pipe


def optimum(duty):
    try:
        return design.optimise(duty)
    except InputError as refused:
        assert refused.findings[0].code == "no-design"
        return None


def test_the_thesis_s_supply_pipe():
    duty = station.duty("thesis", "supply", max_flow="162.188 t/h")
    solution = design.for_dp(duty, 6300 * KGF)
    assert [1e3 * meter.bore for meter in (solution.exact, solution.buyable)] == [printed("92.800")] * 2
    assert solution.buyable.upper == pytest.approx(6300 * KGF)
    assert solution.exact.pressure_loss / KGF == printed("4916.2")
    assert design.for_bore(duty, 0.0928).exact.dp / KGF == printed("6300.0")


@given(duties())
def test_a_design_fed_back_through_calc_gives_its_flow_and_no_error(case):
    file, pipe = case
    duty = station.duty(file, pipe)
    if solution := optimum(duty):
        for meter in filter(None, (solution.exact, solution.buyable)):
            calculation = station.calculate(station.loads(station.designed(file, meter).text))
            assert calculation.result.pipes[pipe].mass_flow == pytest.approx(duty.max_flow, rel=1e-6)
            assert calculation.result.pipes[pipe].flow.pressure_loss <= duty.max_loss
            assert not has_error(calculation.findings)
            if duty.load == 1:
                assert calculation.flow_budget(pipe).relative == pytest.approx(meter.flow_uncertainty, rel=1e-3)
        if meter := solution.buyable:
            assert meter.bore * 1e5 == pytest.approx(round(meter.bore * 1e5))
            assert f"{meter.upper / duty.dp_scale:.2e}"[:4] in ("1.00", "1.60", "2.50", "4.00", "6.30")


@given(duties())
def test_no_point_of_a_dense_grid_beats_the_optimum(case):
    duty = station.duty(*case)
    grid, solution = design.curve(duty, np.linspace(*duty.meter.device.beta_range, 4001)), optimum(duty)
    assert bool(solution) >= grid.allowed.any()
    if grid.allowed.any():
        assert solution.exact.uncertainty <= grid.uncertainty[grid.allowed].min() * (1 + 1e-6)


@settings(max_examples=15)
@given(duties())
def test_a_tighter_loss_limit_never_lowers_the_uncertainty(case):
    solutions = [optimum(station.duty(*case, max_loss=f"{kpa} kPa")) for kpa in (100, 20, 6, 2)]
    least = np.array([solution.exact.uncertainty if solution else 1e9 for solution in solutions])
    assert np.all(least[1:] >= least[:-1] * (1 - 1e-6))


@pytest.mark.parametrize(
    ("changes", "binding"),
    [
        ({"duty.max_loss": "10 kPa"}, "loss"),
        ({"pipes.supply.pressure": "0.29 MPa"}, "flashing"),
        ({"pipes.supply.temperature": "80 °C", "pipes.supply.pressure": "0.1 MPa"}, "dp-ratio"),
        ({"pipes.supply.run.available_length": "4.6 m"}, "run"),
    ],
)
def test_the_answer_names_what_binds(thesis, changes, binding):
    assert design.optimise(station.duty(thesis.edited(changes), "supply", max_flow="160 t/h")).binding == binding


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"max_loss": "1 kPa"}, "kPa, or use a pipe of 300 mm"),
        ({"max_flow": "3000 t/h"}, "use a pipe of"),
        ({"max_flow": "0.2 t/h"}, "Re outside"),
        ({"dp": "1 kPa"}, "the nearest that works"),
        ({"dp": "500 kPa"}, "Δp/p above 0.25"),
    ],
)
def test_an_impossible_duty_gets_the_reason_and_something_that_works(thesis, settings, words):
    file = thesis.edited({f"duty.{key}": text for key, text in ({"max_flow": "160 t/h"} | settings).items()})
    finding = refusal(design.solve, station.duty(file, "supply"))
    assert finding.code == "no-design"
    assert words.casefold() in finding.message.casefold()
    if finding.fix:
        assert design.solve(station.duty(file.edited(finding.fix), "supply")).exact.curve.allowed.all()


def test_a_window_narrower_than_a_hundredth_of_a_millimetre_cannot_be_bought(thesis):
    widest = design.curve(station.duty(thesis, "supply"), 0.749996).pressure_loss[0]
    solution = design.optimise(station.duty(thesis, "supply", max_loss=f"{widest} Pa"))
    assert solution.buyable is None
    assert "not-buyable" in [finding.code for finding in solution.findings]


def test_assumptions_are_named(thesis):
    shared = thesis.edited({"instruments.discharge_correlation": 1})
    of_flow, of_energy = (design.optimise(station.duty(shared, "supply", objective=o)) for o in ("flow", "energy"))
    assert {"default-instruments", "unverified-rule"} <= {f.code for f in of_flow.findings}
    assert {"default-profile", "like-devices-favoured"} <= {f.code for f in of_energy.findings}


def test_a_flat_optimum_points_to_a_meter_that_loses_far_less(thesis):
    file = thesis.edited({"standard": "iso-5167"})
    best = design.optimise(station.duty(file, "supply"))
    advice = next(finding for finding in best.findings if finding.code == "flat-optimum")
    thrifty = design.optimise(station.duty(file.edited(advice.fix), "supply")).exact
    assert thrifty.pressure_loss < best.exact.pressure_loss / 2
    assert thrifty.uncertainty < 1.021 * best.exact.uncertainty


def test_a_pipe_with_no_meter_yet_and_a_flow_by_volume():
    file = station.example("small-closed").edited({"pipes.return.bore": "80 mm"})
    meter = design.for_dp(station.duty(file, "return", max_flow="12 m3/h"), 25e3).exact
    pipe = station.calculate(station.designed(file, meter)).result.pipes["return"]
    assert 3600 * pipe.mass_flow / pipe.density == pytest.approx(12)
    assert refusal(station.duty, file, "retrun").mend == "did you mean return?"
