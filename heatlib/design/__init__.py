"""Sizing a Δp meter: the bore for a given Δp, the β of least uncertainty, and what its pressure loss costs.

>>> from heatlib import station
>>> duty = station.duty("thesis", "supply", max_flow="162.188 t/h")
>>> round(1e3 * for_dp(duty, 6300 * 9.80665).exact.bore, 2)
92.8
"""

from heatlib.design._curve import REASONS, Curve, beta_for, curve
from heatlib.design._duty import Duty, Load, Prices
from heatlib.design._solve import Design, Solution, for_bore, for_dp, optimise, solve
from heatlib.design._studies import Front, Stepping, Turndown, front, stepping, turndown

__all__ = [
    "REASONS",
    "Curve",
    "Design",
    "Duty",
    "Front",
    "Load",
    "Prices",
    "Solution",
    "Stepping",
    "Turndown",
    "beta_for",
    "curve",
    "for_bore",
    "for_dp",
    "front",
    "optimise",
    "solve",
    "stepping",
    "turndown",
]
