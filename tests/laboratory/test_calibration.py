"""Expected values: `fluids`, `iapws` and `GTC`, or a hand derivation where the test says so."""

from dataclasses import replace

import fluids
import GTC
import numpy as np
import pint
import pytest
from iapws import IAPWS97

from heatlib import flow, laboratory, station, water
from heatlib.findings import InputError
from heatlib.laboratory import Readings, Rig, Uncertainties, calibrate, virtual_rig
from heatlib.laboratory._rig import SOURCES

RIG = Rig("orifice-corner", 0.026, 0.0525)
WATER = IAPWS97(P=0.15, T=293.15)
EXACT = dict.fromkeys(SOURCES, 0.0)


def codes(result):
    return {found.code for found in result.findings if found.kind == "warning"}


def by_fluids(dp, c, bore=0.026, pipe=0.0525):
    return fluids.flow_meter_discharge(pipe, bore, 1e6, 1e6 - dp, WATER.rho, c)


@pytest.mark.parametrize(
    ("manometer", "contrast"),
    [("mercury", 13545.9 - 998.23), ("inverted", 998.23 - 1.78), ("piezometers", 998.23 - 1.2)],
)
def test_each_manometer_and_each_measure_of_flow_gives_back_the_coefficient(manometer, contrast):
    q = by_fluids(contrast * 9.80665 * 0.3, 0.61)
    flows = [
        {"mass": 50 * q / 1.00106, "time": 50},  # the buoyancy correction for cold water, by hand
        {"volume": 50 * q / WATER.rho, "time": 50},
        {"mass_flow": q},
        {"volume_flow": q / WATER.rho},
    ]
    for given in flows:
        found = calibrate(Readings(height=0.302, zero=0.002, manometer=manometer, **given), RIG)
        assert found.coefficients == pytest.approx([0.61], rel=2e-5)
        assert found.reynolds == pytest.approx([4 * q / (np.pi * 0.0525 * WATER.mu)], rel=2e-5)


def test_the_two_parts_of_the_uncertainty_are_those_of_gtc():
    """Five repeats: GTC carries the shared inputs through the mean."""
    u = Uncertainties(**EXACT | {"height": 5e-4, "time": 0.2, "height_zero": 3e-4, "bore": 2e-5, "pipe_bore": 1e-4})
    u = replace(u, reference=0.001, reference_calibration=0.002, dp_calibration=0.003)
    readings = Readings(height=[0.2] * 5, manometer="mercury", mass=140, time=60)
    found = calibrate(readings, replace(RIG, uncertainties=u)).middle

    def relative(random, common):
        d, D, zero = GTC.ureal(0.026, 2e-5 * common), GTC.ureal(0.0525, 1e-4 * common), GTC.ureal(0, 3e-4 * common)
        scale, gauge, total = GTC.ureal(1, 0.002 * common), GTC.ureal(1, 0.003 * common), 0
        for _ in range(5):
            h, q = GTC.ureal(0.2, 5e-4 * random), GTC.ureal(1, 0.001 * random) * scale / GTC.ureal(60, 0.2 * random)
            total += q * GTC.sqrt(1 - (d / D) ** 4) / (d**2 * GTC.sqrt((h + zero) * gauge))
        return total.u / total.x

    expected = relative(1, 0), relative(0, 1), 2 * relative(1, 1)
    assert (found.random, found.common, found.expanded) == pytest.approx(expected, rel=1e-4)


def test_with_nothing_stated_the_scatter_gives_students_interval():
    """GUM table G.2: t = 2.87 for 4 degrees of freedom at 95.45 %."""
    flows = 2.35 * np.array([1.004, 0.997, 1.001, 0.995, 1.003])
    found = calibrate(Readings(dp=25e3, mass_flow=flows), replace(RIG, uncertainties=Uncertainties(**EXACT)))
    assert found.middle.expanded == pytest.approx(2.87 * flows.std(ddof=1) / flows.mean() / 5**0.5, rel=2e-3)


@pytest.mark.parametrize("small", [False, True])
def test_the_true_coefficient_is_within_the_stated_uncertainty_in_about_95_runs_of_100(small):
    """300 rigs of each size, at both ends and in the middle. A binomial share of 0.9545 has σ = 0.012."""
    held = []
    for seed in range(300 * small, 300 * small + 300):
        rig = virtual_rig(seed, small=small).repaired()
        result = rig.calibrate()
        found = result.at([*result.reynolds_range, result.middle.reynolds])
        held.append(np.abs(found.coefficient / rig.true_coefficient(found.reynolds) - 1) <= found.expanded)
    assert np.mean(held, axis=0) == pytest.approx(0.955, abs=0.03)


@pytest.mark.parametrize("fault", laboratory.FAULTS)
def test_each_fault_shows_beside_the_standard_and_in_its_own_check(fault):
    for seed in range(8):
        rig, sound = virtual_rig(seed, fault=fault), virtual_rig(seed, fault="none")
        result = rig.calibrate()
        assert result.agrees == (fault == "none")
        changed = [n for n, row in enumerate(rig.checks().rows) if row != sound.checks().rows[n]]
        assert changed == {"none": [], "air": [0], "scale": [1], "leak": [2], "blunt-edge": [3]}[fault]
        miss = abs(result.middle.coefficient / rig.true_coefficient(result.middle.reynolds) - 1)
        assert (miss > 2 * result.middle.expanded) == (fault in ("air", "scale", "leak"))
        assert repr(rig) + rig._repr_html_() == repr(sound) + sound._repr_html_()


