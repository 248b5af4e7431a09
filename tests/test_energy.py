"""Expected values: the printed formulas, written out by hand with enthalpies from iapws."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from iapws import IAPWS97

from heatlib import energy, schemes, station
from tests.support import refusal

T = {"supply": 390, "return": 330, "hot-water": 340, "circulation": 320, "make-up": 325, "cold-water": 281}
Q = {"supply": 10, "return": 8, "hot-water": 1.7, "circulation": 0.6, "make-up": 1.9, "cold-water": 2.1}
h1, h2, h3, hr, hm, hc = (IAPWS97(P=1, T=t).h * 1e3 for t in T.values())
q1, q2, q3, qr, qm, qc = Q.values()
BY_HAND = {
    "single-pipe": q1 * h1,
    "supply-return": q1 * h1 - q2 * h2,
    "closed-supply": q1 * (h1 - h2),
    "closed-return": q2 * (h1 - h2),
    "closed-constant-pressure": q1 * (h1 - h2),
    "source-supply": q1 * (h1 - h2) + qm * (h2 - hc),
    "source-return": q2 * (h1 - h2) + qm * (h1 - hc),
    **dict.fromkeys(["open", "open-balance", "open-supply", "open-return"], q1 * (h1 - hc) - q2 * (h2 - hc)),
    "open-cold-metered": q1 * h1 - q2 * h2 - qc * hc,
    "draw-off-supply": q1 * (h1 - h2) + q3 * h2 - qc * hc,
    "draw-off-return": q2 * (h1 - h2) + q3 * h1 - qc * hc,
    "hot-water-loop": q3 * (h3 - hc) - qr * (hr - hc),
    "multi-pipe": q1 * h1 - q2 * h2 - qm * hc,
}


def heat_flow(scheme, flows=Q, temperatures=T):
    pipes = {role: energy.Pipe(role, "water", 1e6, temperatures[role], mass_flow=flows[role]) for role in T}
    return energy.evaluate(
        energy.System(pipes, schemes.catalogue()[scheme].terms({role: role for role in T}))
    ).heat_flow


@pytest.mark.parametrize("scheme", schemes.catalogue())
def test_every_scheme_gives_its_printed_formula(scheme):
    assert heat_flow(scheme) == pytest.approx(BY_HAND[scheme], rel=1e-12)


@given(st.floats(0.1, 500), st.floats(0, 1), st.floats(350, 440), st.floats(300, 345), st.floats(274, 295))
def test_equivalent_schemes_agree_when_mass_balances(supply, share, t1, t2, tc):
    flows = dict.fromkeys(T, supply * share) | {"supply": supply, "return": supply * (1 - share)}
    temperatures = T | {"supply": t1, "return": t2, "cold-water": tc}
    names = [name for name in schemes.catalogue() if name.startswith(("open", "source", "draw-off", "multi"))]
    assert [heat_flow(name, flows, temperatures) for name in names] == pytest.approx(
        [heat_flow("open", flows, temperatures)] * 10, rel=1e-11
    )
    closed = flows | {"return": supply}
    same = [heat_flow(name, closed, temperatures) for name in ("closed-supply", "closed-return", "supply-return")]
    assert same == pytest.approx([heat_flow("open", closed, temperatures)] * 3, rel=1e-11)


def test_many_pipes_with_steam_and_two_cold_water_sources():
    def pipe(t, flow=None, **more):
        return {
            "fluid": "water",
            "pressure": "1 MPa",
            "temperature": f"{t} K",
            **({"mass_flow": f"{flow} kg/s"} if flow else {}),
            **more,
        }

    steam = {"role": "supply", "fluid": "saturated-steam", "pressure": "1 MPa", "mass_flow": "3 kg/s"}
    pipes = {"supply 1": pipe(390, 10), "steam": steam, "Return A": pipe(330, 8), "return B": pipe(340, 2)}
    pipes |= {"make-up-1": pipe(325, 2, circuit="a"), "make-up-2": pipe(325, 1, circuit="b")}
    pipes |= {"cold-water-1": pipe(281, circuit="a"), "cold-water-2": pipe(320, circuit="b")}
    file = station.StationFile({"format": 1, "scheme": "multi-pipe", "pipes": pipes})
    result = station.calculate(file).result
    assert result.heat_flow == pytest.approx(
        10 * h1 + 3e3 * IAPWS97(P=1, x=1).h - 8 * h2 - 2 * h3 - 2 * hc - hr, rel=1e-12
    )
    assert result.drawn_off_flow == pytest.approx(3)
    assert refusal(station.calculate, file.edited({"pipes.make-up-2.circuit": None})).code == "ambiguous-pipe"


def test_volume_flow_takes_the_density_of_its_own_pipe():
    supply, back = IAPWS97(P=0.7, T=353.15), IAPWS97(P=0.5, T=323.15)
    assert station.calculate("small-closed").heat_flow == pytest.approx(
        6 / 3600 * back.rho * (supply.h - back.h) * 1e3, rel=1e-12
    )


def test_a_load_scales_every_flow_and_bad_points_are_counted():
    system = station.calculate(
        station.example("steam-line").edited({"pipes.steam.temperature_side": "upstream"})
    ).system
    full = energy.evaluate(system).heat_flow
    assert list(energy.evaluate(system.at_load([0, 0.3, 1])).heat_flow) == pytest.approx(
        [0, 0.3 * full, full], rel=1e-9
    )
    assert (
        energy.evaluate(
            system.with_values({"steam.temperature": [523, 400, 523], "condensate.volume_flow": [0, 0, -1]})
        ).invalid_count
        == 2
    )
