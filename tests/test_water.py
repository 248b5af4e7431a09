"""Expected values: the check tables of the IAPWS releases, and the iapws library."""

import numpy as np
import pytest
from iapws import IAPWS97

from heatlib import water
from tests.support import printed

NAMES = (
    "density",
    "enthalpy",
    "heat_capacity",
    "viscosity",
    "isentropic_exponent",
    "density_by_temperature",
    "density_by_pressure",
    "enthalpy_by_temperature",
    "enthalpy_by_pressure",
    "entropy",
    "speed_of_sound",
    "internal_energy",
)


def from_iapws(**state):
    s = IAPWS97(**state)
    by_pressure = s.v * (1 - s.T * s.alfav)
    kappa = s.w**2 * s.rho / (s.P * 1e6)
    slopes = -s.rho * s.alfav, s.rho * s.xkappa / 1e6, s.cp * 1e3, by_pressure
    return s.rho, s.h * 1e3, s.cp * 1e3, s.mu, kappa, *slopes, s.s * 1e3, s.w, s.u * 1e3


def assert_matches(state, expected):
    for name, column in zip(NAMES, np.array(expected).T, strict=True):
        np.testing.assert_allclose(getattr(state, name), column, rtol=1e-9, err_msg=name)


def test_every_region_matches_iapws():
    random = np.random.default_rng(97)
    p = np.r_[10 ** random.uniform(2.8, 8, 500), random.uniform(17e6, 100e6, 150), 10 ** random.uniform(3, 7.69, 80)]
    T = np.r_[random.uniform(273.15, 1073.15, 500), random.uniform(624, 860, 150), random.uniform(1074, 2273, 80)]
    state = water.properties(p, T)
    assert set(state.region) == {1, 2, 3, 5}
    assert_matches(state, [from_iapws(P=a / 1e6, T=b) for a, b in zip(p, T, strict=True)])


@pytest.mark.parametrize("side", [-1, 1])
def test_both_sides_of_every_boundary_match_iapws(side):
    boiling, dense = np.linspace(275, 646, 30), np.linspace(624, 863, 15)
    p = np.r_[
        water.saturation_pressure(boiling),
        water.region_2_3_pressure(dense),
        np.linspace(17e6, 100e6, 8),
        np.geomspace(1e3, 49e6, 8),
    ]
    T = np.r_[boiling + side * 1e-3, dense, [623.15] * 8, [1073.15] * 8] + side * 1e-5
    assert_matches(water.properties(p, T), [from_iapws(P=a / 1e6, T=b) for a, b in zip(p, T, strict=True)])


def test_the_corners_of_the_range_match_iapws():
    corners = [(100, 273.15), (100, 1073.15), (50, 2273.15), (0.001, 273.15), (0.001, 2273.15)]
    p, T = np.array(corners).T
    assert_matches(water.properties(p * 1e6, T), [from_iapws(P=a, T=b) for a, b in corners])


def test_saturated_steam_by_pressure_or_temperature_matches_iapws():
    p = np.r_[np.geomspace(700, 16e6, 20), 17e6, 21e6]
    expected = [from_iapws(P=a / 1e6, x=1) for a in p]
    assert_matches(water.properties(p, phase="saturated-steam"), expected)
    assert_matches(water.properties(T=water.saturation_temperature(p), phase="saturated-steam"), expected)


# IF97 tables 5, 15 and 42: T, p in MPa, v, h, cp, w.
@pytest.mark.parametrize(
    ("T", "p", "v", "h", "cp", "w"),
    [
        (300, 3, "0.100215168e-2", "115.331273", "4.17301218", "1507.73921"),
        (300, 80, "0.971180894e-3", "184.142828", "4.01008987", "1634.69054"),
        (500, 3, "0.120241800e-2", "975.542239", "4.65580682", "1240.71337"),
        (300, 0.0035, "39.4913866", "2549.91145", "1.91300162", "427.920172"),
        (700, 0.0035, "92.3015898", "3335.68375", "2.08141274", "644.289068"),
        (700, 30, "0.542946619e-2", "2631.49474", "10.3505092", "480.386523"),
        (1500, 0.5, "1.38455090", "5219.76855", "2.61609445", "917.068690"),
        (1500, 30, "0.230761299e-1", "5167.23514", "2.72724317", "928.548002"),
        (2000, 30, "0.311385219e-1", "6571.22604", "2.88569882", "1067.36948"),
    ],
)
def test_if97_check_values(T, p, v, h, cp, w):
    state = water.properties(p * 1e6, T)
    assert [1 / state.density, state.enthalpy / 1e3, state.heat_capacity / 1e3, state.speed_of_sound] == [
        printed(x, 0.5) for x in (v, h, cp, w)
    ]


