"""Turndown, stepping and money. Expected values are worked out by hand in each test."""

import numpy as np
import pytest

from heatlib import design, station

KGF = 9.80665


@pytest.fixture
def meter():
    return design.for_bore(station.duty("thesis", "supply"), 0.0928).buyable


def test_turndown(meter):
    # The transmitter's 0.25 % of its span is 0.125 %/load² of the flow; the rest hardly changes with the load.
    rest = np.sqrt(meter.flow_uncertainty**2 - 0.00125**2)
    reach = design.turndown(meter, 0.015)
    assert reach.ratio == pytest.approx(np.sqrt(np.sqrt(0.015**2 - rest**2) / 0.00125), rel=0.005)
    assert reach.ratio_with_second == pytest.approx(reach.ratio * np.sqrt(meter.upper / reach.second), rel=0.01)
    assert np.isnan(design.turndown(meter, 0.003).ratio)


def test_money_for_a_thousand_hours_at_the_printed_point():
    prices = {"heat_price": 30, "electricity_price": 0.2, "pump_efficiency": "80 %"}
    duty = station.duty("thesis", "supply", profile=[{"load": "100 %", "time": "1000 h"}], **prices)
    meters = design.for_bore(duty, 0.0928).exact.curve
    kilowatts = 4916.2 * KGF * 162.188 / 3.6 / 935.123 / 0.8 / 1e3
    assert meters.pumping_cost[0] == pytest.approx(kilowatts * 1000 * 0.2, rel=1e-4)
    in_doubt = 11.4142 * 3600 * station.calculate("thesis").budget.relative
    assert meters.value_in_doubt[0] == pytest.approx(in_doubt * 30, rel=1e-4)


def test_the_front_holds_just_the_meters_that_nothing_beats():
    front = design.front(station.duty("thesis", "supply"))
    pairs = list(zip(front.pumping_cost, front.value_in_doubt, strict=True))
    beaten = [any(c <= cost and d <= doubt and (c, d) != (cost, doubt) for c, d in pairs) for cost, doubt in pairs]
    assert list(~front.efficient) == beaten
    assert len(set(front.device[front.efficient])) > 1


def test_the_thesis_s_stepping_keeps_to_its_quadratic():
    duty = station.duty("thesis", "supply", max_loss="4950 kgf/m2")
    steps = design.stepping(duty)
    at = int(np.argmin(np.abs(steps.meters.upper - 6300 * KGF)))
    beta = 92.9742 / 207.174
    assert steps.meters.beta[at] == pytest.approx(beta, abs=1e-5)
    assert steps.fitted_loss[at] / KGF == pytest.approx(6300 * (-0.7487 * beta**2 - 0.1922 * beta + 1.014), abs=0.1)
    assert steps.accepted[at] and not steps.accepted[at + 1 :].any()
    assert steps.uncertainty[steps.best] == steps.uncertainty[steps.accepted].min()


@pytest.mark.parametrize(("example", "pipe"), [("thesis", "return"), ("full-station", "supply")])
def test_the_front_gives_each_device_what_its_own_curve_does(example, pipe):
    """The front solves the other pipes once for all devices; a curve on its own solves everything."""
    duty = station.duty(example, pipe, objective="energy")
    front = design.front(duty, 8)
    assert len(set(front.device)) > 3
    for name in set(front.device):
        own = front.device == name
        alone = design.curve(duty.with_device(name), front.beta[own])
        assert front.uncertainty[own] == pytest.approx(alone.uncertainty, rel=1e-7)
        assert front.pumping_cost[own] == pytest.approx(alone.pumping_cost, rel=1e-7)
