"""Expected values: the fluids library, or hand evaluation of the standards' equations where a test says so."""

import math
from dataclasses import replace

import fluids.flow_meter as peer
import numpy as np
import pytest
from fluids.friction import Colebrook
from hypothesis import given
from hypothesis import strategies as st

from heatlib import devices, flow, materials, water
from heatlib.rules import Rules

PEER_NAMES = {
    "orifice-corner": (peer.ISO_5167_ORIFICE, "corner"),
    "orifice-flange": (peer.ISO_5167_ORIFICE, "flange"),
    "orifice-d-d2": (peer.ISO_5167_ORIFICE, "D"),
    "nozzle-isa1932": (peer.ISA_1932_NOZZLE, None),
    "nozzle-long-radius": (peer.LONG_RADIUS_NOZZLE, None),
    "venturi-nozzle": (peer.VENTURI_NOZZLE, None),
    "venturi-cast": (peer.AS_CAST_VENTURI_TUBE, None),
    "venturi-machined": (peer.MACHINED_CONVERGENT_VENTURI_TUBE, None),
    "venturi-welded": (peer.ROUGH_WELDED_CONVERGENT_VENTURI_TUBE, None),
}
WATER, STEAM = water.properties(1.6e6, 360), water.properties(1e6, 520)


@pytest.mark.parametrize("state", [WATER, STEAM], ids=["water", "steam"])
@pytest.mark.parametrize("name", devices.TITLES)
def test_every_device_matches_fluids_inside_its_limits(name, state):
    device, random = devices.get(name), np.random.default_rng(5167)
    D = np.exp(random.uniform(*np.log(device.pipe_bore_range), 150))
    d, dp = D * random.uniform(*device.beta_range, 150), 10 ** random.uniform(2, 5.3, 150)
    ours = flow.through(flow.Meter(device, d, D), state, dp)
    inside = np.flatnonzero(np.isfinite(ours.mass_flow))
    assert inside.size > 15
    kind, taps = PEER_NAMES[name]
    for i in inside:
        point = {"D": D[i], "D2": d[i], "P1": state.pressure, "P2": state.pressure - dp[i], "meter_type": kind}
        mass_flow = peer.differential_pressure_meter_solver(
            rho=state.density,
            mu=state.viscosity,
            k=state.isentropic_exponent,
            taps=taps,
            epsilon_specified=1 if state is WATER else None,
            **point,
        )
        assert ours.mass_flow[i] == pytest.approx(mass_flow, rel=1e-8)
        if device.family == "venturi":  # both read a chart, ours at fewer points; fluids omits the rise at low Re
            if ours.reynolds[i] > 6e5:
                assert ours.pressure_loss[i] == pytest.approx(peer.differential_pressure_meter_dP(**point), rel=0.03)
        elif name != "venturi-nozzle":
            loss = peer.differential_pressure_meter_dP(C=ours.discharge_coefficient[i], **point)
            assert ours.pressure_loss[i] == pytest.approx(loss, rel=1e-8)


def test_orifice_roughness_limit_reproduces_the_iso_table():
    # ISO 5167-2, table 1: 10⁴·Ra/D at β = 0.4, 0.5, 0.6 and 0.65.
    table = {1e5: [10, 4.9, 2.5, 1.9], 1e6: [5.2, 2.2, 1.0, 0.8], 1e7: [3.5, 1.3, 0.6, 0.4]}
    limit = devices.get("orifice-corner").roughness_limit
    for reynolds, row in table.items():
        np.testing.assert_allclose(1e4 * limit(np.array([0.4, 0.5, 0.6, 0.65]), np.float64(reynolds)), row, atol=0.101)


def test_orifice_roughness_factor_follows_colebrook():
    # Ksh = 1 + 5.22·β^3.5·(λ − λ*), with λ from fluids and Ra_max/D = 1.0e-4 from the table above.
    expected = 5.22 * 0.6**3.5 * (Colebrook(1e6, 5e-3) - Colebrook(1e6, math.pi * 1e-4))
    factor = devices.get("orifice-corner", "gost-8.586").roughness_factor
    assert factor(0.6, 0.2, 1e-3)(np.float64(1e6)) - 1 == pytest.approx(expected, rel=0.01)
    assert factor(0.6, 0.2, 3e-5)(np.float64(1e6)) == 1
    assert factor(0.7, 0.2, 0.0)(np.float64(2e7)) < 1  # smoother than Ra_min


def test_nozzle_roughness_factor_by_hand():
    # β = 0.5 and 10⁴·Rsh/D = 100: 0.0625·(0.045·2 − 0.025) = 0.0040625, times 0.75 at Re = 10⁵.
    factor = devices.get("nozzle-isa1932", "gost-8.586").roughness_factor(0.5, 0.1, 1e-3)
    np.testing.assert_allclose(factor(np.array([1e5, 2e6])), [1.003046875, 1.0040625])


def test_edge_factor_and_wear_by_hand():
    assert devices.edge_factor(4e-5, 0.1) == 1
    assert devices.edge_factor(2e-4, 0.1) == pytest.approx(0.9826 + 0.0027773**0.6)
    three_years = 3 * 365.25 * 86400
    assert devices.worn_edge_radius(0.04, 0.19, three_years, mean=False) == pytest.approx(0.19 - 0.15 / math.e)
    assert devices.worn_edge_radius(0.04, 0.19, three_years, mean=True) == pytest.approx(0.04 + 0.15 / math.e)
    assert devices.worn_edge_radius(0.04, 0.19, 0, mean=True) == pytest.approx(0.04)