def test_if97_check_values_of_region_3_and_the_boundaries():
    # Table 33 is given by density, so its nine-digit pressure limits the agreement.
    state = water.properties([25.5837018e6, 78.3095639e6], [650, 750])
    np.testing.assert_allclose([*state.density, *state.enthalpy], [500, 500, 1863.43019e3, 2258.68845e3], rtol=1e-8)
    # Tables 35 and 36, and section 4.
    assert list(water.saturation_pressure([300, 500, 600])) == [
        printed(x) for x in ("3536.58941", "2638897.76", "12344314.6")
    ]
    assert list(water.saturation_temperature([1e5, 1e6, 1e7])) == [
        printed(x) for x in ("372.755919", "453.035632", "584.149488")
    ]
    assert water.region_2_3_pressure(623.15) == printed("16529164.3")


def test_long_broadcast_arrays_equal_single_states():
    p, T = np.linspace(1e5, 5e6, 150)[:, None], np.linspace(280, 900, 140)
    state = water.properties(p, T)
    for row, column in [(0, 0), (149, 139), (75, 20), (100, 70)]:
        single = water.properties(p[row, 0], T[column])
        assert np.ndim(single.density) == 0
        for name in NAMES:
            assert getattr(state, name)[row, column] == pytest.approx(getattr(single, name), rel=1e-11)


@pytest.mark.parametrize(
    ("T", "phase", "words"),
    [
        (460, "water", "not water.*453.036 K"),
        (450, "steam", "not steam.*453.036 K"),
        (453.0356, "water", "on the saturation line"),
        (453.0356, None, "on the saturation line.*dryness"),
        (200, None, "outside IF97"),
    ],
)
def test_a_single_bad_state_raises_with_the_reason(T, phase, words):
    with pytest.raises(ValueError, match=words):
        water.properties(1e6, T, phase)


def test_bad_points_of_an_array_are_nan_and_counted():
    state = water.properties([1e6, 1e6, -1, np.nan, 2e8, 1e6], [400, 460, 400, 400, 400, np.inf], "water")
    assert state.invalid_count == 5
    for name in NAMES:
        assert list(np.isnan(getattr(state, name))) == [False] + [True] * 5
    assert water.properties([], []).density.shape == (0,)


def test_a_state_does_not_follow_later_changes_of_its_input():
    T = np.array([300.0])
    state = water.properties(3e6, T)
    T += 50
    assert state.enthalpy[0] / 1e3 == printed("115.331273")


@pytest.mark.parametrize(("p", "span"), [(1.6e6, (275, 470)), (1e6, (460, 1000)), (1e6, (1100, 2000))])
def test_an_isobar_matches_iapws(p, span):
    """One pressure with many temperatures takes a path of its own."""
    T = np.linspace(*span, 60)
    assert_matches(water.properties(p, T), [from_iapws(P=p / 1e6, T=each) for each in T])


@pytest.mark.parametrize("off_the_grid", [0, 0.001])
def test_a_long_log_of_rounded_temperatures_matches_iapws(off_the_grid):
    """Hundredths of a degree and their means are looked up, unless one of them lies between."""
    T = 273.15 + np.random.default_rng(0).integers(200, 38_000, 5000) / 200
    T[:4] = 274.15, 463.15, 350, 349.995 + off_the_grid
    state, expected = water.properties(1.6e6, T), np.array([from_iapws(P=1.6, T=each)[:2] for each in T[:40]])
    np.testing.assert_allclose(np.c_[state.density, state.enthalpy][:40], expected, rtol=1e-9)