def test_the_standard_is_that_of_fluids_and_is_marked_outside_its_limits():
    usual, small = virtual_rig(1).calibrate(), virtual_rig(1, small=True).calibrate()
    expected = fluids.C_Reader_Harris_Gallagher(
        0.0525, usual.rig.bore, 1e3, 1e-3, 5e4 * np.pi * 0.0525e-3 / 4, "corner"
    )
    assert usual.standard(5e4) == pytest.approx(expected, rel=1e-4)
    assert (usual.outside, small.outside, small.agrees) == ([], ["a pipe below 50 mm"], None)
    assert np.isnan(small.standard(3e4))
    names = [{row[0] for row in each.chart().to_table().rows} for each in (usual, small)]
    assert [("ISO 5167" in each, "ISO 5167, outside its limits" in each) for each in names] == [(1, 0), (0, 1)]


def test_a_bent_curve_is_followed():
    """A small Venturi tube over two decades, with C = 0.99 − 300/Re."""
    reynolds = np.geomspace(3e3, 2e5, 14)
    q, c = reynolds * np.pi * 0.026 * WATER.mu / 4, 0.99 - 300 / reynolds
    rig = Rig("venturi-machined", 0.016, 0.026, uncertainties=Uncertainties(**EXACT | {"reference": 0.0005}))
    found = calibrate(Readings(dp=1e3 * (q / by_fluids(1e3, c, 0.016, 0.026)) ** 2, mass_flow=q), rig)
    assert found.at(2e4).coefficient == pytest.approx(0.975, abs=1e-5)
    assert np.isnan(found.at([1e3, 3e5]).coefficient).all()
    assert found.outside[0] == "a pipe below 50 mm"


def test_a_spoilt_run_is_named_and_can_be_left_out():
    rig = virtual_rig(8)
    spoilt = replace(rig.readings(), time=rig.readings().time + 3 * (np.arange(10) == 5))
    found = calibrate(spoilt, rig.rig)
    assert (codes(found), found.findings[0].problem[:5]) == ({"outlying-run"}, "Run 6")
    assert found.expanded > 2 * rig.calibrate().expanded
    assert codes(calibrate(spoilt, rig.rig, leave_out=[6])) == set()
    unsteady = replace(spoilt, time=rig.readings().time + 0.6 * (-1) ** np.arange(10))
    assert codes(calibrate(unsteady, rig.rig)) == {"excess-scatter"}
    assert codes(calibrate(rig.readings(), replace(rig.rig, bore=0.8 * rig.rig.bore))) == {"unusual-coefficient"}
    assert codes(rig.calibrate(3)) == {"few-runs"}


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: Readings(dp=[1, 2], mass=[1, 2, 3], time=1), "differ in length"),
        (lambda: Readings(dp=[1, -2], mass_flow=1), "Δp of run 2"),
        (lambda: Readings(dp=1, mass=1, time=[1, np.nan]), "time of run 2"),
        (lambda: Readings(height=1, mass_flow=1), "kind of manometer"),
        (lambda: Readings(dp=1, mass=1), "A time goes with"),
        (lambda: Rig("orifice-corner", 26, 52.5), "not possible"),
        (lambda: Uncertainties(reference=1), "no standard uncertainty"),
        (lambda: calibrate(Readings(dp=25, mass_flow=2.35), RIG), "no device has"),
        (lambda: calibrate(Readings(dp=25e3, mass_flow=2.35, temperature=20), RIG), "not liquid"),
        (lambda: calibrate(Readings(dp=25e3, mass_flow=2.35), RIG, [2]), "numbered 1 to 1"),
        (lambda: calibrate(Readings(dp=25e3, mass_flow=2.35), RIG).points(), "not a range"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(attempt, words):
    with pytest.raises(InputError, match=words):
        attempt()


def test_quantities_are_converted():
    quantity = pint.UnitRegistry().Quantity
    readings = Readings(dp=quantity([25], "kPa"), mass_flow=quantity(8460, "kg/h"))
    found = calibrate(readings, Rig("orifice-corner", quantity(26, "mm"), quantity(52.5, "mm")))
    assert by_fluids(25e3, found.coefficients[0]) == pytest.approx(2.35)


@pytest.mark.parametrize("small", [False, True])
def test_a_station_meters_with_the_calibration_and_only_within_it(small):
    found = virtual_rig(3, fault="blunt-edge", small=small).calibrate()
    file = laboratory.put_into(found, laboratory.station_for(found), "supply")
    now = station.calculate(station.loads(file.text))
    metered = now.result.pipes["supply"].flow
    assert codes(now) == set()
    assert metered.discharge_coefficient == pytest.approx(found.at(metered.reynolds).coefficient, abs=3e-5)
    assert found.expanded <= now.station.pipes["supply"].meter.discharge_uncertainty < found.expanded + 1e-4
    assert "reynolds-limit" in codes(station.calculate(file.edited({"pipes.supply.meter.dp": "60 kPa"})))
    cold = water.properties(0.3e6, found.rig.temperature)
    again = flow.through(replace(found.rig.meter, device=found.device()), cold, found.dp[5]).mass_flow
    assert again == pytest.approx(found.mass_flow[5], rel=3 * found.random[5])


def test_a_calibration_is_not_put_on_another_device():
    found = virtual_rig(3).calibrate()
    with pytest.raises(InputError, match="not the one that was calibrated") as refusal:
        laboratory.put_into(found, "thesis", "supply")
    refitted = station.load("thesis").edited(refusal.value.findings[0].fix)
    assert (
        station.calculate(laboratory.put_into(found, refitted, "supply"))
        .system.pipes["supply"]
        .meter.device.is_calibrated
    )
