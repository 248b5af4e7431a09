"""Wet states, inverse states, and what a notebook passes in. Expected values: iapws, and IF97's check tables."""

import numpy as np
import pandas as pd
import pint
import pytest
from iapws import IAPWS97

from heatlib import water
from tests.support import printed

Q = pint.UnitRegistry(system="cgs").Quantity


def test_region_3_matches_iapws_up_to_the_critical_point():
    random = np.random.default_rng(3)
    p, T = random.uniform(20e6, 24e6, 150), random.uniform(640, 655, 150)
    state, peers = water.properties(p, T), [IAPWS97(P=a / 1e6, T=b) for a, b in zip(p, T, strict=True)]
    for name, theirs, scale in (("density", "rho", 1), ("entropy", "s", 1e3), ("speed_of_sound", "w", 1)):
        np.testing.assert_allclose(getattr(state, name), [scale * getattr(s, theirs) for s in peers], rtol=1e-9)


def test_if97_check_values_of_entropy():
    # Tables 5, 15, 33 and 42.
    state = water.properties([3e6, 3500, 25.5837018e6, 0.5e6], [300, 300, 650, 1500])
    assert list(state.entropy) == [printed(x) for x in ("392.294792", "8522.38967", "4054.27273", "9654.08875")]


@pytest.mark.parametrize("p", [1e3, 1e5, 4e6, 16e6, 17e6, 21e6])
def test_wet_states_lie_between_the_saturated_states_of_iapws(p):
    # Above 350 °C iapws solves for its two ends, but takes a mixture from approximate backward equations.
    liquid, vapour = IAPWS97(P=p / 1e6, x=0), IAPWS97(P=p / 1e6, x=1)
    x = np.array([0, 0.3, 1])
    for state in (water.properties(p, dryness=x), water.properties(T=liquid.T, dryness=x)):
        for name, theirs, scale in (("specific_volume", "v", 1), ("enthalpy", "h", 1e3), ("entropy", "s", 1e3)):
            expected = scale * ((1 - x) * getattr(liquid, theirs) + x * getattr(vapour, theirs))
            np.testing.assert_allclose(getattr(state, name), expected, rtol=1e-9)
        np.testing.assert_allclose(state.speed_of_sound, [liquid.w, np.nan, vapour.w], rtol=1e-9)
        np.testing.assert_allclose(state.viscosity, [liquid.mu, np.nan, vapour.mu], rtol=1e-9)


@pytest.mark.parametrize(("key", "name"), [("h", "enthalpy"), ("s", "entropy")])
def test_an_inverse_state_returns_to_its_input(key, name):
    random = np.random.default_rng(4)
    p = np.r_[10 ** random.uniform(2, 8, 3000), random.uniform(16.6e6, 30e6, 2000), 10 ** random.uniform(2, 7.69, 300)]
    T = np.r_[random.uniform(273.15, 1073.15, 3000), random.uniform(620, 680, 2000), random.uniform(1074, 2273, 300)]
    p, T = np.r_[p, 1e8, 1e8, 5e7, 1e5], np.r_[T, 273.15, 1073.15, 2273.15, 273.15]
    forward = water.properties(p, T)
    back = water.properties(p, **{key: getattr(forward, name)})
    np.testing.assert_allclose(getattr(back, name), getattr(forward, name), rtol=1e-9, atol=1e-6)
    # Where two regions' equations overlap, a value of h or s belongs to a state in each.
    same = back.region == forward.region
    assert same.mean() > 0.998 and set(back.region) == {1, 2, 3, 5}
    np.testing.assert_allclose(back.temperature[same], T[same], rtol=1e-11)
    np.testing.assert_allclose(back.temperature, T, atol=0.05)

    p, x = 10 ** random.uniform(2.8, 7.34, 500), random.choice([0, 0.01, 0.5, 0.95, 1], 500)
    wet = water.properties(p, **{key: getattr(water.properties(p, dryness=x), name)})
    np.testing.assert_allclose(wet.dryness, x, atol=1e-10)


def test_every_enthalpy_along_an_isobar_has_its_state():
    p, h = np.array([[1e6], [16.6e6], [22e6], [22.064e6], [22.1e6], [40e6]]), np.linspace(1e5, 7e6, 4000)
    np.testing.assert_allclose(water.properties(p, h=h).enthalpy, np.broadcast_to(h, (6, 4000)), rtol=1e-7)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"p": 1e6, "h": 9e6}, "no state of IF97"),
        ({"p": 1e6, "s": -500}, "no state of IF97"),
        ({"p": -1, "h": 1e6}, "no state of IF97"),
        ({"p": 1e6, "dryness": 95}, "from 0 to 1"),
        ({"p": 30e6, "dryness": 0.5}, "22.064 MPa"),
        ({"p": 1e6, "T": 400, "h": 1e6}, "not p with T with h"),
        ({"p": 1e6, "h": 1e6, "phase": "steam"}, "leave it out"),
        ({"p": Q(400, "K"), "T": Q(10, "bar")}, "cannot be converted to pascal"),
    ],
)
def test_what_is_no_state_is_refused(given, words):
    with pytest.raises(ValueError, match=words):
        water.properties(**given)


def test_bad_points_of_an_inverse_array_are_nan_and_counted():
    state = water.properties([1e6, 1e6, np.nan, 60e6], h=[1e6, np.nan, 1e6, 5e6])
    assert state.invalid_count == 3
    assert list(np.isnan(state.temperature)) == list(np.isnan(state.density)) == [False, True, True, True]


def test_pint_quantities_are_converted():
    expected = IAPWS97(P=1, T=400)
    assert water.properties(Q(10, "bar"), Q(400, "K")).density == pytest.approx(expected.rho, rel=1e-9)
    assert water.properties([Q(1, "MPa")], Q([126.85], "degC")).density == pytest.approx([expected.rho], rel=1e-9)
    assert water.properties(1e6, h=Q(expected.h, "kJ/kg")).temperature == pytest.approx(400)
    assert water.properties(1e6, dryness=Q(95, "percent")).dryness == pytest.approx(0.95)
    assert water.saturation_temperature(Q(10, "bar")) == printed("453.035632")


def test_a_state_shows_compactly_and_a_series_keeps_its_index():
    T = pd.Series(np.linspace(300, 400, 1000), index=pd.date_range("2025-01-01", periods=1000, freq="h"))
    state = water.properties(3e6, T)
    assert state.to_frame().loc["2025-01-01 00:00", "enthalpy"] == printed("115331.273")
    assert state.to_frame().index.equals(T.index)
    assert repr(state) == "<State: 1000 points>" and state._repr_html_().count("<tr>") == 21
    assert "115.331" in water.properties(3e6, 300)._repr_html_()
    assert len(state.figure().data) == 2
