"""Properties and flow on 10⁶ points, beside seuif97, CoolProp's IF97 and fluids; region 3 beside iapws."""

import tracemalloc

import iapws
import numpy as np
import seuif97
from CoolProp.CoolProp import PropsSI

from heatlib import devices, flow, water
from tests.benchmarks._peers import orifice_flow
from tests.benchmarks._timing import show, side_by_side

POINTS = 1_000_000
random = np.random.default_rng(0)
p, T, dp = (random.uniform(*span, POINTS) for span in ((1e6, 2.5e6), (300, 430), (5e3, 60e3)))
mpa, celsius, pascals, drops = (p / 1e6).tolist(), (T - 273.15).tolist(), p.tolist(), dp.tolist()
PLATE = flow.Meter(devices.get("orifice-corner"), 0.0928, 0.2069)
DENSITY, ENTHALPY, VISCOSITY = 2, 4, 24  # seuif97's codes


def ours():
    state = water.properties(p, T)
    return state.density, state.enthalpy


def by_seuif97(codes=(DENSITY, ENTHALPY)):
    return [[seuif97.pt(a, b, code) for a, b in zip(mpa, celsius, strict=True)] for code in codes]


def by_coolprop():
    return PropsSI(["D", "H"], "P", p, "T", T, "IF97::Water").T


def our_flow():
    return flow.through(PLATE, water.properties(p, T, "water"), dp).mass_flow


def by_fluids():
    return list(map(orifice_flow, pascals, drops, *by_seuif97((DENSITY, VISCOSITY))))


def region_3():
    """The seconds that a point takes us on an array, and iapws."""
    dense_p, dense_T = random.uniform(30e6, 90e6, 20_000), random.uniform(625, 690, 20_000)
    some = list(zip(dense_p[:300] / 1e6, dense_T[:300], strict=True))

    def own():
        state = water.properties(dense_p, dense_T)
        return state.density, state.enthalpy, state.entropy, state.heat_capacity, state.viscosity

    def peer():
        return [iapws.IAPWS97(P=a, T=b).rho for a, b in some]

    assert (water.properties(dense_p, dense_T).region == 3).all()
    np.testing.assert_allclose(own()[0][: len(some)], peer(), rtol=1e-9)
    return np.divide(side_by_side([own, peer]), [dense_p.size, len(some)])


def working_memory(points):
    inputs = [np.resize(values, points) for values in (p, T, dp)]
    tracemalloc.start()
    state = water.properties(*inputs[:2], "water")
    _result = flow.through(PLATE, state, inputs[2])
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return (peak - kept) / 1e6


def main():
    np.testing.assert_allclose(ours(), by_coolprop(), rtol=1e-9)
    np.testing.assert_allclose(ours()[0], by_seuif97()[0], rtol=1e-9)
    np.testing.assert_allclose(our_flow(), by_fluids(), rtol=1e-5)
    own, *peers = side_by_side([ours, by_seuif97, by_coolprop])
    own_flow, peer_flow = side_by_side([our_flow, by_fluids], 3)
    rows = [
        ("ρ and h: heatlib, s", own, ""),
        ("ρ and h: seuif97, s", peers[0], ""),
        ("ρ and h: CoolProp, s", peers[1], ""),
        ("times faster than the faster peer", min(peers) / own, ">= 3"),
        ("properties and flow: heatlib, s", own_flow, ""),
        ("properties and flow: seuif97 and fluids, s", peer_flow, ""),
        ("times faster", peer_flow / own_flow, ">= 25"),
    ]
    own_dense, peer_dense = region_3()
    rows += [
        ("region 3: heatlib, µs a point", own_dense * 1e6, ""),
        ("region 3: iapws, µs a point", peer_dense * 1e6, ""),
        ("times faster", peer_dense / own_dense, ">= 50"),
    ]
    for power in (6, 7):
        rows.append((f"memory beyond inputs and outputs at 10^{power} points, MB", working_memory(10**power), ""))
    show("Properties and flow", rows)


if __name__ == "__main__":
    main()
