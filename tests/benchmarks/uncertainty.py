"""The budget and Monte Carlo of the thesis's two-pipe station, beside a scalar loop over iapws and fluids."""

import numpy as np
from iapws import IAPWS97

from heatlib import station
from tests.benchmarks._peers import orifice_flow
from tests.benchmarks._timing import alone, seconds, show, side_by_side

CALCULATION, LOOPED = station.calculate("thesis"), 2000


def scalar_trials():
    """It draws only Δp, p, T and C of each pipe, and has no Kp or Ksh, which flatters it."""
    heat_flows = np.zeros(LOOPED)
    for sign, mpa, T, dp in ((1, 0.83062, 403.15, 61782), (-1, 0.5374, 343.15, 59244)):
        draws = np.random.default_rng(0).normal([mpa, T, dp, 1], [0.0025, 0.2, 77, 0.0025], (LOOPED, 4))
        for n, (mpa, T, dp, factor) in enumerate(draws.tolist()):
            state = IAPWS97(P=mpa, T=T)
            heat_flows[n] += sign * factor * orifice_flow(mpa * 1e6, dp, state.rho, state.mu) * state.h
    return heat_flows


def main():
    budget = seconds(lambda: CALCULATION.uncertainty(CALCULATION.system).budget().expanded, 31)
    whole = seconds(lambda: station.calculate(CALCULATION.file), 31)
    ours, looped = side_by_side([lambda: CALCULATION.uncertainty().monte_carlo(trials=10**6).interval, scalar_trials])
    peak = alone("from heatlib import station", "station.calculate('thesis').uncertainty().monte_carlo(trials=10**6)")[
        2
    ]
    rows = [
        ("a budget, ms", 1e3 * budget, "< 20"),
        ("the whole calculation with its checks, ms", 1e3 * whole, ""),
        ("10⁶ trials, s", ours, "< 3"),
        ("10⁶ trials, peak of the process, MB", peak, "< 500"),
        (f"times faster a trial than the loop, timed on {LOOPED}", looped / LOOPED / (ours / 1e6), ""),
    ]
    show("Uncertainty", rows)


if __name__ == "__main__":
    main()