def test_gost_venturi_bands_agree_with_the_tabulated_values_and_can_be_switched_off():
    # ISO 5167-4, annex B: an as-cast tube has C = 0.957, 0.966, 0.976 and 0.982 at these Re.
    reynolds = np.array([4e4, 6e4, 1e5, 1.5e5])
    np.testing.assert_allclose(
        devices.get("venturi-cast", "gost-8.586").discharge(0.5, 0.2)(reynolds),
        [0.957, 0.966, 0.976, 0.982],
        atol=0.002,
    )
    assert (
        devices.get("venturi-cast", "gost-8.586", Rules({"gost-venturi-bands": False})).discharge(0.5, 0.2)(reynolds)
        == 0.984
    )


@given(
    st.sampled_from(list(devices.TITLES)),
    st.sampled_from(list(devices.STANDARDS)),
    st.floats(0, 1),
    st.floats(0, 1),
    st.floats(0, 2e-3),
    st.booleans(),
)
def test_flow_rises_with_dp(name, standard, size, ratio, roughness, steam):
    device = devices.get(name, standard)
    D = np.interp(size, [0, 1], device.pipe_bore_range)
    meter = flow.Meter(
        device, D * np.interp(ratio, [0, 1], device.beta_range), D, roughness=roughness, edge_radius=1e-4
    )
    mass_flow = flow.through(
        meter, STEAM if steam else WATER, np.r_[0, np.geomspace(1e-3, 2.5e5, 500)], extrapolate=True
    ).mass_flow
    assert mass_flow[0] == 0
    assert np.all(np.diff(mass_flow) > 0)


def test_flow_is_held_at_a_downward_step_of_c():
    # The machined tube's C falls from 1.000 to 0.995 at Re/β = 5·10⁵, so a span of Δp has no solution.
    meter = flow.Meter(devices.get("venturi-machined", "gost-8.586"), 0.05, 0.1)
    step_flow = 5e5 * 0.5 * math.pi * 0.1 * WATER.viscosity / 4
    result = flow.through(meter, WATER, flow.dp_for(meter, WATER, step_flow * 1.001) * np.linspace(0.97, 1.01, 400))
    assert 50 < result.at_step.sum() < 150
    np.testing.assert_allclose(result.mass_flow[result.at_step], step_flow, rtol=1e-9)
    assert np.all(np.diff(result.mass_flow) > -1e-9)


@pytest.mark.parametrize("name", devices.TITLES)
def test_the_iteration_ends_for_any_input(name):
    wild = np.array([np.nan, -1, 0, 1e-300, 1e-9, 0.05, 0.1, 1, 1e9, 1e300, np.inf])
    meter = flow.Meter(devices.get(name, "gost-8.586"), wild[:, None, None], 0.1, roughness=wild[:, None])
    result = flow.through(meter, STEAM, wild)
    assert np.isnan(result.mass_flow[[0, 1, 2, 6, 7, 10]]).all()
    assert np.isnan(result.mass_flow[:, :, [0, 1, 8, 10]]).all()


@pytest.mark.parametrize("name", devices.TITLES)
def test_dp_for_inverts_the_flow(name):
    meter = flow.Meter(devices.get(name), 0.11, 0.2)
    dp = np.array([0, 2e3, 3e4, 2e5])
    mass_flow = flow.through(meter, STEAM, dp, extrapolate=True).mass_flow
    np.testing.assert_allclose(flow.dp_for(meter, STEAM, mass_flow), dp, rtol=1e-9)
    assert np.isnan(flow.dp_for(meter, STEAM, 1e3))


def test_points_outside_the_limits_are_nan_and_named():
    result = flow.through(flow.Meter(devices.get("orifice-corner"), 0.05, 0.1), WATER, [-1, 0, 0.1, 1e4, 5e5])
    assert result.invalid_count == 3
    assert {limit.name: list(np.flatnonzero(limit.broken)) for limit in result.limits if np.any(limit.broken)} == {
        "dp": [0],
        "reynolds": [2],
        "dp-ratio": [4],
    }


def test_chunks_do_not_change_the_flow():
    meter = flow.Meter(devices.get("orifice-flange", "gost-8.586"), 0.06, 0.1, roughness=5e-4)
    dp = np.linspace(1e3, 1e5, 40_000)
    np.testing.assert_allclose(
        flow.through(meter, WATER, dp).mass_flow[::4000], flow.through(meter, WATER, dp[::4000]).mass_flow, rtol=1e-10
    )
    assert flow.through(replace(meter, bore=np.array([[0.05], [0.06]])), WATER, dp).beta.shape == (2, 40_000)


def test_every_steel_is_found_by_each_spelling():
    latin = str.maketrans({"Х": "Kh", **dict(zip("АБВГДКЛМНСТФ", "ABVGDKLMNSTF", strict=True))})
    assert len(materials.steels()) == 44
    for name in materials.steels():
        assert materials.steel(name.translate(latin)).name == materials.steel(name.lower()).name == name
    assert materials.steel("12X18Н10T").name == "12Х18Н10Т"  # mixed alphabets
    with pytest.raises(ValueError, match="did you mean 09G2S"):
        materials.steel("09G2Z")
