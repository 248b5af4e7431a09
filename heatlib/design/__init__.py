"""Sizing a Δp meter: the bore for a given Δp, the β of least uncertainty, and what its pressure loss costs.

>>> from heatlib import station
>>> duty = station.duty("thesis", "supply", max_flow="162.188 t/h")
>>> round(1e3 * for_dp(duty, 6300 * 9.80665).exact.bore, 2)
92.8
"""

from heatlib.design._comparison import Comparison, compare
from heatlib.design._curve import REASONS, Curve, beta_for, curve
from heatlib.design._duty import Duty, Load, Prices
from heatlib.design._meter import Design
from heatlib.design._range import FlowRange
from heatlib.design._solve import Solution, for_bore, for_dp, optimise, solve, solve_to_buy
from heatlib.design._studies import Front, Stepping, front, stepping
from heatlib.design._turndown import Turndown, turndown

__all__ = [
    "REASONS",
    "Comparison",
    "Curve",
    "Design",
    "Duty",
    "FlowRange",
    "Front",
    "Load",
    "Prices",
    "Solution",
    "Stepping",
    "Turndown",
    "beta_for",
    "compare",
    "curve",
    "for_bore",
    "for_dp",
    "front",
    "optimise",
    "solve",
    "solve_to_buy",
    "stepping",
    "turndown",
]
